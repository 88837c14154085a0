"""Times the web page on 200 switches, and takes the manual's screenshot."""
# needs: browser

import argparse
import time
from typing import Callable

from holdfast_lab import Lab, Topology, shapes
from holdfast_lab.browser import Page
from holdfast_lab.demos import explore
from holdfast_lab.output import result_file, step, table
from holdfast_lab.waiting import wait_until


def _save(page: Page, name: str) -> None:
    page.driver.save_screenshot(str(result_file(name)))
    step(f"Wrote results/{name}")


def _portrait(lab: Lab, page: Page) -> None:
    network, daemon = lab.start(explore.TOPOLOGY, explore.CONFIG)
    explore.start_traffic(network)
    page.open()
    page.wait_text("#timeline", "backups")
    network.cut("s7", "s8")
    page.wait_text("#state", "1 link down · Settled")
    wait_until(lambda: page.ids("edge[look='protected'][label$='%']"), "the load to show")
    for host in ("h1", "h2"):
        page.click(network.hosts[host].mac)
    page.click(next(link["id"] for link in daemon.get("links") if link["name"].startswith("s6:4")))
    page.wait_text("#verdict", "host pairs")
    wait_until(lambda: not page.find("#checking").is_displayed(), "the colours to be current")
    page.wait_text("#paths", "fails")
    _save(page, "web.png")


def _timings(lab: Lab, page: Page, shape: str) -> None:
    step(f"Starting {shape}, with every third host")
    cables = shapes.named(shape).links
    access = [cable for cable in cables if not cable.joins_switches]
    topology = Topology([cable for cable in cables if cable.joins_switches] + access[::3])
    config = "network: {probe-interval: 5s, link-timeout: 30s}\napps: {forwarding: , fortify: }"
    network, daemon = lab.start(topology, "openflow: {echo-interval: 30s}\n" + config, ipv6=False)
    first, *_, last = network.hosts.values()
    links = daemon.get("links")
    rows = []

    def timed(what: str, action: Callable[[], object], done: Callable[[], object]) -> None:
        started = time.monotonic()
        action()
        wait_until(done, what)
        rows.append((what, time.monotonic() - started))

    timed("Draw the network", page.open, lambda: len(page.ids("edge[kind='link']")) == len(links))
    timed("Then colour links by protection", list, lambda: page.ids("edge[look='protected']"))
    page.type("#from", first.ip)
    timed("Show two hosts' paths", lambda: page.type("#to", last.ip), lambda: page.ids(".backup"))
    timed("Answer what if", lambda: page.type("#link", links[len(links) // 2]["name"]),
          lambda: "host pairs" in page.text("#verdict"))
    timed("Show a failure", lambda: network.cut(network.working_links()[0]),
          lambda: page.ids("edge[look='down']"))
    _save(page, "web-large.png")
    table([f"{len(network.switches)} switches, {len(links)} links, {len(network.hosts)} hosts",
           "Seconds"], rows, save_as="web_page")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topology", nargs="?", default="grid:10x20")
    parser.add_argument("--screenshot", action="store_true", help="take only the screenshot")
    arguments = parser.parse_args()
    with Lab() as lab, Page() as page:
        if arguments.screenshot:
            _portrait(lab, page)
        else:
            _timings(lab, page, arguments.topology)
