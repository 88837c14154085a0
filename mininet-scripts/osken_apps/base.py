"""What lets one app speak OpenFlow 1.0 or 1.3, as $OF_VERSION says."""

import os
from typing import Any, Optional, Sequence

from os_ken.base import app_manager
from os_ken.lib import addrconv
from os_ken.ofproto import ofproto_v1_0, ofproto_v1_0_parser, ofproto_v1_3, ofproto_v1_3_parser

OLD = os.environ.get("OF_VERSION") == "1.0"
ofp = ofproto_v1_0 if OLD else ofproto_v1_3
parser = ofproto_v1_0_parser if OLD else ofproto_v1_3_parser

_OLD_NAMES = {"eth_dst": "dl_dst", "eth_src": "dl_src", "eth_type": "dl_type",
              "ip_proto": "nw_proto", "ipv4_src": "nw_src", "ipv4_dst": "nw_dst",
              "udp_dst": "tp_dst"}


class App(app_manager.OSKenApp):  # type: ignore[misc]
    OFP_VERSIONS = [ofp.OFP_VERSION]


def say(*words: object) -> None:
    print(*words, flush=True)


def output(port: int) -> Any:
    return parser.OFPActionOutput(port)


def set_field(name: str, value: Any) -> Any:
    """Sets `ip_dscp`, `ipv4_src`, `ipv4_dst` or `eth_dst`."""
    if not OLD:
        return parser.OFPActionSetField(**{name: value})
    if name == "ip_dscp":
        return parser.OFPActionSetNwTos(value << 2)
    if name == "eth_dst":
        return parser.OFPActionSetDlDst(addrconv.mac.text_to_bin(value))
    return (parser.OFPActionSetNwSrc if name == "ipv4_src" else parser.OFPActionSetNwDst)(value)


def add_rule(switch: Any, priority: int, actions: Sequence[Any], write: bool = False,
             **fields: Any) -> None:
    """Fields have their 1.3 names. With `write`, 1.3 puts the actions in the action set."""
    if OLD:
        match = parser.OFPMatch(**{_OLD_NAMES.get(name, name): fields[name] for name in fields})
        switch.send_msg(parser.OFPFlowMod(switch, match, priority=priority, actions=actions))
    else:
        kind = ofp.OFPIT_WRITE_ACTIONS if write else ofp.OFPIT_APPLY_ACTIONS
        switch.send_msg(parser.OFPFlowMod(
            switch, priority=priority, match=parser.OFPMatch(**fields),
            instructions=[parser.OFPInstructionActions(kind, actions)]))


def ask_about_the_rest(switch: Any) -> None:
    """Has packets that match no rule sent here, as a 1.0 switch does unasked."""
    if not OLD:
        add_rule(switch, 0, [output(ofp.OFPP_CONTROLLER)])


def in_port(packet_in: Any) -> int:
    return int(packet_in.in_port if OLD else packet_in.match["in_port"])


def send(switch: Any, data: bytes, ports: Sequence[int], came_by: Optional[int] = None) -> None:
    switch.send_msg(parser.OFPPacketOut(
        switch, buffer_id=ofp.OFP_NO_BUFFER, in_port=came_by or ofp.OFPP_CONTROLLER,
        actions=[output(port) for port in ports], data=data))
