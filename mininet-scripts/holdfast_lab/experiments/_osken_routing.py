"""The baseline for benchmarks: forwarding's design, written as an os-ken app.

It uses os-ken's own link discovery, keeps a rule for each host on each switch, and sends only the
rules that change. It floods nothing, so its hosts need static ARP entries.
"""

from collections import deque
from typing import Any

from os_ken.base.app_manager import OSKenApp
from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls
from os_ken.ofproto import ofproto_v1_3 as ofp
from os_ken.ofproto import ofproto_v1_3_parser as parser
from os_ken.topology import event


class ShortestPaths(OSKenApp):  # type: ignore[misc]
    OFP_VERSIONS = [ofp.OFP_VERSION]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.switches: dict[int, Any] = {}
        self.toward: dict[int, dict[int, int]] = {}  # By switch: its neighbours' ports to it.
        self.hosts: dict[str, tuple[int, int]] = {}
        self.installed: dict[tuple[int, str], int] = {}

    @set_ev_cls(event.EventSwitchEnter)  # type: ignore[misc]
    def switch_entered(self, entered: Any) -> None:
        switch = entered.switch.dp
        self.switches[switch.id] = switch
        self.toward.setdefault(switch.id, {})
        self.install(switch.id, parser.OFPMatch(eth_type=0x0806), ofp.OFPP_CONTROLLER, priority=0)

    @set_ev_cls([event.EventLinkAdd, event.EventLinkDelete])  # type: ignore[misc]
    def link_changed(self, change: Any) -> None:
        source, destination = change.link.src, change.link.dst
        if isinstance(change, event.EventLinkAdd):
            self.toward[destination.dpid][source.dpid] = source.port_no
        else:
            self.toward[destination.dpid].pop(source.dpid, None)
        self.route()
        self.logger.info("%d one-way links", sum(map(len, self.toward.values())))

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)  # type: ignore[misc]
    def packet_arrived(self, arrival: Any) -> None:
        message = arrival.msg
        if message.data[12:14] == b"\x08\x06":
            place = (message.datapath.id, message.match["in_port"])
            self.hosts[message.data[6:12].hex(":")] = place
            self.route()
            self.logger.info("%d hosts", len(self.hosts))

    def route(self) -> None:
        for mac, (home, host_port) in self.hosts.items():
            exits, queue = {home: host_port}, deque([home])
            while queue:
                for neighbour, port in sorted(self.toward[queue.popleft()].items()):
                    if neighbour not in exits:
                        exits[neighbour] = port
                        queue.append(neighbour)
            for switch, port in exits.items():
                if self.installed.get((switch, mac)) != port:
                    self.installed[switch, mac] = port
                    self.install(switch, parser.OFPMatch(eth_dst=mac), port, priority=1)

    def install(self, switch_id: int, match: Any, port: int, priority: int) -> None:
        switch = self.switches[switch_id]
        output = parser.OFPActionOutput(port, ofp.OFPCML_NO_BUFFER)
        instructions = [parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, [output])]
        switch.send_msg(
            parser.OFPFlowMod(switch, priority=priority, match=match, instructions=instructions))
