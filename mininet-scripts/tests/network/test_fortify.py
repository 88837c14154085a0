"""FORTIFY beside Holdfast's own apps. Where the daemon is dead, the switches alone did the work."""

import socket
import struct
from collections import Counter

import pytest

from holdfast_lab import Capture, Probe, Transfer, frames, ovs, run, wait_equal, wait_until
from holdfast_lab.fortify import FIGURE_5, config, coverage, wait_live

FULL_SIZE_PING = 1472


def frame(source, destination, text, *tags):
    """An IPv4 packet under the given (type, control) tags."""
    packet = struct.pack("!BBHHHBBH4s4s", 0x45, 0, 20 + len(text), 0, 0, 64, 253, 0,
                         socket.inet_aton(source.ip), socket.inet_aton(destination.ip)) + text
    headers = b"".join(struct.pack("!HH", *tag) for tag in tags) + struct.pack("!H", 0x0800)
    return frames.mac_bytes(destination.mac) + frames.mac_bytes(source.mac) + headers + packet


def deliver(source, destination, text, *tags):
    with destination.capture() as capture:
        source.send_frame(frame(source, destination, text, *tags))
        wait_until(lambda: capture.frames(text), f"{text} to reach {destination}")


def crossings(network, send, text):
    """The ports at which copies of a frame arrive. A later frame shows that they all have."""
    with Capture() as capture:
        send()
        deliver(network.hosts["h5"], network.hosts["h4"], b"flush")
        deliver(network.hosts["h4"], network.hosts["h5"], b"flush")
        return [seen.interface for seen in capture.sightings() if text in seen.frame]


def group_of(switch, port):
    """The id of the group that stands for output to a port."""
    first = min(int(group.split(",")[0].split("=")[1]) for group in switch.groups())
    return first + (port & 0xFFFF)


def assert_restart_changes_nothing(network, daemon):
    # A replaced tunnel is removed a second later. Then each has one rule that ends it.
    tunnels = coverage(daemon)["tunnels"]
    wait_equal(lambda: sum("goto_table:5" in rule and "pop_vlan" in rule
                           for rules in network.flows().values() for rule in rules),
               tunnels, "the old tunnels to go")
    groups = [switch.groups() for switch in network.switches.values()]
    flows = network.flows()
    daemon.restart()
    daemon.wait_discovered(network)
    wait_until(lambda: all(link["state"] != "inherited" for link in coverage(daemon)["links"]),
               "the daemon to give up on the dead link")
    daemon.wait_settled()
    assert network.flows() == flows
    assert [switch.groups() for switch in network.switches.values()] == groups
    assert len(daemon.log_lines("Audit of .*: 0 written, 0 removed")) == len(network.switches)


@pytest.fixture(scope="class", params=["vlan", "mpls"])
def orphaned(request, class_lab):
    """Figure 5, set up by a daemon that has since been killed."""
    network, daemon = class_lab.start(FIGURE_5, config(f"encapsulation: {request.param}"))
    daemon.kill()
    network.encapsulation = request.param
    yield network
    class_lab.close()


def wait_one_port_left(switch):
    wait_until(lambda: switch.ofctl("dump-ports-desc").count("LIVE") == 1, "dead ports")


def skip_unless_vlans_fit(network):
    if (network.encapsulation, ovs.datapath()) == ("mpls", "kernel"):
        pytest.skip("The kernel datapath puts no label on a frame that has a VLAN tag")


class TestWithoutTheDaemon:
    @pytest.fixture(autouse=True)
    def mended(self, orphaned):
        wait_live(orphaned)

    def test_two_failures_and_their_repair(self, orphaned):
        h5, h4 = orphaned.hosts["h5"], orphaned.hosts["h4"]
        with Probe(h5, h4) as probe, Transfer(h5, h4, mbps=20) as transfer:
            assert probe.path() == ["s5", "s4"]
            with orphaned.cut("s5", "s4"):
                transfer.wait_for(200_000)
                assert probe.path() == ["s5", "s2", "s4"]
                with orphaned.cut("s2", "s4"):
                    transfer.wait_for(200_000)
                    assert probe.path() == ["s5", "s2", "s5", "s3", "s2", "s1", "s4"]
            wait_equal(probe.path, ["s5", "s4"], "traffic to return")
            assert probe.stop().duplicates == 0

    def test_tunnels_carry_arp_ipv6_and_full_size_packets(self, orphaned):
        h5, h4 = orphaned.hosts["h5"], orphaned.hosts["h4"]
        with orphaned.cut("s5", "s4"), orphaned.cut("s2", "s4"):
            for host in (h5, h4):
                host.run("ip", "neighbour", "flush", "all")
            assert h5.ping(h4, size=FULL_SIZE_PING)
            assert h5.ping(h4, ipv6=True, size=FULL_SIZE_PING - 20)

    def test_rules_see_the_failed_links_port_and_the_users_vlan(self, orphaned):
        skip_unless_vlans_fit(orphaned)
        h5, h4, s4 = orphaned.hosts["h5"], orphaned.hosts["h4"], orphaned.switches["s4"]
        # 4000 is also one of the tunnels' ids.
        for vlan in (100, 4000):
            match = f"table=5,in_port=2,dl_vlan={vlan},ip,nw_dst={h4.ip}"
            s4.add_flows(f"{match},priority=65000,actions=output:1")
            with orphaned.cut("s5", "s4"):
                assert h5.ping(h4)
                deliver(h5, h4, b"tagged", (0x8100, vlan))
            wait_equal(lambda: s4.packets(match), 1, "the rule to count the packet")

    def test_a_packet_with_no_way_left_dies(self, orphaned):
        h5, h4 = orphaned.hosts["h5"], orphaned.hosts["h4"]
        with orphaned.cut("s5", "s4"), orphaned.cut("s2", "s4"), Probe(h5, h4) as probe:
            probe.wait_for(10)
            with orphaned.cut("s1", "s4"):
                # A frame is sent only once, so s1 must know by then that the link is dead.
                wait_one_port_left(orphaned.switches["s1"])
                ovs.appctl("revalidator/wait")
                probe.wait_dead(100)
                with Capture() as capture:
                    h5.send_frame(frame(h5, h4, b"doomed"))
                    wait_until(lambda: len(capture.frames(b"doomed")) >= 9, "both bounces")
                    probe.wait_dead(200)
                    path = [seen.interface[:2] for seen in capture.sightings()
                            if b"doomed" in seen.frame]
        assert path == ["s5", "s2", "s5", "s3", "s2", "s1", "s2", "s3", "s5"]

    @pytest.mark.parametrize("in_port, port, expected", [
        (3, 2, ["s2", "s4", "s4"]),  # The detour begins on the ingress port.
        (2, 2, []),  # Output to the ingress port is dropped, as if the link worked.
        (2, 0xFFF8, ["s2", "s4", "s4"]),  # IN_PORT
        (1, 0xFFFB, ["s2", "s2", "s3", "s4", "s4"]),  # FLOOD
        (2, 0xFFFC, ["s2", "s3"]),  # ALL
    ])
    def test_outputs_while_the_link_is_dead(self, orphaned, in_port, port, expected):
        h5, h4, s5 = orphaned.hosts["h5"], orphaned.hosts["h4"], orphaned.switches["s5"]
        marked = frames.ethernet("02:00:00:00:00:99", h5.mac, 0x0800, b"marked")
        # Where a copy leaves the tunnel, it is sent on once more, so that it can be seen.
        for switch in orphaned.switches.values():
            switch.add_flows("table=5,priority=65000,dl_dst=02:00:00:00:00:99,actions=drop")
        orphaned.switches["s4"].add_flows(
            "table=5,priority=65001,in_port=2,dl_dst=02:00:00:00:00:99,actions=output:1")
        with orphaned.cut("s5", "s4"), h4.capture() as at_host:
            assert h5.ping(h4)
            seen = crossings(orphaned, lambda: s5.ofctl(
                "packet-out",
                f"in_port={in_port} packet={marked.hex()} actions=group:{group_of(s5, port)}"),
                b"marked")
            seen += ["s4"] * len(at_host.frames(b"marked"))
        assert sorted(name[:2] for name in seen) == expected

    def test_a_group_in_an_action_set_or_beside_one(self, orphaned):
        skip_unless_vlans_fit(orphaned)
        h5, h4, s5 = orphaned.hosts["h5"], orphaned.hosts["h4"], orphaned.switches["s5"]
        rule, group = "table=5,priority=65000,in_port=1,dl_vlan", group_of(s5, 2)
        s5.add_flows(f"{rule}=7,actions=write_actions(group:{group})",
                     f"{rule}=8,actions=write_actions(IN_PORT),goto_table:200",
                     f"table=200,actions=group:{group}")
        with orphaned.cut("s5", "s4"):
            assert h5.ping(h4)
            deliver(h5, h4, b"written", (0x8100, 7))
            # With no way left the tag comes off again, and the action set must be none the worse.
            with orphaned.cut("s5", "s2"), orphaned.cut("s5", "s3"), h5.capture() as capture:
                wait_one_port_left(s5)
                h5.send_frame(frame(h5, h4, b"beside", (0x8100, 8), (0x8100, 9)))
                h5.send_frame(frame(h5, h4, b"single", (0x8100, 8)))
                wait_until(lambda: capture.frames(b"beside") and capture.frames(b"single"), "both")
                assert frames.ethertype(capture.frames(b"single")[0]) == 0x0800

    def test_hosts_cannot_enter_a_tunnel(self, orphaned):
        h5, h4 = orphaned.hosts["h5"], orphaned.hosts["h4"]
        with orphaned.cut("s5", "s4"):
            assert h5.ping(h4)
        if orphaned.encapsulation == "vlan":
            forged, honest = (frame(h5, h4, b"forged", (0x8100, priority << 13 | 3072))
                              for priority in (2, 0))
        else:
            forged, honest = (
                frames.ethernet(h4.mac, h5.mac, 0x8847,
                                struct.pack("!I", label << 12 | 0x140) + b"forged")
                for label in (0xF0000, 0xEFFFF))
        wait_live(orphaned)
        assert crossings(orphaned, lambda: h5.send_frame(forged), b"forged") == ["s5-eth1"]
        assert len(crossings(orphaned, lambda: h5.send_frame(honest), b"forged")) > 1


def test_a_tunnel_in_use_is_recomputed_and_outlives_a_restart_without_loss(lab):
    # Holdfast's own apps would leave the dead link. Another controller's fixed rules stay on it.
    shim = "apps: {fortify: {recompute-after: 2s, controller: '127.0.0.1:6633'}}"
    network, daemon = lab.start(FIGURE_5, shim, learn_hosts=False, static_arp=True, ipv6=False)
    h5, h4 = network.hosts["h5"], network.hosts["h4"]
    for switch in (network.switches["s5"], network.switches["s4"]):
        switch.add_flows(*(f"table=8,in_port={port},actions=group:{group_of(switch, 3 - port)}"
                           for port in (1, 2)))
    with Probe(h5, h4) as probe, network.cut("s5", "s4"):
        with network.cut("s2", "s4"):
            probe.wait_for(10)
            mark = probe.mark()
            wait_equal(probe.path, ["s5", "s2", "s1", "s4"], "a new first backup")
        wait_equal(probe.path, ["s5", "s2", "s4"], "the old first backup")
        wait_until(lambda: all(link["backups"] and link["state"] != "down"
                               for link in coverage(daemon)["links"]), "the last recomputation")
        assert_restart_changes_nothing(network, daemon)
        report = probe.stop(since=mark)
    assert (report.lost, report.duplicates) == (0, 0)

    # Without the app, and with no daemon to reroute, nothing gets past the same failure.
    daemon.write_config("apps: {forwarding: {}}")
    daemon.restart()
    daemon.wait_discovered(network)
    daemon.learn_hosts(network)
    assert not any(switch.groups() for switch in network.switches.values())
    daemon.kill()
    with Probe(h5, h4) as probe:
        probe.wait_for(10)
        with network.cut("s5", "s4"):
            probe.wait_dead(300)


def test_every_link_of_a_fat_tree_on_default_mtus(lab):
    network, daemon = lab.start("fattree:4", config(), mtu=1500, static_arp=True, ipv6=False)
    # An edge switch has two links, so each of those has one backup.
    assert Counter(len(link["backups"]) for link in coverage(daemon)["links"]) == {1: 16, 2: 16}
    daemon.wait_log("Links with 1 of 2 backups: .* and 6 more")
    daemon.wait_log("too small for a 1500-byte packet of a user's VLAN .* and 22 more")
    assert not daemon.log_lines("1500-byte packet in a tunnel")
    daemon.kill()

    hosts = list(network.hosts.values())
    sockets = {host: host.socket() for host in hosts}
    for each in sockets.values():
        each.bind(("", 9000))
        each.setblocking(False)
    pairs = {(a.ip, b.ip) for a in hosts for b in hosts if a is not b}

    def exchange(mark):
        """Has every host get a full-size packet to every other, trying until all have."""
        missing = set(pairs)

        def done():
            for host, each in sockets.items():
                try:
                    while True:
                        data, (source, _) = each.recvfrom(2000)
                        if data == mark:
                            missing.discard((source, host.ip))
                except BlockingIOError:
                    pass
            for host, each in sockets.items():
                for source, destination in missing:
                    if source == host.ip:
                        each.sendto(mark, (destination, 9000))
            return not missing

        wait_until(done, "a full-size packet between every two hosts")

    links = network.working_links()
    for number, link in enumerate(links):
        with network.cut(link):
            exchange(bytes([number]) * FULL_SIZE_PING)
    for link in links:
        wait_until(lambda: any(network.switches[end.node].packets(f"table=4,reg7={end.number}")
                               for end in link.ends), f"a packet to have gone round {link}")


def test_a_link_too_small_for_the_label_is_named_before_any_failure(lab):
    daemon = lab.daemon(config("encapsulation: mpls, resilience: 1"), wait=False)
    network = lab.network("ring:3")
    small = network.link("s1", "s2")
    for end in small.ends:
        run("ip", "link", "set", end.interface, "mtu", 1500)
    daemon.wait_listening()
    network.connect()
    warning = daemon.wait_log("too small for a 1500-byte packet in a tunnel with an MPLS label")
    assert warning.endswith("(raise it to 1504): s1:2-s2:2")
    daemon.learn_hosts(network)
    daemon.kill()

    h1, h3 = network.hosts["h1"], network.hosts["h3"]
    with network.cut("s1", "s3"):
        assert h1.ping(h3)
        assert not h1.ping(h3, size=FULL_SIZE_PING, timeout=1)
        for end in small.ends:
            run("ip", "link", "set", end.interface, "mtu", 1504)
        assert h1.ping(h3, size=FULL_SIZE_PING)
