"""What an operator does to a running daemon. Each test leaves the network as it found it."""

import json
import re
import signal

import pytest
from api_client import Api

from holdfast_lab import Probe
from holdfast_lab.commands import PROJECT, run
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.process import Process
from holdfast_lab.switch import is_steady
from holdfast_lab.waiting import wait_equal, wait_until

NETWORK = "network: {capacities: {default: 10Mbps}, flap-hold: 0s, statistics-interval: 200ms}\n"
PLAIN = NETWORK + "apps: {forwarding: {}}\n"
PROTECTED = NETWORK + "apps: {forwarding: {}, fortify: {}}\n"
DIRECT, AROUND = ["s1", "s2"], ["s1", "s4", "s3", "s2"]


@pytest.fixture(scope="module")
def started(module_lab):
    return module_lab.start("h1-s1 h2-s2 h3-s3 s1-s2 s2-s3 s3-s4 s4-s1", PLAIN, static_arp=True)


@pytest.fixture
def network(started):
    return started[0]


@pytest.fixture
def daemon(started):
    yield started[1]
    configure(started[1], PLAIN)
    started[1].wait_discovered(started[0])


@pytest.fixture
def api(daemon):
    return Api(daemon)


@pytest.fixture
def probe(network):
    with Probe(network.hosts["h1"], network.hosts["h2"], port=5001) as stream:
        stream.wait_for(20)
        yield stream


def configure(daemon, config):
    daemon.wait_log("Reloaded the configuration", daemon.reload(config))
    daemon.wait_settled()


def states(links):
    return {link["name"]: link["state"] for link in links}


def test_shows_the_network_and_its_load(api, probe):
    status = api("GET status")
    assert (status["switches"]["connected"], status["links"]["up"], status["hosts"]) == (4, 4, 3)
    assert [switch["name"] for switch in api("GET switches")] == ["s1", "s2", "s3", "s4"]
    assert [host["switchName"] for host in api("GET hosts")] == ["s1", "s2", "s3"]
    assert api("GET apps") == [{"name": "forwarding", "state": "running", "error": None}]
    # The probe sends 0.85 Mbit/s.
    wait_equal(lambda: [link["name"] for link in api("GET links")
                        if 0.05 < link["utilisation"] < 0.12], ["s1:2-s2:2"], "the busy link")


def test_lists_every_rule_with_its_owner(network, daemon, api):
    configure(daemon, PROTECTED)
    tables, = api("GET rules?switch=s1")
    steady = [rule for rule in tables["rules"] if is_steady(rule["text"])]
    assert len(steady) == len(network.switches["s1"].flows())
    assert {rule["owner"] for rule in tables["rules"]} == {"core", "forwarding", "fortify"}
    assert {group["owner"] for group in tables["groups"]} == {"fortify"}
    assert [len(each["rules"]) for each in api("GET rules?owner=forwarding")] == [3] * 4


def test_the_command_line_prints_tables_and_json(daemon):
    expected = {"status": r"Switches +4 connected", "switches": r"s4 +0{15}4 +synchronized +2/2",
                "links": r"s1:2 +s2:2 +up +10Mbps",
                "hosts": r"00:00:00:00:00:03 +s3:1 +10\.0\.0\.3",
                "flows s2 --owner forwarding": r"s2 +forwarding +table=\d+.*actions=output:1",
                "events": r"link-up +Link s1:2-s2:2 is up"}
    for command, pattern in expected.items():
        assert re.search(pattern, run(HOLDFAST, *command.split()))
    assert [host["mac"] for host in json.loads(run(HOLDFAST, "hosts", "--json"))] \
        == list(daemon.hosts())


def test_the_shell_completes_commands_and_options():
    script = f"""source <({HOLDFAST} completion)
        complete_line() {{ COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); COMP_LINE="$*"
                           _complete_holdfast; echo "${{COMPREPLY[*]}}"; }}
        complete_line holdfast sw; complete_line holdfast flows --ow"""
    assert run("bash", "-c", script).split() == ["switches", "--owner"]


def test_a_failure_and_its_repair_are_streamed_and_counted(network, daemon, api):
    follower = Process([HOLDFAST, "events", "--follow", "--json"])
    follower.wait_log("link-up")
    last = api("GET events")[-1]["id"]
    with network.cut("s1", "s2"):
        follower.wait_log('"type":"repaired","subject":"s1:2-s2:2"')
        assert [event["type"] for event in api(f"GET events?after={last}")] \
            == ["link-down", "repaired"]
        assert states(api("GET links?all=true"))["s1:2-s2:2"] == "down"
        metrics = daemon.get_text("/metrics")
    follower.kill()
    assert 'holdfast_link_up{link="s1:2-s2:2"} 0.0' in metrics
    for example in ("alerts.yml", "grafana.json"):
        text = (PROJECT / "examples" / "monitoring" / example).read_text()
        used = set(re.findall(r"\b(?:holdfast|jvm)_\w+", text))
        assert used and used <= set(re.findall(r"(?m)^\w+", metrics))


def test_the_verifier_foretells_what_the_switches_do(network, daemon, api, probe):
    question = {"from": "h1", "to": "10.0.0.2"}
    route = api("POST trace", question)
    assert route["path"] == probe.path() == DIRECT
    assert [backup["verdict"] for backup in route["backups"]] == ["dead-link"]
    assert states(api("GET protection"))["s1:2-s2:2"] == "unprotected"
    assert api("POST what-if", {"failed": ["s1-s2"]})["lost"] >= 2
    assert api("POST verify")["violations"] > 0
    assert len(api("GET snapshot")["switches"]) == 4

    configure(daemon, PROTECTED)
    assert states(api("GET protection"))["s1:2-s2:2"] == "protected"
    assert api("POST what-if", {"failed": ["s1-s2"]})["examples"] == []
    assert api("POST what-if", {"failed": ["s1-s2", "s1-s4"]})["disconnected"] == 4
    assert api("POST verify", {"failures": 1})["violations"] == 0
    backup, = api("POST trace", question)["backups"]
    daemon.send_signal(signal.SIGSTOP)
    try:
        with network.cut("s1", "s2"):
            probe.wait_for(20)
            assert probe.path() == backup["path"] == AROUND
    finally:
        daemon.send_signal(signal.SIGCONT)


def test_a_static_rule_overrides_the_apps(network, api, probe):
    rule = {"switch": "s2", "match": "udp,tp_dst=5001", "actions": "drop"}
    api("PUT static-rules/block", rule)
    probe.wait_dead(100)
    assert network.hosts["h1"].ping(network.hosts["h2"])
    assert api("POST trace", {"from": "h1", "to": "h2", "traffic": rule["match"]})["verdict"] \
        == "dropped"
    assert "'block' has the same" in api("PUT static-rules/twin", rule, 409)["error"]
    assert api("PUT static-rules/block", {**rule, "actions": "output:9"}, 400)["field"] == "actions"
    # Open vSwitch will not set the id of a tag that may not be there.
    refused = {**rule, "actions": "set_field:4106->vlan_vid,1"}
    assert "refused" in api("PUT static-rules/block", refused, 422)["error"]
    assert [each["actions"] for each in api("GET static-rules")] == ["drop"]
    probe.wait_dead(100)

    api("DELETE static-rules/block")
    probe.wait_for(20)
    assert api("GET rules?switch=s2&owner=static")[0]["rules"] == []
    api("DELETE static-rules/block", status=404)


def test_fortify_protects_a_static_output(network, daemon, api, probe):
    configure(daemon, PROTECTED)
    api("PUT static-rules/around", {"switch": "s1", "match": "udp", "actions": "output:2"})
    rule, = api("GET rules?switch=s1&owner=static")[0]["rules"]
    assert rule["actions"].startswith("group:")
    with network.cut("s1", "s2"):
        probe.wait_for(20)
    api("DELETE static-rules/around")


@pytest.mark.parametrize("config", [PLAIN, PROTECTED], ids=["plain", "protected"])
def test_a_drained_link_is_unplugged_without_loss(network, daemon, api, probe, config):
    configure(daemon, config)
    mark = probe.mark()
    assert api("PUT links/s1-s2/drain")["state"] == "drained"
    assert probe.path() == AROUND
    assert "no other path" in api("PUT links/s3-s4/drain", status=409)["error"]
    with network.cut("s1", "s2"):
        probe.wait_for(100)
    api("DELETE links/s1:2/drain")
    daemon.wait_discovered(network)
    assert probe.path() == DIRECT
    report = probe.report(since=mark)
    assert (report.lost, report.duplicates) == (0, 0)


def test_saving_the_file_reloads_it_and_a_bad_file_changes_nothing(network, daemon, probe):
    before = network.flows()
    mark = probe.mark()
    daemon.write_config("apps: {forwarding: {}, fortfy: {}}")
    daemon.wait_log("holdfast.yaml:1: apps.fortfy: unknown app; did you mean 'fortify'")
    assert network.flows() == before

    position = len(daemon.log)
    daemon.config_file.write_text(PROTECTED)
    wait_until(network.switches["s1"].groups, "FORTIFY's groups")
    assert daemon.log_lines("(Started|Stopped) app forwarding", position) == []
    assert probe.report(since=mark).lost == 0


def test_sigterm_leaves_all_in_place_for_the_next_run(network, daemon, api, probe):
    api("PUT links/s1-s2/drain")
    api("PUT static-rules/no-ssh", {"switch": "s1", "match": "tcp,tp_dst=22", "actions": "drop"})
    before = network.flows()
    mark = probe.mark()
    assert daemon.terminate() == 0
    probe.wait_for(100)

    daemon.restart()
    wait_equal(daemon.switches, ["s1", "s2", "s3", "s4"], "the switches")
    daemon.wait_settled()
    assert network.flows() == before
    assert probe.path() == AROUND
    assert probe.report(since=mark).lost == 0
    assert states(api("GET links?all=true"))["s1:2-s2:2"] == "drained"
    api("DELETE links/s1-s2/drain")
    api("DELETE static-rules/no-ssh")


def test_a_second_daemon_says_that_the_port_is_in_use(daemon):
    second = Process(daemon.command)
    assert second.wait() == 1
    assert second.log_lines("^(?!.* INFO )") == [
        "holdfast: cannot listen for switches on 127.0.0.1:6653: Address already in use"]
