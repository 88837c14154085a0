"""What a controller does to switch 5 and what it then sees, to compare with and without a relay.

The switch has a host on port 1 and other switches on ports 2 to 4.
"""

import difflib
import pprint

from holdfast_lab import frames

# Times and counters that no two runs share. Open vSwitch counts a packet when it next checks its
# cache, and so against rules that came after the packet.
VARYING = {"duration_sec", "duration_nsec", "rx_packets", "tx_packets", "rx_bytes", "tx_bytes",
           "rx_dropped", "tx_dropped", "packet_count", "byte_count"}
OUR_GROUP = 0xF0400002  # FORTIFY's own for port 2.
FRAME = frames.ethernet("02:00:00:00:00:02", "02:00:00:00:00:01", frames.EXPERIMENTAL, b"hello")


def steady(value):
    if isinstance(value, dict):
        return {key: steady(each) for key, each in value.items() if key not in VARYING}
    if isinstance(value, list):
        return [steady(each) for each in value]
    return value


def entries(heard):
    """The entries of a reply in several parts, in a fixed order."""
    assert all(each["kind"].endswith("Reply") for each in heard), heard
    bodies = [each["body"] if isinstance(each["body"], list) else [each["body"]] for each in heard]
    return sorted((steady(entry) for body in bodies for entry in body), key=repr)


def events(heard):
    return sorted(steady(heard), key=repr)


def removals(controller, flow_request, messages):
    """Sends the messages, and waits for a flow-removed for each rule that has gone."""
    def count(heard):
        return len(entries([each for each in heard if each["kind"] == "OFPFlowStatsReply"]))

    before = count(controller.send(5, flow_request()))
    heard = controller.send(5, *messages, flow_request())
    gone = [each for each in heard if each["kind"] == "OFPFlowRemoved"]
    while len(gone) < before - count(heard):
        gone += controller.wait_heard(5, "FlowRemoved")
    return gone


def differences(direct, relayed):
    """Prints and names the steps in which two runs of a script differ."""
    steps = [step for step in direct if direct[step] != relayed[step]]
    for step in steps:
        views = (pprint.pformat(each[step], width=160).splitlines() for each in (direct, relayed))
        print(*difflib.unified_diff(*views, f"{step}, direct", "relayed", n=1), sep="\n")
    return steps


def script_13(controller, host, tables=(0, 3, 200)):
    """Yields a name and what the controller saw, step by step."""
    ofp, parser, make = controller.ofp, controller.parser, controller.make
    first, second, last = tables
    match, out, group = parser.OFPMatch, parser.OFPActionOutput, parser.OFPActionGroup

    def send(*messages):
        return controller.send(5, *messages)

    def apply(*actions):
        return parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, list(actions))

    def rule(table, priority, fields, *instructions, **more):
        return make("FlowMod", table_id=table, priority=priority, match=match(**fields),
                    instructions=list(instructions), flags=ofp.OFPFF_SEND_FLOW_REM, **more)

    def delete(table=ofp.OFPTT_ALL, out_port=ofp.OFPP_ANY, out_group=ofp.OFPG_ANY, **more):
        return make("FlowMod", table_id=table, command=ofp.OFPFC_DELETE, out_port=out_port,
                    out_group=out_group, **more)

    def add_group(number, kind, *buckets):
        return make("GroupMod", ofp.OFPGC_ADD, kind, number, list(buckets))

    def flows(**filters):
        return entries(send(make("FlowStatsRequest", **filters)))

    def bucket(port, **more):
        return parser.OFPBucket(actions=[out(port)], **more)

    def meter(number):
        return make("MeterMod", meter_id=number, bands=[parser.OFPMeterBandDrop(rate=1000)])

    yield "empty", [flows(), entries(send(make("GroupDescStatsRequest")))]
    yield "installing", send(
        add_group(1, ofp.OFPGT_ALL, bucket(1), bucket(2)),
        add_group(OUR_GROUP, ofp.OFPGT_FF, bucket(3, watch_port=3), bucket(4, watch_port=4)),
        meter(1), meter(9000),
        rule(first, 0, {}, apply(out(ofp.OFPP_CONTROLLER, 0xFFFF)), cookie=0x4801 << 48),
        rule(first, 10, {"in_port": 2}, apply(out(3), out(4, 0)), cookie=7, idle_timeout=300),
        rule(first, 11, {"in_port": 3}, apply(out(2, 0)), parser.OFPInstructionGotoTable(second)),
        rule(first, 12, {"in_port": 4}, apply(out(ofp.OFPP_IN_PORT), out(ofp.OFPP_FLOOD), out(77))),
        rule(second, 5, {"eth_type": 0x800, "ipv4_dst": ("10.1.0.0", "255.255.0.0")},
             parser.OFPInstructionMeter(9000),
             parser.OFPInstructionActions(ofp.OFPIT_WRITE_ACTIONS, [
                 parser.OFPActionSetField(ip_dscp=8), out(2)]),
             parser.OFPInstructionWriteMetadata(5, 0xFF), parser.OFPInstructionGotoTable(last)),
        rule(second, 6, {"vlan_vid": 0x1005}, apply(parser.OFPActionPopVlan(), group(1), out(3))),
        rule(second, 7, {"vlan_vid": 0x1006}, apply(group(1))),
        rule(last, 1, {"metadata": 5}, apply(group(OUR_GROUP)), cookie=7))
    yield "flows", flows()
    yield "flows of a table", flows(table_id=second)
    yield "flows by port", flows(out_port=2)
    yield "flows by group", flows(out_group=OUR_GROUP)
    yield "flows by cookie", flows(cookie=7, cookie_mask=0xFF)
    yield "aggregate", [
        entries(send(make("AggregateStatsRequest", 0, ofp.OFPTT_ALL, port, ofp.OFPG_ANY, 0, 0,
                          match()))) for port in (ofp.OFPP_ANY, 3)]
    counts = [each["OFPTableStats"] for each in entries(send(make("TableStatsRequest", 0)))]
    yield "tables", {each["table_id"]: each["active_count"] for each in counts
                     if each["active_count"]}
    yield "groups", entries(send(make("GroupDescStatsRequest")))
    yield "group counters", [entries(send(make("GroupStatsRequest", 0, number)))
                             for number in (ofp.OFPG_ALL, OUR_GROUP)]
    yield "meters", [entries(send(make(kind, 0, number)))
                     for kind in ("MeterConfigStatsRequest", "MeterStatsRequest")
                     for number in (ofp.OFPM_ALL, 9000)]
    yield "ports", [entries(send(make("PortDescStatsRequest"))),
                    entries(send(make("PortStatsRequest", 0, 2)))]
    yield "errors", events(send(
        rule(first, 1, {}, apply(group(99))),
        rule(first, 1, {}, apply(group(OUR_GROUP + 1))),
        rule(second, 1, {}, parser.OFPInstructionGotoTable(second)),
        rule(first, 1, {"tcp_dst": 80}, apply(out(2))),
        add_group(OUR_GROUP, ofp.OFPGT_ALL),
        make("GroupMod", ofp.OFPGC_MODIFY, ofp.OFPGT_ALL, OUR_GROUP + 1, []),
        make("PortMod", 77)))
    host.send_frame(FRAME)
    yield "packet-in", events(controller.wait_heard(5, "PacketIn"))
    for name, port in ("to the controller", ofp.OFPP_CONTROLLER), ("to the table", ofp.OFPP_TABLE):
        heard = send(make("PacketOut", ofp.OFP_NO_BUFFER, 1, [out(port, 0xFFFF)], FRAME))
        yield f"packet-out {name}", [(each["table_id"], each["data"], each["match"]) for each in
                                     heard or controller.wait_heard(5, "PacketIn")]
    yield "roles", events(send(
        make("RoleRequest", ofp.OFPCR_ROLE_MASTER, 10),
        make("RoleRequest", ofp.OFPCR_ROLE_SLAVE, 9),
        make("RoleRequest", ofp.OFPCR_ROLE_SLAVE, 11), rule(first, 1, {}),
        make("RoleRequest", ofp.OFPCR_ROLE_MASTER, 12)))
    yield "configuration", events(send(make("SetConfig", 0, 200), make("GetConfigRequest")))
    send(make("FlowMod", table_id=first, command=ofp.OFPFC_MODIFY, match=match(in_port=2),
              instructions=[apply(out(4))]))
    yield "modified", flows(match=match(in_port=2))

    def removal(*messages):
        """The rules that went, but for counters, which a switch updates when it likes."""
        gone = removals(controller, lambda: make("FlowStatsRequest"), messages)
        return sorted(repr([each[key] for key in ("table_id", "priority", "match", "reason")])
                      for each in gone)

    yield "delete by port and group", removal(delete(out_port=3, out_group=1))
    yield "delete by port", removal(delete(out_port=2))
    yield "delete of a group", removal(make("GroupMod", ofp.OFPGC_DELETE, 0, OUR_GROUP))
    yield "events wanted", send(make("SetAsync", [3, 1], [7, 1], [7, 0]), make("GetAsyncRequest"))
    yield "delete of all", removal(delete(), make("GroupMod", ofp.OFPGC_DELETE, 0, ofp.OFPG_ALL),
                                   make("MeterMod", ofp.OFPMC_DELETE, meter_id=ofp.OFPM_ALL))
    yield "empty again", [flows(), entries(send(make("GroupDescStatsRequest"))),
                          entries(send(make("MeterConfigStatsRequest")))]


def script_10(controller, host):
    """Yields a name and what the controller saw, step by step."""
    ofp, parser, make = controller.ofp, controller.parser, controller.make
    match, out = parser.OFPMatch, parser.OFPActionOutput

    def send(*messages):
        return controller.send(5, *messages)

    def rule(priority, fields, *actions, flags=ofp.OFPFF_SEND_FLOW_REM, **more):
        return make("FlowMod", match(**fields), priority=priority, actions=list(actions),
                    flags=flags, **more)

    def flows(out_port=ofp.OFPP_NONE, kind="FlowStatsRequest", **fields):
        return entries(send(make(kind, 0, match(**fields), 0xFF, out_port)))

    def ports():
        return next(each["ports"] for each in send(make("FeaturesRequest")) if "ports" in each)

    def miss():
        host.send_frame(FRAME)
        return events(controller.wait_heard(5, "PacketIn"))

    udp = {"dl_type": 0x800, "nw_proto": 17}
    yield "empty", flows()
    yield "ports", ports()
    yield "description", entries(send(make("DescStatsRequest", 0)))
    yield "installing", send(
        rule(0, {"in_port": 2}, out(3), out(ofp.OFPP_CONTROLLER, 64), cookie=7, idle_timeout=300),
        rule(1, {"in_port": 3, "dl_vlan": 5}, parser.OFPActionStripVlan(), out(2)),
        rule(2, {"in_port": 3, "dl_vlan": 0xFFFF}, parser.OFPActionVlanVid(6), out(2)),
        rule(3, {"in_port": 4}, parser.OFPActionVlanVid(6), parser.OFPActionVlanPcp(3), out(2),
             parser.OFPActionStripVlan(), out(ofp.OFPP_FLOOD)),
        rule(40000, {**udp, "nw_dst": "10.1.0.0", "nw_dst_mask": 16, "tp_dst": 53, "nw_tos": 32},
             parser.OFPActionSetDlSrc(b"\2\0\0\0\0\7"), parser.OFPActionSetNwDst("10.0.0.4"),
             parser.OFPActionSetNwTos(64), parser.OFPActionSetTpSrc(99),
             parser.OFPActionEnqueue(2, 1), out(ofp.OFPP_IN_PORT)),
        rule(65535, {"dl_type": 0x806, "nw_proto": 1, "nw_src": "10.0.0.9"}))
    yield "flows", flows()
    yield "flows by port", flows(out_port=2)
    yield "flows by match", flows(in_port=3)
    yield "aggregate", [flows(port, "AggregateStatsRequest") for port in (ofp.OFPP_NONE, 3)]
    yield "table", [each["OFPTableStats"]["active_count"]
                    for each in entries(send(make("TableStatsRequest", 0)))
                    if each["OFPTableStats"]["table_id"] == 0]
    yield "port counters", entries(send(make("PortStatsRequest", 0, 2)))
    yield "queues", [entries(send(make("QueueStatsRequest", 0, ofp.OFPP_ALL, ofp.OFPQ_ALL))),
                     [each["port"] for each in send(make("QueueGetConfigRequest", 2))]]
    yield "packet-in", miss()
    yield "configuration", events(send(make("SetConfig", 0, 200), make("GetConfigRequest")))
    yield "errors", events(send(
        rule(3, {"dl_type": 0x800}, flags=ofp.OFPFF_CHECK_OVERLAP),
        make("PortMod", 77, "00:00:00:00:00:00", 0, 0, 0),
        make("PortMod", 1, "00:00:00:00:00:00", 0, 0, 0)))
    send(rule(9, {"in_port": 3}, out(4), command=ofp.OFPFC_MODIFY, cookie=8),
         rule(9, {"in_port": 9}, out(4), command=ofp.OFPFC_MODIFY_STRICT))
    yield "modified", [flows(in_port=3), flows(in_port=9)]
    address = ports()["1"]["OFPPhyPort"]["hw_addr"]
    for name, bit in ("no forwarding", ofp.OFPPC_NO_FWD), ("no flooding", ofp.OFPPC_NO_FLOOD):
        for config in bit, 0:
            send(make("PortMod", 1, address, config, bit, 0))
            yield f"{name}: {config}", ports()["1"]

    def removal(**more):
        return events(removals(
            controller, lambda: make("FlowStatsRequest", 0, match(), 0xFF, ofp.OFPP_NONE),
            [rule(0, {}, command=ofp.OFPFC_DELETE, **more)]))

    yield "delete by port", removal(out_port=2)
    yield "delete of all", removal()
    yield "empty again", flows()
    yield "packet-in after that", miss()
