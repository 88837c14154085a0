"""A learning switch for os-ken, as a baseline. It reads no more of a packet than it must."""

from typing import Any

from os_ken.base.app_manager import OSKenApp
from os_ken.controller import ofp_event
from os_ken.controller.handler import CONFIG_DISPATCHER, MAIN_DISPATCHER, set_ev_cls
from os_ken.ofproto import ofproto_v1_3 as openflow
from os_ken.ofproto import ofproto_v1_3_parser as parser


class Learning(OSKenApp):  # type: ignore[misc]
    OFP_VERSIONS = [openflow.OFP_VERSION]
    ports: dict[tuple[int, bytes], int] = {}

    @set_ev_cls(ofp_event.EventOFPSwitchFeatures, CONFIG_DISPATCHER)  # type: ignore[misc]
    def connected(self, event: Any) -> None:
        add(event.msg.datapath, 0, parser.OFPMatch(), openflow.OFPP_CONTROLLER)

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)  # type: ignore[misc]
    def packet(self, event: Any) -> None:
        switch, data = event.msg.datapath, bytes(event.msg.data)
        ingress = event.msg.match["in_port"]
        self.ports[switch.id, data[6:12]] = ingress
        egress = self.ports.get((switch.id, data[:6]), openflow.OFPP_FLOOD)
        if egress != openflow.OFPP_FLOOD:
            add(switch, 1, parser.OFPMatch(eth_dst=data[:6].hex(":")), egress)
        switch.send_msg(parser.OFPPacketOut(switch, openflow.OFP_NO_BUFFER, ingress,
                                            [parser.OFPActionOutput(egress)], data))


def add(switch: Any, priority: int, match: Any, port: int) -> None:
    output = [parser.OFPActionOutput(port, openflow.OFPCML_NO_BUFFER)]
    switch.send_msg(parser.OFPFlowMod(switch, priority=priority, match=match, instructions=[
        parser.OFPInstructionActions(openflow.OFPIT_APPLY_ACTIONS, output)]))
