"""The policies of the dissertation's Table 5.2, with os-ken and ovs-testcontroller."""

import pytest

from holdfast_lab import Probe, wait_until
from holdfast_lab.flowbricks import (BLOCKED_PORT, DSCP, MARKED_PORT, SERVICE_ADDRESS, Datagram,
                                     Service, config, deliver)
from holdfast_lab.osken import OsKen

VERSIONS = {"ac": "1.0", "qos": "1.3", "nat": "1.0", "dpi": "1.3", "arpr": "1.0"}
PLAIN_PORT = 7000
LLDP = "dl_type=0x88cc"
ROUTED = [(LLDP, "spr", 100), ("", "ac >> spr", 99)]
EVERYTHING = [(LLDP, "spr", 100), ("", "ac >> qos | nat >> spr", 99)]


class Bricks:
    def __init__(self, lab):
        self.services = {name: Service(lab, name, version, 6641 + index)
                         for index, (name, version) in enumerate(VERSIONS.items())}
        self.router = OsKen(lab, "router", "1.3")
        lab.spawn("ovs-testcontroller", "-O", "OpenFlow10", "--unixctl=none", "ptcp:6634:127.0.0.1")
        self.addresses = {"spr": self.router.address, "ls": "127.0.0.1:6634",
                          **{name: each.address for name, each in self.services.items()}}
        self.applied = config(self.addresses, ROUTED)
        self.network, self.daemon = lab.start("h1-s1 h2-s2 s1-s2", self.applied, learn_hosts=False,
                                              ipv6=False)
        self.h1, self.h2 = self.network.hosts.values()
        self.router.wait_discovered(self.network)
        for service in self.services.values():
            service.wait_ready(self.network)
        assert not self.network.unreachable()

    def use(self, policies, **settings):
        wanted = config(self.addresses, policies, **settings)
        if wanted != self.applied:
            self.daemon.wait_log("Reloaded", self.daemon.reload(wanted))
            self.applied = wanted
        wait_until(lambda: all(len(switch.flows("table=8")) == len(policies)
                               for switch in self.network.switches.values())
                   and self.daemon.get("status")["settled"], "the new policies to stand alone")

    def forget_neighbours(self):
        for host in self.h1, self.h2:
            host.run("ip", "neighbour", "flush", "all", "nud", "all")

    def know_the_service(self):
        self.h1.run("ip", "neighbour", "replace", SERVICE_ADDRESS, "lladdr", self.h2.mac,
                    "dev", self.h1.interface)

    def arrivals(self, port=PLAIN_PORT, address=None):
        """What arrives of datagrams to the port, and to the one that access control blocks."""
        return set(deliver(self.h1, self.h2, port, address, after=BLOCKED_PORT))

    def ports(self):
        return {each.port for each in self.arrivals()}


@pytest.fixture(scope="module")
def bricks(module_lab):
    return Bricks(module_lab)


@pytest.mark.parametrize("policies", [[("", "ac >> ls", 100)], ROUTED])
def test_access_control_then_forwarding(bricks, policies):
    bricks.use(policies)
    assert bricks.ports() == {PLAIN_PORT}


def test_inspection_then_routing(bricks):
    log = bricks.services["dpi"].process
    since = len(log.log)
    bricks.use([("", "dpi >> spr", 100)])
    assert bricks.ports() == {PLAIN_PORT, BLOCKED_PORT}
    log.wait_log("saw IP for 10.0.0.2", since)


@pytest.mark.parametrize("expression", ["qos | ls", "ls | qos"])
def test_marking_beside_a_learning_switch(bricks, expression):
    bricks.use([("", expression, 100)])
    assert bricks.h1.ping(bricks.h2)
    # What a controller sends itself, while it sets a flow up, goes as it says.
    marked = Datagram("10.0.0.2", MARKED_PORT, DSCP)
    with bricks.h1.socket() as sender, bricks.h2.capture() as capture:
        def last_is_marked():
            sender.sendto(b"marked?", (marked.address, marked.port))
            return [frame[15] >> 2 for frame in capture.frames(b"marked?")][-1:] == [DSCP]

        wait_until(last_is_marked, "marked datagrams")
    assert {each.dscp for each in bricks.arrivals()} == {0}


@pytest.mark.parametrize("policies, ports", [
    ([("arp", "dpi >> arpr", 100), ("", "dpi >> ls", 99)], {PLAIN_PORT, BLOCKED_PORT}),
    ([("arp", "ac >> arpr", 100), (LLDP, "spr", 99), ("", "ac >> spr", 98)], {PLAIN_PORT})])
def test_arp_has_a_policy_of_its_own(bricks, policies, ports):
    bricks.use(policies)
    bricks.forget_neighbours()
    log = bricks.services["arpr"].process
    since = len(log.log)
    with bricks.h2.capture() as capture:
        assert bricks.ports() == ports
        requests = [frame for frame in capture.frames() if frame[12:14] == b"\x08\x06"
                    and frame[6:12].hex(":") == bricks.h1.mac and frame[21] == 1]
    assert log.log_lines("saw ARP for 10.0.0.2", since) and not requests


@pytest.mark.parametrize("fold", [False, True])
def test_four_controllers_on_one_packet(bricks, fold):
    bricks.use(EVERYTHING, fold_transitions=fold)
    bricks.know_the_service()
    arrived = bricks.arrivals(MARKED_PORT, SERVICE_ADDRESS)
    assert arrived == {Datagram("10.0.0.2", MARKED_PORT, DSCP)}
    trace = bricks.network.switches["s1"].trace("in_port=1,udp,dl_dst=00:00:00:00:00:02")
    assert sum(line.strip().startswith("10. ") for line in trace.splitlines()) == (0 if fold else 2)


def test_order_matters_and_both_orders_stand_together(bricks):
    log = bricks.services["dpi"].process
    bricks.know_the_service()
    bricks.use([("udp,tp_dst=7001", "dpi >> nat >> spr", 101),
                ("udp,tp_dst=7002", "nat >> dpi >> spr", 101),
                ("udp,tp_dst=7003,in_port=1", "nat | dpi >> spr", 101), ("", "spr", 1)])
    for port, first_seen in (7001, SERVICE_ADDRESS), (7002, "10.0.0.2"), (7003, SERVICE_ADDRESS):
        since = len(log.log)
        with bricks.h1.socket() as sender, bricks.h2.capture() as capture:
            sender.sendto(b"which order?", (SERVICE_ADDRESS, port))
            frame, = wait_until(lambda: capture.frames(b"which order?"), "the datagram")
        assert frame[30:34] == bytes([10, 0, 0, 2])
        wait_until(lambda: len(log.log_lines("saw IP", since)) == (1 if port == 7003 else 2),
                   "inspection on each switch")
        assert any(first_seen in line for line in log.log_lines("saw IP", since))
        assert port != 7002 or not log.log_lines(SERVICE_ADDRESS, since)


def test_reloads_and_a_lost_controller_drop_nothing(bricks):
    bricks.use(ROUTED)
    probe = Probe(bricks.h1, bricks.h2, port=MARKED_PORT, rate=500)
    probe.wait_for(50)
    mark, since = probe.mark(), len(bricks.daemon.log)
    bricks.use([(LLDP, "spr", 100), ("ip", "qos | spr", 7), ("", "spr", 1)])
    bricks.use(EVERYTHING, fold_transitions=True)
    assert not bricks.daemon.log_lines("Disconnected", since)
    bricks.services["ac"].process.kill()
    bricks.daemon.wait_log("Cannot reach ac", since)
    assert bricks.ports() == {PLAIN_PORT}
    del bricks.addresses["ac"]
    bricks.use([("", "spr", 5)])
    probe.wait_for(50)
    report = probe.stop(since=mark)
    assert (report.lost, report.duplicates) == (0, 0)
    assert bricks.ports() == {PLAIN_PORT, BLOCKED_PORT}
