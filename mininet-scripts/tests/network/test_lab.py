"""The lab itself, on static rules: the other tests are only as good as these instruments."""

import time

import pytest

from holdfast_lab import Cgroup, LabError, Link, Probe, Topology, Transfer, ovs, run

LINE = "h1-s1 s1-s2 s2-h2"


def wire_through(switch):
    switch.add_flows("in_port=1,actions=2", "in_port=2,actions=1")


def start_line(lab, topology=LINE, **options):
    network = lab.network(topology, static_arp=True, **options)
    for switch in network.switches.values():
        wire_through(switch)
    return network, network.hosts["h1"], network.hosts["h2"]


@pytest.mark.parametrize("ipv6", [False, True])
def test_probe_and_transfer_carry_full_size_packets(lab, ipv6):
    network, h1, h2 = start_line(lab)
    assert network.unreachable(ipv6) == []
    report = Probe(h1, h2, ipv6=ipv6, size=1452, seconds=0.2).wait_finished()
    assert (report.sent, report.lost, report.duplicates, report.reordered) == (200, 0, 0, 0)
    assert Transfer(h1, h2, size=3_000_000, ipv6=ipv6).wait_finished().received == 3_000_000


@pytest.mark.parametrize("topology", [Topology(LINE), Topology(LINE).limited(10)])
def test_faults_stop_traffic_until_undone(lab, topology):
    network, h1, h2 = start_line(lab, topology)
    forth, back = Probe(h1, h2), Probe(h2, h1)
    for fail in (lambda: network.cut("s1", "s2"), lambda: network.silence("s1", "s2"),
                 lambda: network.isolate("s2"), lambda: network.silence("h1", "s1")):
        mark = forth.mark()
        with fail():
            forth.wait_dead(100)
            back.wait_dead(100)
        forth.wait_for(10)
        back.wait_for(10)
        report = forth.report(since=mark)
        assert report.lost >= 100 and report.longest_gap_ms >= 80

    with network.silence_one_way("s1", "s2"):
        assert network.working_links() == []
        forth.wait_dead(100)
        back.wait_for(100)


def test_failed_switch_returns_empty(lab):
    network, h1, h2 = start_line(lab)
    probe = Probe(h1, h2)
    with network.fail_switch("s2"):
        assert ovs.vsctl("list-br").split() == ["s1"]
        probe.wait_dead(50)
    assert network.switches["s2"].flows() == []
    wire_through(network.switches["s2"])
    probe.wait_for(10)


def test_path_follows_tags_and_bounces_and_copies_are_counted(lab):
    network = lab.network("h1-s1 s1-s2 s1-s3 s3-h2", static_arp=True)
    s1, s2, s3 = network.switches.values()
    s1.add_flows("in_port=1,actions=push_vlan:0x8100,2",
                 "in_port=2,vlan_tci=0x1000/0x1000,actions=pop_vlan,3")
    s2.add_flows("actions=in_port")
    s3.add_flows("in_port=1,actions=2,2")
    probe = Probe(network.hosts["h1"], network.hosts["h2"])
    assert probe.path() == ["s1", "s2", "s1", "s3"]
    report = probe.stop()
    assert report.duplicates == report.received > 0


def test_new_link_and_moved_host(lab):
    network = lab.network("h1-s1 h2-s1 s2", static_arp=True)
    network.add_link("s1", "s2")
    network.move_host("h2", "s2")
    for switch in network.switches.values():
        switch.add_flows("actions=all")
    assert Probe(network.hosts["h1"], network.hosts["h2"]).hops() == [("s1", 1), ("s2", 1)]


def test_full_queue_limits_its_own_link_alone(lab):
    links = ["h1-s1", Link("h2", "s1", mbps=1, queue=500), "h3-s2", "h4-s2"]
    network = lab.network(Topology(links), static_arp=True)
    for switch in network.switches.values():
        wire_through(switch)
    h1, h2, h3, h4 = network.hosts.values()
    flood = Probe(h1, h2, size=1400, rate=2000)
    flood.wait_for(50)
    assert Probe(h3, h4, size=1400, seconds=0.3).wait_finished().lost == 0
    elapsed = time.time() - flood.arrivals[0].time
    assert len(flood.arrivals) * 1400 * 8 < 1e6 * elapsed + 200_000


def test_transfer_reports_a_stall_and_can_live_in_a_cgroup(lab):
    network, h1, h2 = start_line(lab)
    cgroup = Cgroup.create("sender")
    transfer = Transfer(h1, h2, mbps=20, download=True, source_cgroup=cgroup)
    owner = h1.run("ss", "--tcp", "--numeric", "--cgroup").split()[-1]
    assert owner in ("cgroup:/sender", f"cgroup:unreachable:{cgroup.path.stat().st_ino:x}")
    with network.silence("s1", "s2"), Probe(h1, h2) as clock:
        clock.wait_dead(300)
    transfer.wait_for(100_000)
    report = transfer.stop()
    assert report.longest_stall_ms > 200 and report.retransmits > 0


def test_mtu_and_database_options(lab):
    lab.network(LINE, mtu=1500, ovsdb=True)
    assert "mtu 1500" in run("ip", "link", "show", "s1-eth2")
    assert run("ovs-vsctl", "--db=tcp:127.0.0.1:6640", "list-br").split() == ["s1", "s2"]
    with pytest.raises(LabError, match="one network at a time"):
        lab.network(LINE)
