"""Routes by shortest path over the links that os-ken's own LLDP finds, and never repairs a path."""

from typing import Any

from os_ken.base import app_manager
from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls
from os_ken.lib.packet import ethernet
from os_ken.topology import event

from osken_apps import base

app_manager.require_app("os_ken.topology.switches")

Port = tuple[int, int]


class Router(base.App):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.switches: dict[int, Any] = {}
        self.links: dict[Port, Port] = {}
        self.inner_ports: set[Port] = set()
        self.hosts: dict[str, Port] = {}

    @set_ev_cls([event.EventSwitchEnter, event.EventSwitchReconnected])  # type: ignore[misc]
    def switch_came(self, news: Any) -> None:
        self.switches[news.switch.dp.id] = news.switch.dp
        base.ask_about_the_rest(news.switch.dp)

    @set_ev_cls([event.EventLinkAdd, event.EventLinkDelete])  # type: ignore[misc]
    def link_changed(self, news: Any) -> None:
        near, far = ((end.dpid, end.port_no) for end in (news.link.src, news.link.dst))
        if isinstance(news, event.EventLinkAdd):
            self.links[near] = far
            self.inner_ports |= {near, far}
        else:
            self.links.pop(near, None)
        base.say("links:", *sorted(f"s{a[0]}>s{b[0]}" for a, b in self.links.items()))

    @set_ev_cls(ofp_event.EventOFPPortStatus, MAIN_DISPATCHER)  # type: ignore[misc]
    def port_changed(self, news: Any) -> None:
        port = news.msg.desc
        base.say(f"port s{news.msg.datapath.id}:{port.port_no}", "down" if port.state & 1 else "up")

    @set_ev_cls(ofp_event.EventOFPErrorMsg, MAIN_DISPATCHER)  # type: ignore[misc]
    def refused(self, news: Any) -> None:
        base.say("error", news.msg.type, news.msg.code)

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)  # type: ignore[misc]
    def packet_came(self, news: Any) -> None:
        message = news.msg
        header = ethernet.ethernet.parser(message.data)[0]
        base.say(f"packet from {header.src} of type {header.ethertype:#06x}")
        if header.ethertype == 0x88CC:
            return
        here = (message.datapath.id, base.in_port(message))
        if here not in self.inner_ports:
            self.hosts.setdefault(header.src, here)
        if header.dst in self.hosts:
            self.route_to(header.dst)
            number, port = self.hosts[header.dst]
            base.send(self.switches[number], message.data, [port])
        elif here not in self.inner_ports:
            for number, switch in self.switches.items():
                ports = [port for port in switch.ports if port < base.ofp.OFPP_MAX
                         and (number, port) not in self.inner_ports | {here}]
                base.send(switch, message.data, ports)

    def route_to(self, mac: str) -> None:
        """Gives every switch a rule, spreading out from the host's."""
        hops = [self.hosts[mac]]
        for switch, port in hops:
            base.add_rule(self.switches[switch], 10, [base.output(port)], eth_dst=mac)
            for near, far in sorted(self.links.items()):
                if far[0] == switch and all(near[0] != reached for reached, _ in hops):
                    hops.append(near)
