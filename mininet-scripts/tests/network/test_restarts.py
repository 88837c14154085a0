"""The switches' tables outlive the daemon, and the daemon puts right what they lose."""

import signal
import time

import pytest

from holdfast_lab import Probe, wait_equal

OFTEN_AUDITED = "network: {audit-interval: 500ms}\napps: {forwarding: {}}"
ON_DEMAND = "apps: {forwarding: {proactive-limit: 0}}"


def rules_younger_than(network, moment):
    young = []
    for switch in network.switches.values():
        elapsed = time.monotonic() - moment
        young += [(switch, rule) for rule, age in switch.flow_ages().items() if age < elapsed]
    return young


@pytest.mark.parametrize("config", ["apps: {forwarding: {}}", ON_DEMAND],
                         ids=["proactive", "on-demand"])
def test_restart_under_traffic_loses_no_packet_and_rewrites_no_rule(lab, config):
    network, daemon = lab.start("torus:3x3", config)
    h1, h5, h9 = (network.hosts[name] for name in ("h1", "h5", "h9"))
    probes = [Probe(h1, h9, rate=500), Probe(h9, h5, rate=500, ipv6=True)]
    for probe in probes:
        probe.wait_for(20)
    assert h1.ping(h9) and h9.ping(h5, ipv6=True)
    daemon.wait_settled()
    marks = [probe.mark() for probe in probes]
    daemon.kill()
    killed = time.monotonic()
    rules = network.flows()

    daemon.restart()
    daemon.wait_discovered(network)
    for probe, mark in zip(probes, marks):
        probe.wait_for(100)
        report = probe.stop(since=mark)
        assert (report.lost, report.duplicates) == (0, 0)
    assert network.flows() == rules
    assert rules_younger_than(network, killed) == []
    assert len(daemon.hosts()) == 9


def test_sigterm_exits_cleanly_and_new_conversations_work_without_the_daemon(lab):
    network, daemon = lab.start("ring:4")
    probe = Probe(network.hosts["h1"], network.hosts["h3"])
    probe.wait_for(20)
    mark, rules = probe.mark(), network.flows()
    assert daemon.terminate() == 0
    assert daemon.log_lines(r"ERROR|Exception") == []
    probe.wait_for(200)
    assert probe.stop(since=mark).lost == 0
    assert network.flows() == rules
    for host in network.hosts.values():
        host.run("ip", "neighbour", "flush", "all")
    assert network.unreachable() == []
    assert network.unreachable(ipv6=True) == []


def test_restarted_switch_gets_its_rules_back(lab):
    network, daemon = lab.start("grid:1x3", ipv6=False)
    probe = Probe(network.hosts["h1"], network.hosts["h3"])
    s2 = network.switches["s2"]
    rules = s2.flows()
    network.restart_switch("s2")
    daemon.wait_discovered(network)
    probe.wait_for(20)
    assert network.unreachable() == []
    wait_equal(s2.flows, rules, "the rules of s2")


class TestMeddlingByHand:
    @pytest.fixture(scope="class")
    def started(self, class_lab):
        return class_lab.start("grid:1x3", OFTEN_AUDITED, ipv6=False)

    @pytest.mark.parametrize("command", [
        ["del-flows"],
        ["del-flows", "dl_dst=00:00:00:00:00:03"],
        ["mod-flows", "table={table},dl_dst=00:00:00:00:00:03,actions=drop"],
    ], ids=" ".join)
    def test_is_repaired(self, started, command):
        network, daemon = started
        s2 = network.switches["s2"]
        before = s2.flows()
        table = s2.ofctl("dump-flows", "dl_dst=00:00:00:00:00:03").split("table=")[1].split(",")[0]
        daemon.send_signal(signal.SIGSTOP)  # So that the harm can be seen before it is undone.
        s2.ofctl(*(word.format(table=table) for word in command))
        harmed = s2.flows()
        daemon.send_signal(signal.SIGCONT)
        assert harmed != before
        wait_equal(s2.flows, before, "the tables of s2")
        assert network.hosts["h1"].ping(network.hosts["h3"])
