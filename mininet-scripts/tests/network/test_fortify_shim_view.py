"""Through FORTIFY's shim, os-ken sees just what it sees when it has the switch to itself."""

import pytest
from guest_scripts import FRAME, OUR_GROUP, differences, script_10, script_13

from holdfast_lab import ovs, wait_until
from holdfast_lab.fortify import FIGURE_5
from holdfast_lab.osken import Puppet

SCRIPTS = {"1.3": script_13, "1.0": script_10}


def shim(controller):
    return f"apps: {{fortify: {{controller: '{controller.address}'}}}}"


class Setup:
    def __init__(self, lab):
        self.controllers = {"1.3": Puppet(lab, "1.3", 6633), "1.0": Puppet(lab, "1.0", 6634)}
        self.serving = self.controllers["1.3"]
        self.daemon = lab.daemon(shim(self.serving), wait=False)
        self.network = lab.network(FIGURE_5, ipv6=False)
        self.switch, self.host = self.network.switches["s5"], self.network.hosts["h5"]
        self.switch.configure("protocols=OpenFlow10,OpenFlow13")
        self.direct = {version: self.run_directly(version) for version in SCRIPTS}
        self.daemon.wait_listening()
        self.network.connect()
        self.daemon.wait_discovered(self.network)
        self.daemon.learn_hosts(self.network)

    def run_directly(self, version):
        controller = self.controllers[version]
        controller.wait_listening()
        self.switch.connect(f"tcp:{controller.address}")
        controller.wait_connected(5)
        seen = dict(SCRIPTS[version](controller, self.host))
        self.switch.connect()
        return seen

    def serve(self, version):
        controller = self.controllers[version]
        if controller is not self.serving:
            self.daemon.wait_log("Reloaded", self.daemon.reload(shim(controller)))
            self.daemon.wait_settled()
            self.serving = controller
        controller.wait_connected(5)
        return controller

    def ours(self):
        """Holdfast's own entries, but for those of hosts, which it learns as packets pass."""
        rules = [rule for table in range(5) for rule in self.switch.flows(f"table={table}")]
        return rules, [group for group in self.switch.groups()
                       if int(group.split(",")[0].split("=")[1]) >= 0xF0000000]


@pytest.fixture(scope="module")
def setup(module_lab):
    return Setup(module_lab)


def add_rule(controller, port):
    parser = controller.parser
    apply = parser.OFPInstructionActions(controller.ofp.OFPIT_APPLY_ACTIONS, [port])
    return controller.make("FlowMod", table_id=4, priority=9, instructions=[apply])


@pytest.mark.parametrize("version", SCRIPTS)
def test_the_view_is_the_same_and_our_entries_are_untouched(setup, version):
    controller = setup.serve(version)
    ours = setup.ours()
    assert any(f"group_id={OUR_GROUP}," in group for group in ours[1])
    seen = {}
    for step, view in SCRIPTS[version](controller, setup.host):
        seen[step] = view
        if step == "flows":
            assert any(f"group:{OUR_GROUP}" in rule for rule in setup.switch.flows("table=8"))
    assert not differences(setup.direct[version], seen)
    assert len(seen["flows"]) >= 6 and len(seen["errors"]) >= 3 and seen["delete of all"]
    assert setup.ours() == ours
    assert not setup.daemon.log_lines("has become master|Dropped|Exception")


def test_what_1_0_cannot_say_in_1_3_gets_an_error(setup):
    controller = setup.serve("1.0")
    ofp, parser, make = controller.ofp, controller.parser, controller.make
    heard = controller.send(
        5, make("FlowMod", parser.OFPMatch(), actions=[parser.OFPActionSetTpDst(80)]),
        make("FlowMod", parser.OFPMatch(), flags=ofp.OFPFF_EMERG),
        bytes.fromhex("0104000c0000000300002320"), bytes.fromhex("010e000c0000000400000000"))
    assert [(each["xid"], each["type"], each["code"]) for each in heard] == [
        (1, ofp.OFPET_BAD_ACTION, ofp.OFPBAC_BAD_ARGUMENT),
        (2, ofp.OFPET_FLOW_MOD_FAILED, ofp.OFPFMFC_ALL_TABLES_FULL),
        (3, ofp.OFPET_BAD_REQUEST, ofp.OFPBRC_BAD_VENDOR),
        (4, ofp.OFPET_BAD_REQUEST, ofp.OFPBRC_BAD_LEN)]
    assert setup.daemon.log_lines("Refused .* only if the match gives eth_type")


def test_1_0_floods_spare_a_port_and_tags_are_added(setup):
    controller = setup.serve("1.0")
    ofp, parser, make = controller.ofp, controller.parser, controller.make
    flood = [parser.OFPActionVlanVid(6), parser.OFPActionOutput(ofp.OFPP_FLOOD)]
    ports = controller.send(5, make("FeaturesRequest"))[-1]["ports"]
    address = ports["3"]["OFPPhyPort"]["hw_addr"]
    controller.send(5, make("FlowMod", parser.OFPMatch(in_port=1), actions=flood),
                    make("PortMod", 3, address, ofp.OFPPC_NO_FLOOD, ofp.OFPPC_NO_FLOOD, 0))
    ovs.appctl("revalidator/purge")  # Open vSwitch answers a barrier before its cache follows.
    setup.host.send_frame(FRAME)
    tagged = (FRAME[:12] + bytes.fromhex("81000006") + FRAME[12:]).hex()
    for neighbour in 3, 4:
        wait_until(lambda: any(each.get("data") == tagged for each in controller.send(neighbour)),
                   f"the flood to reach s{neighbour}")
    assert not any(each.get("data") == tagged for each in controller.send(2))


def test_a_restart_of_holdfast_changes_nothing(setup):
    controller = setup.serve("1.3")
    parser, make = controller.parser, controller.make
    bucket = parser.OFPBucket(actions=[parser.OFPActionOutput(2)])
    assert not controller.send(5, make("GroupMod", group_id=OUR_GROUP, buckets=[bucket]),
                               add_rule(controller, parser.OFPActionGroup(OUR_GROUP)))
    before = setup.switch.flows("table=12"), setup.switch.groups()
    since = len(controller.process.log)
    setup.daemon.restart()
    controller.process.wait_log("^connected s5", since)
    reply, = controller.send(5, make("FlowStatsRequest"))
    rule, = reply["body"]
    assert f"'group_id': {OUR_GROUP}" in str(rule) and rule["OFPFlowStats"]["table_id"] == 4
    assert (setup.switch.flows("table=12"), setup.switch.groups()) == before


def test_a_switch_that_reconnects_does_so_upstream_too(setup):
    controller = setup.serve("1.3")
    since = len(controller.process.log)
    with setup.network.fail_switch("s1"):
        controller.process.wait_log("^disconnected s1", since)
    controller.process.wait_log("^connected s1", since)
    assert not controller.send(1, add_rule(controller, controller.parser.OFPActionOutput(1)))
    assert not controller.process.log_lines("disconnected s[2-5]", since)


def test_stopping_the_app_undoes_the_relay(setup):
    controller = setup.serve("1.3")
    controller.send(5, controller.make("GroupMod", group_id=5),
                    add_rule(controller, controller.parser.OFPActionOutput(2)))
    assert setup.switch.flows("table=12")
    since = len(controller.process.log)
    setup.daemon.wait_log("Reloaded", setup.daemon.reload("apps: {forwarding: {}}"))
    controller.process.wait_log("^disconnected s5", since)
    wait_until(lambda: not setup.switch.groups(), "the groups to go")
    assert not setup.switch.flows("table=12") and not setup.switch.flows("table=253")
    assert not setup.network.unreachable()
