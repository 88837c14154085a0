"""Streams recover from failures of links and switches, and follow hosts that move."""

import pytest

from holdfast_lab import Probe, Transfer, wait_equal, wait_until

QUICK = """
network: {probe-interval: 200ms, link-timeout: 1500ms}
apps: {forwarding: {}}
"""


def stream(network, source, destination, **options):
    probe = Probe(network.hosts[source], network.hosts[destination], **options)
    probe.wait_for(20)
    return probe


def crossings(path):
    return [{a, b} for a, b in zip(path, path[1:])]


def test_stream_recovers_whichever_link_is_cut_and_again_after_it_returns(lab):
    network, daemon = lab.start("fattree:4")
    probe = stream(network, "h1", "h16", rate=200)
    original = probe.path()
    assert len(original) == 5
    for link in crossings(original) * 2:
        with network.cut(*link):
            probe.wait_for(20)
            wait_until(lambda: link not in crossings(probe.path()), "another path")
        daemon.wait_discovered(network)
        wait_equal(probe.path, original, "the first path")
    assert probe.stop().duplicates == 0


def test_return_of_a_link_loses_nothing(lab):
    network, daemon = lab.start("ring:5")
    probe = stream(network, "h1", "h3")
    with network.cut("s2", "s3"):
        daemon.wait_discovered(network)
        wait_equal(probe.path, ["s1", "s5", "s4", "s3"], "the detour")
        mark = probe.mark()
    daemon.wait_discovered(network)
    wait_equal(probe.path, ["s1", "s2", "s3"], "the short path")
    assert probe.stop(since=mark).lost == 0


def test_without_the_daemon_a_cut_is_fatal_until_it_is_back(lab):
    network, daemon = lab.start("ring:4")
    probe = stream(network, "h1", "h2")
    daemon.kill()
    network.cut("s1", "s2")
    probe.wait_dead(500)
    daemon.restart()
    wait_equal(probe.path, ["s1", "s4", "s3", "s2"], "the detour")


def test_carrier_loss_does_not_wait_for_the_link_timeout(lab):
    network, _ = lab.start("ring:4", "network: {link-timeout: 10m}\napps: {forwarding: {}}")
    transfer = Transfer(network.hosts["h1"], network.hosts["h2"], mbps=20)
    probe = stream(network, "h1", "h2", ipv6=True)
    network.cut("s1", "s2")
    probe.wait_for(20)
    transfer.wait_for()


@pytest.mark.parametrize("fail", [
    lambda network: network.silence("s1", "s2"),
    lambda network: network.silence_one_way("s1", "s2"),
    lambda network: network.silence_one_way("s2", "s1"),
], ids=["silent", "forward", "backward"])
def test_link_that_drops_silently_is_left_and_taken_back(lab, fail):
    network, daemon = lab.start("ring:3", QUICK)
    forth, back = stream(network, "h1", "h2"), stream(network, "h2", "h1")
    with fail(network):
        daemon.wait_discovered(network)
        wait_equal(forth.path, ["s1", "s3", "s2"], "the detour")
        wait_equal(back.path, ["s2", "s3", "s1"], "the detour back")
        assert forth.report().lost + back.report().lost > 0
    daemon.wait_discovered(network)
    wait_equal(forth.path, ["s1", "s2"], "the direct path")


def test_stream_avoids_a_dead_switch_which_then_rejoins(lab):
    network, daemon = lab.start("ring:5")
    probe = stream(network, "h1", "h3")
    with network.fail_switch("s2"):
        wait_equal(probe.path, ["s1", "s5", "s4", "s3"], "the detour")
    daemon.wait_discovered(network)
    wait_equal(probe.path, ["s1", "s2", "s3"], "the path through s2")
    assert network.unreachable() == []


def test_partition_heals(lab):
    network, daemon = lab.start("grid:1x3")
    probe = stream(network, "h1", "h3")
    with network.cut("s2", "s3"):
        daemon.wait_discovered(network)
        probe.wait_dead(100)
        assert network.hosts["h1"].ping(network.hosts["h2"])
    probe.wait_for(20)


@pytest.mark.parametrize("announce", [True, False], ids=["announced", "silent"])
def test_stream_follows_a_host_that_moves(lab, announce):
    network, daemon = lab.start("ring:5", static_arp=True, ipv6=False)
    probe = stream(network, "h1", "h2")
    for switch, path in [("s4", ["s1", "s5", "s4"]), ("s1", ["s1"])]:
        network.move_host("h2", switch, announce)
        wait_equal(probe.path, path, "a path to the new place")
        wait_equal(lambda: daemon.hosts().get(network.hosts["h2"].mac),
                   network.attachment("h2"), "the new place")
