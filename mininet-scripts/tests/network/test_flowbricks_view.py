"""Under FlowBricks each controller has a switch of its own, and FORTIFY protects the result."""

import pytest
from guest_scripts import differences, script_10, script_13

from holdfast_lab import Probe, wait_until
from holdfast_lab.flowbricks import Datagram, config, deliver
from holdfast_lab.fortify import FIGURE_5
from holdfast_lab.osken import Puppet

UDP = {"eth_type": 0x800, "ip_proto": 17}


class Setup:
    def __init__(self, lab):
        self.a, self.b = Puppet(lab, "1.3"), Puppet(lab, "1.3", 6634)
        self.old = Puppet(lab, "1.0", 6635)
        self.addresses = {"a": self.a.address, "b": self.b.address, "old": self.old.address}
        self.daemon = lab.daemon(self.config("b >> a"), wait=False)
        self.network = lab.network(FIGURE_5, ipv6=False, static_arp=True)
        self.switch = self.network.switches["s5"]
        self.h5, self.h4 = self.network.hosts["h5"], self.network.hosts["h4"]
        self.switch.configure("protocols=OpenFlow10,OpenFlow13")
        self.direct = {}
        for controller in self.a, self.old:
            controller.wait_listening()
            self.switch.connect(f"tcp:{controller.address}")
            controller.wait_connected(5)
            self.direct[controller] = self.run_script(controller)
            self.switch.connect()
        self.daemon.wait_listening()
        self.network.connect()
        self.daemon.wait_discovered(self.network)
        for controller in self.a, self.b, self.old:
            for switch in 4, 5:
                controller.wait_connected(switch)
        self.ofp, self.parser = self.a.ofp, self.a.parser

    def run_script(self, controller):
        return dict(script_10(controller, self.h5) if controller is self.old
                    else script_13(controller, self.h5, tables=(0, 3, 28)))

    def config(self, expression, **settings):
        return config(self.addresses, [("", expression, 100)], protected=True, **settings)

    def use(self, expression, **settings):
        self.daemon.wait_log("Reloaded", self.daemon.reload(self.config(expression, **settings)))
        self.daemon.wait_discovered(self.network)

    def rule(self, table, fields, apply=(), write=(), goto=0, priority=10, **more):
        kinds = (self.ofp.OFPIT_APPLY_ACTIONS, apply), (self.ofp.OFPIT_WRITE_ACTIONS, write)
        instructions = [self.parser.OFPInstructionActions(kind, list(actions))
                        for kind, actions in kinds if actions]
        instructions += [self.parser.OFPInstructionGotoTable(goto)] if goto else []
        return self.a.make("FlowMod", table_id=table, priority=priority, instructions=instructions,
                           match=self.parser.OFPMatch(**fields), **more)

    def delete_all(self):
        ofp = self.ofp
        return self.a.make("FlowMod", table_id=ofp.OFPTT_ALL, command=ofp.OFPFC_DELETE,
                           out_port=ofp.OFPP_ANY, out_group=ofp.OFPG_ANY)

    def start_afresh(self):
        """Leaves `a` forwarding from h5 to h4, and `b` with no rule."""
        for controller in self.a, self.b:
            controller.send(5, self.delete_all())
        for switch, ends in (5, ("s5", "s4")), (4, ("s4", "h4")):
            port = self.network.link(*ends).port(ends[0]).number
            self.a.send(switch, self.rule(0, {"eth_dst": self.h4.mac},
                                          [self.parser.OFPActionOutput(port)]))
        wait_until(lambda: not self.b.send(5), "the last test's packet-ins to end")


@pytest.fixture(scope="module")
def setup(module_lab):
    return Setup(module_lab)


def test_each_sees_a_switch_of_its_own_and_cannot_reach_another(setup):
    b, parser, ofp = setup.b, setup.parser, setup.ofp
    assert not b.send(5, b.make("GroupMod", group_id=1),
                      b.make("MeterMod", meter_id=1, bands=[parser.OFPMeterBandDrop(rate=5)]),
                      setup.rule(0, {"in_port": 2}, [parser.OFPActionGroup(1)], cookie=7))

    def entries():
        kinds = "FlowStatsRequest", "GroupDescStatsRequest", "MeterConfigStatsRequest"
        return [len(reply["body"]) for reply in b.send(5, *map(b.make, kinds))]

    assert not differences(setup.direct[setup.a], setup.run_script(setup.a))
    setup.use("b >> old")
    assert not differences(setup.direct[setup.old], setup.run_script(setup.old))
    assert entries() == [1, 1, 1]
    error, = b.send(5, setup.rule(29, {}))
    assert (error["type"], error["code"]) == (ofp.OFPET_FLOW_MOD_FAILED, ofp.OFPFMFC_BAD_TABLE_ID)


def test_an_action_set_is_executed_before_the_next_controller(setup):
    setup.use("b >> a")
    setup.start_afresh()
    set_field = setup.parser.OFPActionSetField
    assert not setup.b.send(
        5, setup.rule(0, UDP, write=[set_field(udp_dst=9000), set_field(ip_dscp=1)], goto=1),
        setup.rule(1, {**UDP, "udp_dst": 7000}, write=[set_field(ip_dscp=2)]),
        setup.rule(1, {**UDP, "udp_dst": 7001}))
    assert not setup.a.send(5, setup.rule(0, {**UDP, "udp_dst": 7000}, priority=20))
    with setup.h5.socket() as sender, setup.h4.capture() as capture:
        for port in 7001, 7000:
            sender.sendto(b"action set %d" % port, (setup.h4.ip, port))
        wait_until(lambda: capture.frames(b"action set 7000"), "the datagram")
        frame, = capture.frames(b"action set")
    assert (int.from_bytes(frame[36:38], "big"), frame[15] >> 2) == (9000, 2)


def test_a_guard_holds_packets_until_it_hands_them_on(setup):
    setup.use("b >> a", drop_unmatched=["b"])
    setup.start_afresh()
    b, ofp, output = setup.b, setup.ofp, setup.parser.OFPActionOutput
    b.send(4, setup.rule(0, {}, [output(ofp.OFPP_NORMAL)]))
    b.send(5, setup.rule(0, {}, [output(ofp.OFPP_CONTROLLER)], priority=0))
    with setup.h5.socket() as sender, setup.h4.capture() as capture:
        sender.sendto(b"may I?", (setup.h4.ip, 7000))
        asked, = b.wait_heard(5, "PacketIn")
        b.send(5, b.make("PacketOut", ofp.OFP_NO_BUFFER, 1,
                         [setup.parser.OFPActionSetField(ip_dscp=5), output(ofp.OFPP_NORMAL)],
                         bytes.fromhex(asked["data"])))
        frame, = wait_until(lambda: capture.frames(b"may I?"), "the datagram")
    assert frame[15] >> 2 == 5


def test_what_parallel_composition_cannot_honour_is_refused(setup):
    setup.start_afresh()
    b, ofp, set_field = setup.b, setup.ofp, setup.parser.OFPActionSetField
    early = setup.rule(0, {**UDP, "udp_dst": 7001}, [set_field(ip_dscp=3)], goto=1)
    assert not b.send(5, early)
    b.send(4, setup.delete_all())
    setup.use("b | a")
    assert setup.daemon.log_lines("now drops: parallel composition cannot honour")
    error, = b.send(5, early)
    assert (error["type"], error["code"]) == (ofp.OFPET_BAD_ACTION, ofp.OFPBAC_UNSUPPORTED_ORDER)
    setup.daemon.wait_log("Refused .* from b .* cannot be applied before")
    # `a` matches the old address, so it must not see the new one.
    assert not b.send(5, setup.rule(0, {**UDP, "udp_dst": 7000}, [
        set_field(ipv4_dst="10.0.0.77"), set_field(eth_src="02:12:34:56:78:9a")]))
    setup.a.send(5, setup.rule(0, {"eth_src": "02:12:34:56:78:9a"}, priority=20))
    with setup.h4.capture() as capture:
        arrived = deliver(setup.h5, setup.h4, 7000, after=7001)
        assert set(arrived) == {Datagram("10.0.0.77", 7000, 0)}
        assert capture.frames(bytes.fromhex("02123456789a"))


def test_counters_and_timeouts_keep_their_meaning_and_fortify_protects(setup):
    setup.use("b | a")
    setup.start_afresh()
    b = setup.b
    probe = Probe(setup.h5, setup.h4, rate=500)
    probe.wait_for(1)
    b.send(5, setup.rule(0, UDP, [setup.parser.OFPActionSetField(ip_dscp=9)], idle_timeout=3,
                         flags=setup.ofp.OFPFF_SEND_FLOW_REM))
    probe.wait_for(50)
    with setup.network.cut("s5", "s4"):
        probe.wait_for(50)
        assert len(probe.path()) > 2
    sent = probe.stop().sent
    removed, = b.wait_heard(5, "FlowRemoved")
    assert removed["reason"] == setup.ofp.OFPRR_IDLE_TIMEOUT
    assert 50 <= removed["packet_count"] <= sent
