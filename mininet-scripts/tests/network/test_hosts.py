"""Hosts are found however little they say, and forgotten when they are gone."""

import pytest

from holdfast_lab import Probe, wait_equal, wait_until


def test_hosts_with_static_arp_entries_reach_each_other(lab):
    network, daemon = lab.start("ring:4", learn_hosts=False, static_arp=True, ipv6=False)
    assert daemon.hosts() == {}
    assert network.unreachable() == []
    assert len(daemon.hosts()) == 4


def test_receiver_that_never_speaks_gets_every_datagram_and_then_a_path(lab):
    network, daemon = lab.start("ring:5", learn_hosts=False, static_arp=True, ipv6=False)
    h1, h3 = network.hosts["h1"], network.hosts["h3"]
    probe = Probe(h1, h3, rate=50)
    wait_equal(probe.path, ["s1", "s2", "s3"], "a path in the switches")
    daemon.wait_settled()
    daemon.kill()
    probe.wait_for(10)
    report = probe.stop()
    assert (report.lost, report.duplicates) == (0, 0)


def test_receiver_that_does_not_even_answer_arp_is_still_reached(lab):
    network, daemon = lab.start("ring:3", learn_hosts=False, static_arp=True, ipv6=False)
    h1, h3 = network.hosts["h1"], network.hosts["h3"]
    h3.run("ip", "link", "set", h3.interface, "arp", "off")
    report = Probe(h1, h3, rate=50, seconds=1).wait_finished()
    assert (report.lost, report.duplicates) == (0, 0)
    assert h3.mac not in daemon.hosts()


def test_departed_host_ages_out_and_a_quiet_one_stays(lab):
    config = "network: {host-timeout: 4s}\napps: {forwarding: {}}"
    network, daemon = lab.start("ring:3", config, ipv6=False)
    h1, h2, h3 = network.hosts.values()
    daemon.learn_hosts(network)
    with network.silence("h2", "s2"):
        wait_equal(lambda: set(daemon.hosts()), {h1.mac, h3.mac}, "h2 to age out")
        wait_until(lambda: h2.mac not in str(network.flows()), "the rules for h2 to go")
    assert daemon.log_lines(f"({h1.mac}|{h3.mac}) has aged out") == []
    assert h1.ping(h2)


class TestOnDemand:
    @pytest.fixture(scope="class")
    def started(self, class_lab):
        return class_lab.start("ring:6", "apps: {forwarding: {proactive-limit: 0}}",
                               static_arp=True)

    def holders(self, network, host):
        return [name for name, switch in network.switches.items()
                if switch.flows(f"dl_dst={host.mac}")]

    def test_only_switches_on_a_used_path_have_rules_and_no_packet_is_lost(self, started):
        network, _ = started
        h1, h3 = network.hosts["h1"], network.hosts["h3"]
        assert self.holders(network, h3) == []
        probe = Probe(h1, h3, rate=100)
        wait_equal(probe.path, ["s1", "s2", "s3"], "a path in the switches")
        assert self.holders(network, h3) == ["s1", "s2", "s3"]
        report = probe.stop()
        assert (report.lost, report.duplicates) == (0, 0)

    def test_path_is_repaired(self, started):
        network, _ = started
        h6 = network.hosts["h6"]
        probe = Probe(network.hosts["h4"], h6, rate=100)
        wait_equal(probe.path, ["s4", "s5", "s6"], "a path in the switches")
        with network.cut("s5", "s6"):
            wait_equal(probe.path, ["s4", "s3", "s2", "s1", "s6"], "the detour")
