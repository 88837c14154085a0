"""Odd and faulty switches get one plain message each, and disturb no other."""

import contextlib
import socket
import struct

import pytest

from holdfast_lab import Probe, ovs, wait_until
from openflow_relay import (
    ECHO_REPLY, ECHO_REQUEST, EXPERIMENTER, FEATURES_REPLY, HELLO, PACKET_IN, PORT_STATUS, Relay,
    message)

LINE = "h1-s1 s1-s2 s2-h2"


def assert_one_plain_message(daemon, pattern):
    assert len(daemon.log_lines(pattern)) == 1
    assert daemon.log_lines(r"Exception|^\s+at ") == []


def test_switch_with_only_openflow_10(lab):
    daemon, network = lab.daemon(), lab.network(LINE)
    s2 = network.switches["s2"]
    s2.configure("protocols=OpenFlow10")
    with contextlib.closing(Relay()) as relay:
        s2.connect(relay.target)
        wait_until(lambda: relay.hang_ups >= 3, "three refusals")
    assert_one_plain_message(daemon, r"speaks only OpenFlow 1\.0")
    s2.configure("protocols=OpenFlow10,OpenFlow13,OpenFlow15")
    network.connect()
    daemon.wait_discovered(network)


def test_two_switches_with_one_datapath_id(lab):
    network, daemon = lab.start("h1-s1 h2-s1 s2")
    probe = Probe(network.hosts["h1"], network.hosts["h2"])
    s2 = network.switches["s2"]
    s2.connect()
    s2.configure("other-config:datapath-id=0000000000000001")
    with contextlib.closing(Relay()) as relay:
        s2.connect(relay.target)
        wait_until(lambda: relay.hang_ups >= 3, "three refusals")
    assert_one_plain_message(daemon, r"s2 .*same datapath id.* s1")
    assert daemon.log_lines("s1 disconnected") == []
    assert s2.flows() == []
    assert probe.stop().lost == 0


def test_full_table_is_reported_and_filled_in_once_there_is_room(lab):
    config = "network: {audit-interval: 300ms}\napps: {forwarding: {}}"
    network, daemon = lab.start("h1-s1 h2-s1 h3-s1 h4-s1", config, learn_hosts=False, ipv6=False)
    h1, h2, h3, h4 = network.hosts.values()
    s1 = network.switches["s1"]
    assert h1.ping(h2)
    daemon.wait_settled()
    table = s1.flows(f"dl_dst={h1.mac}")[0].split("table=")[1].split(",")[0]
    limit = len(s1.flows(f"table={table}"))
    ovs.vsctl("--", "--id=@limit", "create", "flow_table", f"flow_limit={limit}",
              "overflow_policy=refuse", "--", "set", "bridge", "s1", f"flow_tables:{table}=@limit")

    assert h3.ping(h4), "the controller carries what has no rule"
    daemon.wait_log("table is full")
    assert s1.flows(f"dl_dst={h3.mac}") == []
    ovs.vsctl("clear", "bridge", "s1", "flow_tables")
    wait_until(lambda: s1.flows(f"dl_dst={h3.mac}") and s1.flows(f"dl_dst={h4.mac}"), "the rules")
    assert_one_plain_message(daemon, r"s1 .*forwarding.*table is full")


@pytest.mark.parametrize("port", [6653, 8080])
def test_port_in_use(lab, port):
    with socket.create_server(("127.0.0.1", port)):
        daemon = lab.daemon(wait=False)
        assert daemon.wait() == 1
    assert_one_plain_message(daemon, rf"127\.0\.0\.1:{port}.*in use")


def test_switch_that_goes_quiet_is_dropped_and_an_idle_one_is_not(lab):
    daemon = lab.daemon("openflow: {echo-interval: 500ms}\nnetwork: {statistics-interval: 1m}")
    network = lab.network("s1")
    with contextlib.closing(Relay()) as relay:
        network.connect(relay.target)
        daemon.wait_discovered(network)
        wait_until(lambda: [sent[1] for sent in relay.from_daemon].count(ECHO_REQUEST) >= 4,
                   "four echoes")
        assert relay.hang_ups == 0
        relay.rewrite = lambda sent: b""
        daemon.wait_log("s1 .*was silent")
        relay.rewrite = lambda sent: sent
        wait_until(lambda: relay.connections > 1, "a new connection")
        daemon.wait_discovered(network)


def port_status(reason, number):
    port = struct.pack("!I4x6s2x16s8I", number, b"\2\0\0\0\0\1", b"ghost", *[0] * 8)
    return message(PORT_STATUS, struct.pack("!B7x", reason) + port)


def packet_in(match):
    return message(PACKET_IN, struct.pack("!IHBBQ", 0xFFFFFFFF, 60, 0, 0, 0) + match + bytes(62))


class TestOddMessages:
    """s2 is a real switch whose connection has some messages added."""

    @pytest.fixture(scope="class")
    def started(self, class_lab):
        return class_lab.start(LINE)

    @pytest.fixture
    def connect_through(self, started):
        network, daemon = started
        with contextlib.ExitStack() as relays:
            def connect(**options):
                position = len(daemon.log)
                relay = relays.enter_context(contextlib.closing(Relay(**options)))
                network.switches["s2"].connect(relay.target)
                daemon.wait_log(r"s2 .*\bconnected", since=position)
                daemon.wait_discovered(network)
                return relay

            yield connect
        assert daemon.log_lines(r"Exception|ERROR") == []

    def assert_unharmed(self, started, relay):
        network, daemon = started
        relay.inject(message(ECHO_REQUEST, b"still there?", xid=77))
        wait_until(lambda: message(ECHO_REPLY, b"still there?", xid=77) in relay.from_daemon,
                   "the answer to an echo")
        assert (relay.connections, relay.hang_ups) == (1, 0)
        daemon.wait_discovered(network)
        assert network.unreachable() == []

    def test_port_status_during_the_handshake(self, started, connect_through):
        def rewrite(sent):
            return sent + port_status(0, 99) if sent[1] in (HELLO, FEATURES_REPLY) else sent

        self.assert_unharmed(started, connect_through(rewrite=rewrite))
        ports = started[1].get("switches")[1]["ports"]
        assert [port["number"] for port in ports] == [1, 2], "the later port list is the truth"

    def test_hello_with_a_zero_length_element(self, started, connect_through):
        def rewrite(sent):
            return message(HELLO, struct.pack("!HH4x", 1, 0)) if sent[1] == HELLO else sent

        self.assert_unharmed(started, connect_through(rewrite=rewrite))

    def test_unknown_and_malformed_messages(self, started, connect_through):
        relay = connect_through()
        for odd in [
            message(EXPERIMENTER, struct.pack("!II", 0x00ABCDEF, 7) + bytes(20)),
            message(EXPERIMENTER),
            message(200, b"a type from the future"),
            message(PORT_STATUS),
            packet_in(struct.pack("!HH4x", 1, 0)),  # A match of no length.
            packet_in(struct.pack("!HHHBB", 1, 8, 0x8000, 0, 0)),  # A field of no length.
        ]:
            relay.inject(odd)
        self.assert_unharmed(started, relay)

    def test_broken_frame_closes_that_connection_alone(self, started, connect_through):
        network, daemon = started
        relay = connect_through()
        probe = Probe(network.hosts["h1"], network.hosts["h2"])
        relay.inject(struct.pack("!BBHI", 4, ECHO_REQUEST, 3, 0))
        wait_until(lambda: relay.hang_ups == 1 and relay.connections == 2, "s2 to connect again")
        daemon.wait_discovered(network)
        assert_one_plain_message(daemon, "s2 .*broken OpenFlow header")
        assert daemon.log_lines("s1 disconnected") == []
        assert probe.stop().lost == 0
