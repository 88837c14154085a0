"""The web page in Chromium, on real switches. The sandbox has no Internet."""

import sys

import pytest

from holdfast_lab import Probe
from holdfast_lab.browser import Page
from holdfast_lab.waiting import wait_equal, wait_until

CONFIG = "network: {capacities: {default: 2Mbps}}\napps: {forwarding: {}, fortify: {}}\n"
RING = "s1-s2 s2-s3 s3-s4 s4-s1 s3-s5 h1-s1 h2-s2 h3-s5"


@pytest.fixture(scope="module")
def started(module_lab):
    return module_lab.start(RING, CONFIG)


@pytest.fixture(scope="module")
def browser():
    with Page() as page:
        yield page


@pytest.fixture
def page(started, browser):
    network, daemon = started
    daemon.wait_discovered(network)
    browser.open()
    wait_until(lambda: browser.ids("edge[look='protected']"), "the page to show protection")
    browser.errors()
    return browser


@pytest.fixture(scope="module")
def link(started):
    return {f"{each['a']['switchName']}-{each['b']['switchName']}": each["id"]
            for each in started[1].get("links")}


def test_shows_protection_and_load_for_each_link(started, page, link):
    hosts = started[0].hosts
    assert "5 switches" in page.text("#summary")
    assert page.ids("edge[look='unprotected']") == {link["s3-s5"]}
    with Probe(hosts["h1"], hosts["h2"]):
        wait_equal(lambda: page.ids("edge[label$='%']"), {link["s1-s2"]}, "the busy link")
    assert page.errors() == []


def test_two_clicks_show_the_primary_and_backup_paths(started, page, link):
    for host in ("h1", "h2"):
        page.click(started[0].hosts[host].mac)
    page.wait_text("#paths", "fails s1 › s4 › s3 › s2")
    assert page.ids(".primary") == {link["s1-s2"]}
    assert page.ids(".backup") == {link["s1-s4"], link["s3-s4"], link["s2-s3"]}
    page.type("#match", "tp_dst=1")
    page.wait_text("#paths", "traffic: tp_dst=1: needs one of tcp")


def test_clicked_links_are_supposed_to_fail(started, page, link):
    page.click(link["s1-s2"])
    page.wait_text("#verdict", "All 6 host pairs stay connected")
    page.click(link["s1-s4"])
    page.wait_text("#verdict", "4 of 6 host pairs would have no path left")
    assert len(started[1].links()) == 5
    page.find("#clear-links").click()
    wait_equal(lambda: page.ids(".supposed"), set(), "the marks to go")
    assert page.errors() == []


def test_a_failure_and_its_repair_appear(started, page, link):
    with started[0].cut("s1", "s2"):
        page.wait_text("#timeline", "Rules updated for s1:1-s2:1")
        wait_equal(lambda: page.ids("edge[look='down']"), {link["s1-s2"]}, "the failed link")
        page.wait_text("#state", "1 link down")
    wait_equal(lambda: page.ids("edge[look='down']"), set(), "the link to return")


def test_two_hundred_switches_are_drawn_apart(page):
    """Only the drawing is under test; bin/experiment web_page runs such a network."""
    closest = page.driver.execute_script("""return import("./web/graph.js").then(({cy, draw}) => {
        const switches = Array.from({length: 200}, (_, i) => ({id: `n${i}`, name: `s${i}`}));
        const link = (i, j) => ({id: `${i}-${j}`, a: {switch: `n${i}`}, b: {switch: `n${j}`},
                                 state: "up", utilisation: 0});
        const links = switches.flatMap((_, i) =>
            [i % 20 && link(i - 1, i), i >= 20 && link(i - 20, i)].filter(Boolean));
        draw({switches, links, protection: new Map()}, []);
        const at = cy.nodes().map((node) => node.position());
        return at.slice(1).map((p, i) =>
            Math.min(...at.slice(0, i + 1).map((q) => Math.hypot(p.x - q.x, p.y - q.y))));
    })""")
    assert len(closest) == 199 and min(closest) > 60


def test_markup_in_a_name_stays_text(started, page):
    _, daemon = started
    daemon.reload("apps: {'<img src=x>': {}}")
    page.wait_text("#timeline", "apps.<img src=x>: unknown app")
    assert page.driver.find_elements("css selector", "#timeline img") == []
    daemon.wait_log("Reloaded the", daemon.reload(CONFIG))


def test_another_origin_can_neither_read_nor_change(module_lab, started, page, tmp_path):
    _, daemon = started
    module_lab.spawn(sys.executable, "-m", "http.server", "--bind", "127.0.0.1",
                     "--directory", tmp_path, 8000, port=8000)
    attempt = """return fetch(arguments[0], arguments[1])
        .then((answer) => answer.text(), () => "blocked")"""
    api = f"http://{daemon.api}/api/v1"
    assert "mac" in page.driver.execute_script(attempt, f"{api}/hosts", {})
    position = len(daemon.log)
    page.open("http://127.0.0.1:8000/")
    for resource, options in [("hosts", {}), ("reload", {"method": "POST", "mode": "no-cors"}),
                              ("links/s1-s2/drain", {"method": "PUT"})]:
        assert page.driver.execute_script(attempt, f"{api}/{resource}", options) == "blocked"
    page.open("http://rebound.test:8080/api/v1/hosts")
    assert "the Host header must be" in page.text("body")
    assert daemon.log_lines("Reloaded|out of service", position) == []


def test_asks_for_the_token_and_says_when_the_daemon_has_gone(started, page):
    _, daemon = started
    token = "0123456789abcdef"
    (daemon.config_file.parent / "token").write_text(token)
    daemon.wait_log("Reloaded the", daemon.reload(CONFIG + "api: {token-file: token}"))
    page.open()
    wait_until(page.find("#token").is_displayed, "the question")
    page.type("#token", "wrong")
    wait_until(page.find("#refused").is_displayed, "the refusal")
    page.type("#token", token)
    page.wait_text("#summary", "5 switches")
    page.wait_text("#timeline", "Switch s1 connected")
    assert daemon.terminate() == 0
    page.wait_text("#state", "The daemon does not answer")
