"""FORTIFY's shim protects an unmodified os-ken that never repairs a path, on Figure 5."""

import pytest

from holdfast_lab import Probe, run, wait_until
from holdfast_lab.fortify import FIGURE_5
from holdfast_lab.osken import OsKen
from holdfast_lab.raw_controller import RawController


def shim(hold="0s"):
    return f"apps: {{fortify: {{controller: '127.0.0.1:6633', hold-port-down: {hold}}}}}"


def start(lab, version, hold="0s"):
    controller = OsKen(lab, "router", version)
    network, daemon = lab.start(FIGURE_5, shim(hold), learn_hosts=False, ipv6=False)
    controller.wait_discovered(network)
    assert not network.unreachable()
    return network, daemon, controller


def test_without_the_shim_one_cut_stops_traffic(lab):
    controller = OsKen(lab, "router", "1.3")
    network = lab.network(FIGURE_5, ipv6=False)
    controller.wait_listening()
    network.connect(f"tcp:{controller.address}")
    controller.wait_discovered(network)
    probe = Probe(network.hosts["h5"], network.hosts["h4"])
    probe.wait_for(100)
    with network.cut("s5", "s4"):
        probe.wait_dead()


@pytest.mark.parametrize("version", ["1.3", "1.0"])
def test_traffic_survives_two_failures(lab, version):
    network, daemon, controller = start(lab, version)
    probe = Probe(network.hosts["h5"], network.hosts["h4"], size=1472)
    assert probe.path() == ["s5", "s4"]
    with network.cut("s5", "s4"):
        probe.wait_for(100)
        detour = probe.path()
        # Its discovery tells the truth, although a tunnel stands in for the link.
        controller.wait_discovered(network)
        with network.cut(*detour[-2:]):
            probe.wait_for(100)
            assert probe.path()[-2] != detour[-2]
    wait_until(lambda: probe.path() == ["s5", "s4"], "traffic to return")
    controller.wait_discovered(network)
    senders = {line.split()[2] for line in controller.process.log_lines("^packet from")}
    ports = "".join(switch.ofctl("show") for switch in network.switches.values())
    assert all(mac in ports or mac.startswith("00:00:00:00:00:0") for mac in senders)
    assert not controller.process.log_lines("^error")

    controller.process.kill()
    daemon.wait_log("Cannot reach the controller")
    with network.cut("s5", "s4"):
        probe.wait_for(100)
    controller.process.launch()
    controller.wait_discovered(network)
    assert probe.stop().duplicates == 0


def test_a_port_down_is_held_back(lab):
    network, daemon, controller = start(lab, "1.3", hold="10m")
    log = controller.process
    since = len(log.log)
    probe = Probe(network.hosts["h5"], network.hosts["h4"])
    with network.cut("s5", "s4"):
        probe.wait_for(100)
        # Its own probes take the detour too, or it would time the link out.
        mac = network.switches["s5"].ofctl("show").split("(s5-eth2): addr:")[1].split()[0]
        log.wait_log(f"^packet from {mac} of type 0x88cc", len(log.log))
    # A host's port has no backup, so that is told at once; and nothing came before it.
    with network.cut("h5", "s5"):
        log.wait_log("^port s5:1 down", since)
    assert not log.log_lines("^port s5:2 down|^port s4:2 down|^links", since)

    daemon.wait_log("Reloaded", daemon.reload(shim("300ms")))
    daemon.wait_discovered(network)
    with network.cut("s5", "s4"):
        log.wait_log("^port s5:2 down", since)
        controller.wait_discovered(network)
    assert not daemon.log_lines("Disconnected from")


def table_features(controller):
    """Each table's entry, unparsed: os-ken takes many seconds to parse them all."""
    controller.socket.sendall(controller.encode("TableFeaturesStatsRequest", 0, []))
    more = True
    while more:
        part = controller.expect(controller.ofp.OFPT_MULTIPART_REPLY)
        more, rest = part[11] & 1, part[16:]
        while rest:
            length = int.from_bytes(rest[:2], "big")
            yield rest[:length]
            rest = rest[length:]


def test_large_replies_arrive_and_a_controller_that_stops_reading_harms_only_itself(lab):
    network, daemon = lab.start("h1-s1 h2-s1", shim(), ipv6=False)
    controller = RawController(6633)
    ofp, parser = controller.ofp, controller.parser
    controller.accept()
    apply = [parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, [parser.OFPActionOutput(2)])]
    controller.confirm(*(
        controller.encode("FlowMod", priority=number, match=parser.OFPMatch(metadata=number),
                          instructions=apply) for number in range(1, 3001)))
    switch = network.switches["s1"]
    assert len(switch.flows("table=8")) == 3000
    tables = list(table_features(controller))
    assert [table[2] for table in tables] == list(range(245))
    properties = parser.OFPTableFeaturesStats.parser(tables[240], 0).properties
    assert [each.table_ids for each in properties
            if each.type == ofp.OFPTFPT_NEXT_TABLES] == [[241, 242, 243, 244]]

    # It asks for gigabytes of statistics, and then for one more rule.
    controller.socket.sendall(controller.encode("FlowStatsRequest") * 5000
                              + controller.encode("FlowMod", table_id=1))
    backlog = [None]

    def stalled():
        backlog.append(run("ss", "--no-header", "--tcp", "--numeric", "dport = :6633").split()[2])
        return backlog[-1] != "0" and backlog[-20:] == backlog[-1:] * 20

    wait_until(stalled, "the answers to fill the socket")
    with network.cut("h1", "s1"):
        wait_until(lambda: not daemon.port(network.attachment("h1"))["up"], "Holdfast to notice")
    assert daemon.resident_megabytes() < 600
    assert not switch.flows("table=9")
    assert not daemon.log_lines("Switch s1 disconnected")
    controller.accept()
    controller.confirm()
    controller.close()
