"""The daemon's picture of the links is the true one, whatever hosts and cables do."""

import os

import pytest

from holdfast_lab import Port, Probe, frames, wait_equal, wait_until


def test_parallel_links_are_told_apart_and_back_each_other_up(lab):
    network, daemon = lab.start("h1-s1 s1-s2 s1-s2 s1-s2 s2-h2")
    assert len(daemon.links()) == 3
    probe = Probe(network.hosts["h1"], network.hosts["h2"])
    used = []
    for _ in range(2):
        used.append(probe.hops()[-1])
        network.cut(next(link for link in network.links if used[-1] in link.ends))
        daemon.wait_discovered(network)
    assert len({*used, probe.hops()[-1]}) == 3
    assert probe.stop().duplicates == 0


def test_link_added_at_run_time_is_used(lab):
    network, daemon = lab.start("grid:1x4")
    probe = Probe(network.hosts["h1"], network.hosts["h4"])
    assert probe.path() == ["s1", "s2", "s3", "s4"]
    mark = probe.mark()
    network.add_link("s1", "s4")
    daemon.wait_discovered(network)
    wait_equal(probe.path, ["s1", "s4"], "the short cut")
    assert probe.stop(since=mark).lost == 0
    assert len(daemon.hosts()) == 4


@pytest.mark.parametrize("hold, damped", [("1m", True), ("0s", False)])
def test_flapping_link_is_held_back_unless_it_is_the_only_way(lab, hold, damped):
    config = f"network: {{flap-hold: {hold}}}\napps: {{forwarding: {{}}}}"
    network, daemon = lab.start("ring:3", config)
    probe = Probe(network.hosts["h1"], network.hosts["h2"])
    for _ in range(4):
        position = len(daemon.log)
        with network.cut("s1", "s2"):
            daemon.wait_log("Link s1:2-s2:2 is down", since=position)
        daemon.wait_log("Link s1:2-s2:2 is (up|flapping)", since=position)
    daemon.wait_settled()
    if not damped:
        wait_equal(probe.path, ["s1", "s2"], "the direct path")
        return
    assert probe.path() == ["s1", "s3", "s2"]
    mark = probe.mark()
    with network.cut("s1", "s2"):
        probe.wait_for(100)
    assert probe.report(since=mark).lost == 0
    network.cut("s1", "s3")
    wait_equal(probe.path, ["s1", "s2"], "the only path")


class TestForgery:
    """h1 and h3 try to make the daemon believe in a link between their ports."""

    @pytest.fixture(scope="class")
    def started(self, class_lab):
        return class_lab.start("grid:1x3")

    def overhear(self, host):
        with host.capture() as capture:
            return wait_until(lambda: [frame for frame in capture.frames()
                                       if frames.ethertype(frame) == frames.LLDP], "a probe")[0]

    def assert_not_fooled(self, started):
        network, daemon = started
        for name in ("h1", "h3"):
            # A stranger's packet follows the forgery to the daemon, which has then seen both.
            mac = "02:" + os.urandom(5).hex(":")
            network.hosts[name].send_frame(frames.ethernet(mac, mac, frames.EXPERIMENTAL))
            wait_until(lambda: mac in daemon.hosts(), "a new host to be learnt")
            assert daemon.port(network.attachment(name))["role"] == "edge"
        assert len(daemon.links()) == len(daemon.log_lines("Link .* is up")) == 2
        with Probe(network.hosts["h1"], network.hosts["h3"]) as probe:
            assert probe.path() == ["s1", "s2", "s3"]

    def test_probe_with_its_sender_altered(self, started):
        h1, _, h3 = started[0].hosts.values()
        one, three = (number.to_bytes(8, "big") for number in (1, 3))
        for host, own, claimed in [(h1, one, three), (h3, three, one)]:
            genuine = self.overhear(host)
            assert own in genuine
            host.send_frame(genuine.replace(own, claimed, 1))
        self.assert_not_fooled(started)
        assert started[1].log_lines("relayed") == [], "the signature alone should stop these"

    def test_genuine_probes_replayed_at_once_on_other_ports(self, started):
        h1, _, h3 = started[0].hosts.values()
        for hearer, sender in [(h1, h3), (h3, h1), (h1, h1)]:
            sender.send_frame(self.overhear(hearer))
        started[1].wait_log("relayed")
        self.assert_not_fooled(started)


def test_loop_through_an_unmanaged_bridge_is_blocked_and_serves_as_a_spare(lab):
    daemon = lab.daemon("network: {probe-interval: 300ms, link-timeout: 2s}\n"
                        "apps: {forwarding: {}}", wait=False)
    # s3 gets no controller, and is a plain learning bridge.
    network = lab.network("h1-s1 h2-s2 h3-s3 s1-s2 s1-s3 s2-s3")
    h1, h2, h3 = network.hosts.values()
    network.switches["s3"].add_flows("actions=normal")
    daemon.wait_listening()
    for name in ("s1", "s2"):
        network.switches[name].connect("tcp:127.0.0.1:6653")

    def roles():
        return [(daemon.port(Port(name, 3)) or {}).get("role") for name in ("s1", "s2")]

    wait_equal(roles, ["edge", "blocked"], "the roles of the bridge's ports")
    daemon.wait_settled()
    assert len(daemon.links()) == 1
    assert len(daemon.log_lines("Blocked s2:3")) == 1
    captures = [host.capture() for host in (h1, h2, h3)]
    broadcast = frames.ethernet(frames.BROADCAST, h3.mac, frames.EXPERIMENTAL, os.urandom(8))
    h3.send_frame(broadcast)
    assert network.unreachable() == []
    assert [len(capture.frames(broadcast)) for capture in captures] == [1, 1, 0]

    network.cut("s1", "s3")
    wait_until(lambda: roles()[1] == "edge", "the spare port to open")
    assert h3.ping(h1) and h2.ping(h3)
