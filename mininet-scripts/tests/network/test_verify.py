"""What `holdfast verify` and `holdfast trace` say is replayed on real switches."""

import contextlib
import json
import re
import subprocess

import pytest

from holdfast_lab import Probe, shapes, topology_files, wait_until
from holdfast_lab.commands import PROJECT
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.fortify import FIGURE_5
from holdfast_lab.osken import OsKen

# No audit may put back what a test changes by hand.
BY_HAND = "network: {audit-interval: 10m}\n"
FORWARDING = BY_HAND + "apps: {forwarding: {}}\n"
FORTIFY = BY_HAND + "apps: {forwarding: {}, fortify: {}}\n"
TO_H2 = "eth_dst=00:00:00:00:00:02"


def holdfast(*arguments, exit_code=0):
    done = subprocess.run([HOLDFAST, *arguments, "--json"], capture_output=True, text=True)
    assert done.returncode == exit_code, done.stdout + done.stderr
    return json.loads(done.stdout)


def findings(*arguments):
    report = holdfast("verify", *arguments, exit_code=1)
    return {finding["kind"]: finding["example"] for finding in report["findings"]}


def link_named(network, name):
    return next(link for link in network.links
                if {f"{end.node}:{end.number}" for end in link.ends} == set(name.split("-")))


@contextlib.contextmanager
def replay(network, daemon, trace):
    """Gives the trace's stream, which was arriving, with its links cut and the daemon dead."""
    daemon.kill()
    with Probe(network.hosts[trace["from"]], network.hosts[trace["to"]], rate=500) as probe:
        probe.wait_for(10)
        with contextlib.ExitStack() as faults:
            for name in trace["failed"]:
                faults.enter_context(network.cut(link_named(network, name)))
            yield probe


def real_hops(probe):
    probe.wait_for(20)
    return [f"{port.node}:{port.number}" for port in probe.hops()]


@pytest.mark.parametrize("shape", ["ring:4", "mesh:4", "torus:3x4", "fattree:4"])
def test_shapes_are_wired_as_in_the_lab(shape):
    def cables(topology):
        return {frozenset(link.ends) for link in topology.links}

    assert cables(topology_files.from_switches(holdfast("topology", shape))) == cables(
        shapes.named(shape))


def test_an_offline_finding_happens_on_the_same_file(lab):
    file = PROJECT / "examples" / "topologies" / "campus.yaml"
    network, daemon = lab.start(str(file), FORWARDING, static_arp=True)
    planned = holdfast("verify", "--config", daemon.config_file, "--topology", file, exit_code=1)
    live = holdfast("verify", exit_code=1)
    assert (live["scenarios"], live["violations"]) == (8, planned["violations"])
    assert (planned["cutLinks"], live["cutLinks"]) == (["south:3-shed:1"], ["s4:3-s5:1"])

    [finding] = planned["findings"]
    example = finding["example"]
    for number, name in enumerate(["core1", "core2", "north", "south", "shed"], start=1):
        example["failed"] = [link.replace(name, f"s{number}") for link in example["failed"]]
    assert example["failed"] == live["findings"][0]["example"]["failed"]
    with replay(network, daemon, example) as probe:
        probe.wait_dead(100)


def test_a_packet_takes_the_traced_detour(lab):
    config = FORTIFY.replace("fortify: {}", "fortify: {encapsulation: mpls}")
    network, daemon = lab.start("h1-s1 h2-s2 s1-s2 s1-s3 s3-s2 s1-s4 s4-s5 s5-s2", config,
                                static_arp=True)
    trace = holdfast("trace", "h1", "h2", "--traffic", "udp", "--fail", "s1-s2,s3-s2")
    assert trace["path"] == ["s1", "s3", "s1", "s4", "s5", "s2"]
    with replay(network, daemon, trace) as probe:
        assert real_hops(probe) == [hop["at"] for hop in trace["hops"]]


def test_another_controllers_rules_are_checked_behind_the_shim(lab):
    controller = OsKen(lab, "router", "1.3")
    config = f"apps: {{fortify: {{controller: '{controller.address}'}}}}"
    network, daemon = lab.start(FIGURE_5, config, learn_hosts=False, ipv6=False)
    controller.wait_discovered(network)
    assert not network.unreachable()
    daemon.learn_hosts(network)
    report = holdfast("verify", "--installed-only")
    assert report["violations"] == 0 and report["stretch"]["paths"] > 0

    trace = holdfast("trace", "h5", "h4", "--traffic", "udp", "--fail", "s5-s4")
    with replay(network, daemon, trace) as probe:
        assert real_hops(probe) == [hop["at"] for hop in trace["hops"]]


def test_a_backup_rule_removed_by_hand_is_caught(lab):
    network, daemon = lab.start("ring:4", FORTIFY, static_arp=True)
    assert holdfast("verify")["violations"] == 0

    trace = holdfast("trace", "h1", "h2", "--fail", "s1-s2")
    backup = next(step for step in trace["hops"][1]["steps"] if "dl_vlan" in step)
    network.switches["s4"].ofctl("del-flows", "--strict", re.sub(" actions=.*", "", backup))
    [example] = findings().values()
    assert example["failed"] == ["s1:2-s2:2"]
    with replay(network, daemon, example) as probe:
        probe.wait_dead(100)


def test_a_link_that_is_down_already_stays_down(lab):
    network, daemon = lab.start("ring:4", FORTIFY)
    with network.cut("s1", "s2"):
        daemon.wait_discovered(network)
        report = holdfast("verify")
    assert (report["scenarios"], report["violations"], len(report["cutLinks"])) == (4, 0, 3)
    assert any(note.endswith("s1:2, s2:2") for note in report["notes"])


def test_duplicates_loops_and_the_unknown_in_foreign_rules(lab):
    network, daemon = lab.start("h1-s1 h2-s2 s1-s2 s1-s2 h3-s1", FORWARDING, static_arp=True)
    s1, s2 = network.switches.values()
    rule = "table=0,priority=65535,"
    s1.add_flows(f"{rule}in_port=1,{TO_H2},actions=output:2,output:3",
                 f"{rule}in_port=4,{TO_H2},actions=NORMAL")
    for switch in (s1, s2):
        switch.add_flows(f"{rule}ip,nw_src=10.0.0.2,nw_dst=10.0.0.3,in_port=2,"
                         "actions=dec_ttl,output:3",
                         f"{rule}ip,nw_src=10.0.0.2,nw_dst=10.0.0.3,in_port=3,"
                         "actions=dec_ttl,output:2")
    found = findings("--failures", "0")
    assert {kind: (each["from"], each["to"]) for kind, each in found.items()} == {
        "duplicate": ("h1", "h2"), "loop": ("h2", "h3"), "unmodelled": ("h3", "h2")}

    with replay(network, daemon, found["duplicate"]) as probe:
        assert probe.stop().duplicates >= 10
    with network.hosts["h2"].socket() as sender:
        sender.sendto(b"round and round", (network.hosts["h3"].ip, 9))
    wait_until(lambda: sum(switch.packets("table=0,ip,nw_dst=10.0.0.3") for switch in (s1, s2))
               == len(found["loop"]["hops"]) - 1, "one packet to go round as often as was traced")
