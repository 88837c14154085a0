"""The spray app and its agent on a fat tree of real switches."""

import contextlib
import json
import socket

import pytest

from holdfast_lab import Capture, Probe, Transfer, frames, run, wait_until
from holdfast_lab.spray import CORES, FatTree


@pytest.fixture(scope="module")
def bare_tree(module_lab):
    return FatTree(module_lab, mbps=8, core_mbps=2, agent=False)


@pytest.fixture(scope="module")
def tree(bare_tree):
    bare_tree.attach_agent()
    return bare_tree


def spread(tree, count=800, source="h1", destination="h16"):
    """The share of one stream that crosses each core switch."""
    with Probe(tree.hosts[source], tree.hosts[destination], size=200) as probe:
        before = tree.through_cores(destination)
        probe.wait_for(count)
        sent = [after - earlier for earlier, after in zip(before, tree.through_cores(destination))]
        assert probe.stop().duplicates == 0
    return [each / sum(sent) for each in sent]


def carries_tcp(tree):
    with Transfer(tree.hosts["h1"], tree.hosts["h16"]) as transfer:
        transfer.wait_for(100_000)


def cores_that_saw(capture, content):
    return {each.interface.split("-")[0] for each in capture.sightings()
            if content in each.frame}.intersection(CORES)


def dropped_early():
    """Reads the agent's counter directly, which is quicker than listing 64 ports."""
    def bpftool(*words):
        return json.loads(run("bpftool", "--json", *words))

    program = bpftool("net", "show", "dev", "s13-eth4")[0]["tc"][0]["id"]
    counters = next(each for each in bpftool("prog", "show", "id", program)["map_ids"]
                    if bpftool("map", "show", "id", each)["name"] == "counters")
    return bpftool("map", "dump", "id", counters)[3]["formatted"]["value"]


@contextlib.contextmanager
def uplink_cut(tree):
    with tree.network.cut("s13", "s5"):
        tree.daemon.wait_discovered(tree.network)
        yield
    tree.daemon.wait_discovered(tree.network)


def test_without_the_agent_packet_mode_forwards_by_flow_and_says_so(bare_tree):
    assert max(spread(bare_tree, 300)) > 0.9
    carries_tcp(bare_tree)
    bare_tree.daemon.wait_log("ports have no agent")
    assert "s13:3" in bare_tree.daemon.get("apps/spray")["portsWithoutAgent"]


def test_one_flow_spreads_evenly_over_the_four_cores(tree):
    assert spread(tree) == pytest.approx([0.25] * 4, abs=0.08)
    carries_tcp(tree)


def test_a_hosts_own_vlan_tag_gets_through(tree):
    source, destination = tree.hosts["h1"], tree.hosts["h16"]
    tagged = frames.ethernet(destination.mac, source.mac, 0x8100, b"\x00\x07\x88\xb6own vlan")
    with destination.capture() as capture, Capture() as fabric:
        for _ in range(40):
            source.send_frame(tagged)
        wait_until(lambda: len(capture.frames(b"own vlan")) == 40, "the tagged frames")
        assert len(cores_that_saw(fabric, b"own vlan")) > 1


def test_a_failed_link_leaves_the_set_and_returns_to_it(tree):
    with uplink_cut(tree):
        assert spread(tree) == pytest.approx([0, 0, 0.5, 0.5], abs=0.1)
        with Probe(tree.hosts["h16"], tree.hosts["h1"], rate=500) as back:
            back.wait_for(200)
            assert back.stop().lost == 0
        carries_tcp(tree)
    assert min(spread(tree, 400)) > 0.1


def test_sred_drops_early_only_from_the_flow_that_lost_paths(tree):
    def overload(source):
        """Offers more than the core can carry."""
        with Probe(tree.hosts[source], tree.hosts["h9"], rate=650, size=1400) as probe:
            probe.wait_for(300)

    with uplink_cut(tree):
        lost = tree.daemon.get("apps/spray")["lostPaths"]
        assert {"from": "s13", "to": "s17"} in lost and {"from": "s20", "to": "s17"} not in lost
        before = dropped_early()
        with Probe(tree.hosts["h16"], tree.hosts["h10"], rate=650, size=1400):
            overload("h15")
        assert dropped_early() == before
        overload("h1")
        assert dropped_early() > before


def test_flow_mode_keeps_a_flow_on_one_path_and_uses_all_four(tree):
    tree.configure("mode: flow")
    try:
        assert max(spread(tree, 300)) > 0.9
        with Capture() as fabric:
            for port in range(7000, 7080):  # TCP, as Open vSwitch leaves UDP ports out of its hash.
                with tree.hosts["h1"].socket(kind=socket.SOCK_STREAM) as caller:
                    caller.setblocking(False)
                    caller.connect_ex((tree.hosts["h16"].ip, port))
            addresses = frames.mac_bytes(tree.hosts["h16"].mac + tree.hosts["h1"].mac)
            wait_until(lambda: cores_that_saw(fabric, addresses) == set(CORES), "all four cores")
    finally:
        tree.configure("mode: packet")
