"""A host or a switch that misbehaves harms only itself."""

import contextlib
import socket
import struct

from holdfast_lab import Probe, frames, wait_until
from holdfast_lab.flood import Flood

NOBODY = "02:00:00:00:99:99"
TROUBLE = "is down|Dropped|disconnected"


def config(openflow="", network=""):
    return (f"openflow: {{{openflow}}}\nnetwork: {{{network}}}\n"
            "apps: {forwarding: {proactive-limit: 0}}")


def dropped(daemon, reason):
    return daemon.metric(f'holdfast_packets_dropped_total{{reason="{reason}"}}')


def to_nobody(host):
    """Each of these goes to the controller, and from there to every other host."""
    frame = frames.ethernet(NOBODY, host.mac, frames.EXPERIMENTAL)
    return lambda _: frame


def check_others_are_served(network, daemon, flood):
    """Hosts are learnt, paths made and a link found, while audits show the switches answering."""
    h2, h3, h4 = (network.hosts[name] for name in ("h2", "h3", "h4"))
    assert h2.ping(h4, timeout=60) and h3.ping(h2, timeout=60)
    network.add_link("s2", "s4")
    daemon.wait_log("Link s2:4-s4:4 is up")
    audits = daemon.metric("holdfast_audit_repairs_count")
    wait_until(lambda: daemon.metric("holdfast_audit_repairs_count") >= audits + 5 * 4,
               "more rounds than a link may be silent for")
    assert flood.running
    assert daemon.log_lines(TROUBLE) == []


def test_flood_is_rationed_and_starves_nobody(lab):
    # With so short a delay, any flood is an overload.
    network, daemon = lab.start(
        "ring:4", config("overload-delay: 1ms, overload-rate: 100", "audit-interval: 1s"),
        learn_hosts=False)
    h1 = network.hosts["h1"]
    with Flood(h1, to_nobody(h1)) as flood:
        daemon.wait_log("port s1:1 is held to 100 packets a second")
        check_others_are_served(network, daemon, flood)
    assert dropped(daemon, "port-limited") > 0
    assert daemon.log_lines("port s[234]:1 is held") == []


def test_controller_that_keeps_up_is_not_rationed(lab):
    network, daemon = lab.start("h1-s1 s1-s2 s2-h2", config(
        "overload-delay: 10s, overload-rate: 1"), static_arp=True, learn_hosts=False, ipv6=False)
    h1, h2 = network.hosts["h1"], network.hosts["h2"]
    # It is never learnt, so the controller carries every packet.
    h2.run("ip", "link", "set", h2.interface, "arp", "off")
    probe = Probe(h1, h2)
    probe.wait_for(2000)
    assert daemon.metric("holdfast_packets_received_total") > 2000
    assert dropped(daemon, "port-limited") == 0


def test_invented_addresses_fill_only_their_own_port(lab):
    network, daemon = lab.start(
        "ring:4", config(network="hosts-per-port: 100, audit-interval: 1s"), learn_hosts=False)

    def from_anybody(number):
        source = (0x0200_0100_0000 + number).to_bytes(6, "big").hex(":")
        return frames.ethernet(frames.BROADCAST, source, frames.EXPERIMENTAL)

    with Flood(network.hosts["h1"], from_anybody) as flood:
        daemon.wait_log("No more hosts are learnt at s1:1")
        check_others_are_served(network, daemon, flood)
    assert len(daemon.hosts()) == 100 + 3
    assert dropped(daemon, "too-many-hosts") > 0


def message(kind, xid=0, body=b""):
    return struct.pack("!BBHI", 4, kind, 8 + len(body), xid) + body


def greeted():
    switch = socket.create_connection(("127.0.0.1", 6653), timeout=60)
    switch.sendall(message(0))
    return switch


def next_request(switch, kind):
    """Gives the transaction id."""
    while True:
        _, found, length, xid = struct.unpack("!BBHI", switch.recv(8, socket.MSG_WAITALL))
        if length > 8:
            switch.recv(length - 8, socket.MSG_WAITALL)
        if found == kind:
            return xid


def send_until_dropped(switch, data):
    with switch, contextlib.suppress(ConnectionError):
        for _ in range((1 << 30) // len(data)):
            switch.sendall(data)
        raise AssertionError("the daemon took a gigabyte")


def test_stalled_switches_are_dropped_in_bounded_memory(lab):
    daemon = lab.daemon("openflow: {echo-interval: 1m}\napps: {forwarding: {}}",
                        env={"HOLDFAST_JAVA_OPTS": "-Xmx160m -XX:MaxDirectMemorySize=96m"})
    mute = greeted()

    endless = greeted()
    endless.sendall(message(6, next_request(endless, 5), struct.pack("!QIB11x", 9, 0, 254)))
    more_ports = message(19, next_request(endless, 18), struct.pack("!HH4x64000x", 13, 1))
    send_until_dropped(endless, more_ports)
    daemon.wait_log("it sent a multipart reply of over 64 MiB")

    send_until_dropped(greeted(), message(2, 1, bytes(64000)))
    daemon.wait_log("it has stopped reading")

    daemon.wait_log("it did not finish the handshake within 10s")
    mute.close()
    network = lab.network("ring:3")
    network.connect()
    daemon.wait_discovered(network)
    assert network.unreachable() == []
    assert daemon.log_lines("ERROR") == []
