"""Looped networks carry every kind of traffic, once, with the hosts' IPv6 chatter left on."""

import os
import socket
import struct

import pytest

from holdfast_lab import Probe, Transfer, frames, wait_until

GROUP = "239.1.2.3"


def copies_per_host(network, sender, frame):
    """Sends a frame once, and counts it at each other host once a later one has arrived."""
    captures = {host: host.capture() for host in network.hosts.values()}
    fence = frames.ethernet(frames.BROADCAST, sender.mac, frames.EXPERIMENTAL, os.urandom(8))
    sender.send_frame(frame)
    for round_number in (1, 2):  # The second gives a copy on a longer path time to arrive.
        sender.send_frame(fence)
        wait_until(lambda: all(len(capture.frames(fence)) >= round_number
                               for host, capture in captures.items() if host is not sender),
                   "a broadcast to reach every host")
    return {host.name: len(capture.frames(frame)) for host, capture in captures.items()}


class Looped:
    @pytest.fixture(scope="class")
    def started(self, class_lab):
        return class_lab.start(self.topology, learn_hosts=False)

    def test_all_pairs_ping_and_the_hosts_are_counted_exactly(self, started):
        network, daemon = started
        assert network.unreachable() == []
        assert daemon.hosts() == {host.mac: network.attachment(name)
                                  for name, host in network.hosts.items()}
        assert len(daemon.get("hosts")) == len(network.hosts)

    def test_ipv6_neighbour_discovery(self, started):
        network, daemon = started
        first, *others = network.hosts.values()
        assert [host for host in others if not first.ping(host, ipv6=True)] == []
        wanted = {(host.mac, host.ip6) for host in network.hosts.values()}
        wait_until(lambda: wanted <= {(host["mac"], address) for host in daemon.get("hosts")
                                      for address in host["addresses"]}, "the IPv6 addresses")

    @pytest.mark.parametrize("target", ["10.0.0.5", "10.9.9.9"])
    def test_arp_request_reaches_each_host_at_most_once(self, started, target):
        network, _ = started
        h1 = network.hosts["h1"]
        # The padding tells this request from those that h1's kernel sends.
        request = frames.arp_request(h1.mac, h1.ip, target) + os.urandom(8)
        copies = copies_per_host(network, h1, request)
        assert copies.pop("h1") == 0
        assert max(copies.values()) == 1
        assert copies["h5"] == 1

    @pytest.mark.parametrize("group", [frames.BROADCAST, "01:00:5e:01:02:03", "33:33:00:00:00:01"])
    def test_broadcast_and_multicast_reach_every_other_host_once(self, started, group):
        network, _ = started
        h2 = network.hosts["h2"]
        frame = frames.ethernet(group, h2.mac, frames.EXPERIMENTAL, os.urandom(8))
        assert copies_per_host(network, h2, frame) == {
            name: int(name != "h2") for name in network.hosts}

    def test_multicast_reaches_a_socket_that_joined(self, started):
        network, _ = started
        h1, h9 = network.hosts["h1"], network.hosts["h9"]
        member, sender = h9.socket(), h1.socket()
        member.bind((GROUP, 5000))
        member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                          struct.pack("4s4s", socket.inet_aton(GROUP), socket.inet_aton(h9.ip)))
        member.settimeout(45)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(h1.ip))
        sender.sendto(b"to the group", (GROUP, 5000))
        assert member.recv(100) == b"to the group"

    def test_full_size_tcp_takes_a_shortest_path(self, started):
        network, daemon = started
        h1, h9 = network.hosts["h1"], network.hosts["h9"]
        assert Transfer(h1, h9, size=2_000_000).wait_finished().received == 2_000_000
        daemon.wait_settled()
        with Probe(h1, h9) as probe:
            assert len(probe.path()) == self.switches_from_h1_to_h9


class TestTorus(Looped):
    topology = "torus:3x3"
    switches_from_h1_to_h9 = 3


class TestFatTree(Looped):
    topology = "fattree:4"
    switches_from_h1_to_h9 = 5


def test_no_storm_before_discovery_ends(lab):
    daemon = lab.daemon(wait=False)
    network = lab.network("mesh:4")
    h1 = network.hosts["h1"]
    captures = [host.capture() for host in network.hosts.values()]
    token = os.urandom(8)
    sent = 0

    def broadcast_has_reached_all():
        nonlocal sent
        for _ in range(5):
            sent += 1
            h1.send_frame(frames.ethernet(frames.BROADCAST, h1.mac, frames.EXPERIMENTAL,
                                          token + sent.to_bytes(4, "big")))
        return daemon.get("status")["settled"] and all(each.frames(token) for each in captures[1:])

    daemon.wait_listening()
    network.connect()
    wait_until(broadcast_has_reached_all, "broadcasts to get through")
    daemon.wait_discovered(network)
    assert captures[0].frames(token) == []
    for capture in captures[1:]:
        assert len(capture.frames(token)) == len(set(capture.frames(token)))
    assert daemon.hosts()[h1.mac] == network.attachment("h1")
