"""Class-based recovery on real switches. The agent's part is in test_agent.py."""

import re
import signal

import pytest

from holdfast_lab import Probe, Transfer, wait_equal, wait_until
from holdfast_lab.classrecovery import (PORTS, ManyFlows, config, hops, paper_network, paths, state,
                                        wait_recovery)


def stream(network, service_class, source="h1", destination="h11", rate=200, **options):
    return Probe(network.hosts[source], network.hosts[destination], port=PORTS[service_class],
                 rate=rate, **options)


def rules_of(network, probe):
    return {name: mine for name, rules in network.flows().items()
            if (mine := [rule for rule in rules if f"tp_src={probe.source_port}," in rule])}


def links_of(path):
    return {frozenset(hop) for hop in hops(path)}


def assert_restart_changes_nothing(network, daemon, probes):
    for probe in probes:
        paths(daemon, probe)
    rules = [rules_of(network, probe) for probe in probes]
    ages = network.switches["s1"].flow_ages()
    marks = [probe.mark() for probe in probes]
    daemon.restart()
    daemon.wait_discovered(network)
    assert [rules_of(network, probe) for probe in probes] == rules
    assert all(age > ages[rule] for rule, age in network.switches["s1"].flow_ages().items()
               if any(f"tp_src={probe.source_port}," in rule for probe in probes))
    assert [probe.report(since=mark).lost for probe, mark in zip(probes, marks)] == [0] * len(marks)


class TestOnThePapersNetwork:
    @pytest.fixture(scope="class")
    def started(self, class_lab):
        settings = config("poll-period: 500ms, idle-timeout: 2s")
        return class_lab.start(paper_network(1), settings, static_arp=True)

    @pytest.fixture
    def network(self, started):
        started[1].wait_discovered(started[0])
        return started[0]

    @pytest.fixture
    def daemon(self, started):
        return started[1]

    def test_a_burst_of_flows_spreads_and_leaves_no_state_once_idle(self, network, daemon):
        before = network.flows()
        sender = ManyFlows(network.hosts["h1"], network.hosts["h11"], 9)
        with network.hosts["h11"].socket() as receiver:
            receiver.bind(("", 9))
            receiver.settimeout(45)
            for number in range(60):  # Most come while their flow is being set up.
                sender.send(number % 12, bytes([number]))
            assert sorted(receiver.recv(9)[0] for _ in range(60)) == list(range(60))

        def entering():
            rules = network.switches["s1"].flows("udp,tp_dst=9")
            return len(rules) == 12 and rules

        ports = {re.search(r"output:(\d+)", rule)[1] for rule in wait_until(entering, "12 flows")}
        assert len(ports) == 3
        wait_equal(network.flows, before, "the flows' rules to go")
        assert state(daemon)["counts"] == {"gold": 0, "silver": 0, "bronze": 0}

    @pytest.mark.parametrize("ipv6", [False, True])
    def test_bronze_is_restored_on_a_new_path(self, network, daemon, ipv6):
        with stream(network, "bronze", ipv6=ipv6) as probe:
            [path] = paths(daemon, probe)
            assert probe.path() == path and probe.report().lost == 0
            assert sorted(rules_of(network, probe)) == sorted(path)
            with network.cut(*path[-2:]) as fault:
                assert wait_recovery(daemon, fault, "bronze").flows >= 1
                [restored] = paths(daemon, probe)
                assert probe.path() == restored != path
                assert sorted(rules_of(network, probe)) == sorted(restored)
            assert probe.stop().duplicates == 0

    def test_silver_moves_to_its_waiting_path_through_two_failures(self, network, daemon):
        # Load can bend the recovery path into one that leaves no room for a later pair.
        wait_until(lambda: not any(link["utilisation"] > 0.04 for link in state(daemon)["links"]),
                   "idle links")
        with stream(network, "silver") as probe:
            working, recovery = paths(daemon, probe)
            assert not links_of(working) & links_of(recovery)
            assert probe.path() == working
            waiting = {name for name, rules in rules_of(network, probe).items()
                       if any("priority=100," in rule for rule in rules)}
            assert waiting == set(recovery[:-1])
            with network.cut(*working[:2]) as fault:
                wait_recovery(daemon, fault, "silver")
                promoted, second = paths(daemon, probe)
                assert probe.path() == promoted == recovery
                with network.cut(*promoted[:2]) as fault:
                    wait_recovery(daemon, fault, "silver")
                    assert probe.path() == second
                    daemon.wait_log("No two link-disjoint paths lead from s1 to s7: silver")
            wait_until(lambda: len(paths(daemon, probe)) == 2, "protection to return")
            assert probe.stop().duplicates == 0
        metrics = daemon.get_text("/metrics")
        for timer in ("detect", "repair"):
            assert re.search(rf'classrecovery_{timer}_seconds_count.*"silver".* [1-9]', metrics)

    def test_gold_arrives_twice_and_loses_nothing_to_two_failures(self, network, daemon):
        with stream(network, "gold", ipv6=True) as probe:
            first, second = paths(daemon, probe)
            probe.wait_for(10)
            mark = probe.mark()
            probe.wait_for(50)
            wait_until(lambda: [each.number for each in probe.arrivals].count(mark) == 2, "a copy")
            with network.cut(*first[:2]) as fault:
                wait_recovery(daemon, fault, "gold")
                assert second in paths(daemon, probe)
                with network.cut(*second[:2]):
                    probe.wait_for(100)
            assert probe.stop().lost == 0

    def test_gold_starts_without_loss_over_a_link_that_is_silently_dead(self, network, daemon):
        for first_hop in ("s2", "s3", "s4"):
            with network.silence("s1", first_hop), stream(network, "gold") as probe:
                probe.wait_for(100)
                assert probe.stop().lost == 0
            daemon.wait_discovered(network)

    def test_only_gold_survives_silent_failures_without_the_controller(self, network, daemon):
        with stream(network, "gold") as gold, stream(network, "bronze") as bronze:
            gold_paths, [bronze_path] = paths(daemon, gold), paths(daemon, bronze)
            daemon.send_signal(signal.SIGSTOP)
            try:
                for path in gold_paths:
                    with network.silence(*path[:2]):
                        gold.wait_for(50)
                with network.silence(*bronze_path[:2]):
                    bronze.wait_dead(50)
            finally:
                daemon.send_signal(signal.SIGCONT)
            assert gold.stop().lost == 0

    def test_silver_recovers_from_a_silent_failure(self, network, daemon):
        with stream(network, "silver") as probe:
            working, recovery = paths(daemon, probe)
            with network.silence(*working[-2:]) as fault:
                wait_recovery(daemon, fault, "silver")
                assert probe.path() == recovery
                assert probe.report().lost > 0
            assert state(daemon)["failures"][-1]["detectMs"] > 0

    def test_a_restart_keeps_every_flow_and_still_repairs_it(self, network, daemon):
        with stream(network, "gold") as gold, stream(network, "silver") as silver, \
                stream(network, "bronze") as bronze:
            assert_restart_changes_nothing(network, daemon, [gold, silver, bronze])
            working, recovery = paths(daemon, silver)
            with network.cut(*working[:2]):
                bronze.wait_for(50)
                silver.wait_for(50)
                assert silver.path() == recovery
            assert gold.stop().lost == 0


def test_an_aggregate_is_one_flow_for_many_hosts_and_takes_no_gold(lab):
    network, daemon = lab.start("h1-s1 h2-s1 s1-s2 s2-s3 s1-s4 s4-s3 s3-h11 s3-h12",
                                config("aggregate: {ipv4: 24}"), static_arp=True)
    with stream(network, "bronze") as first, stream(network, "bronze", "h2", "h12") as second:
        second.wait_for(50)
        daemon.wait_settled()
        [flow] = state(daemon)["flows"]
        assert flow["match"] == "ip,nw_src=10.0.0.0/24,nw_dst=10.0.0.0/24"
        assert first.path() == second.path() == flow["paths"][0]
        with stream(network, "gold") as gold:
            wait_until(lambda: gold.report().duplicates, "gold to take both paths")
        with network.cut(*flow["paths"][0][:2]):
            first.wait_for(50)
            assert first.path() == second.path() != flow["paths"][0]
            transfer = Transfer(network.hosts["h2"], network.hosts["h11"], size=500_000, ipv6=True)
            assert transfer.wait_finished().received == 500_000


def test_it_shares_the_switches_with_forwarding_and_fortify(lab):
    network, daemon = lab.start("ring:4", config(others="forwarding: {}, fortify: {}"))
    # Slow, since a daemon that has just started carries these packets itself until it has rules.
    with stream(network, "gold", "h1", "h3", 50) as gold, \
            stream(network, "bronze", "h1", "h3", 50) as bronze:
        assert_restart_changes_nothing(network, daemon, [gold, bronze])
        [path] = paths(daemon, bronze)
        daemon.kill()
        with network.cut(*path[1:]):
            bronze.wait_for(25)  # On FORTIFY's detour, since nothing else is left to repair it.
            assert gold.stop().lost == 0
