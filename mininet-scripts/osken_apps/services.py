"""The small services of FlowBricks' evaluation, one to a process, as $SERVICE says."""

import os
from typing import Any

from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls
from os_ken.lib.packet import arp, ethernet, ipv4, packet

from osken_apps import base
from osken_apps.base import ofp, output, set_field

ARP, IP, UDP = 0x0806, 0x0800, 17
BLOCKED_PORT = 2323
MARKED_PORT, DSCP = 5001, 46
SERVICE_ADDRESS, SERVER_ADDRESS = "10.0.0.100", "10.0.0.2"


def access_control(switch: Any) -> None:
    """Drops one UDP port, and lets all else be forwarded as usual."""
    base.add_rule(switch, 20, [], eth_type=IP, ip_proto=UDP, udp_dst=BLOCKED_PORT)
    base.add_rule(switch, 10, [output(ofp.OFPP_NORMAL)])


def quality_of_service(switch: Any) -> None:
    """Marks one UDP port, through the action set where there is one."""
    base.add_rule(switch, 10, [set_field("ip_dscp", DSCP)], write=True,
                  eth_type=IP, ip_proto=UDP, udp_dst=MARKED_PORT)


def address_rewriting(switch: Any) -> None:
    base.add_rule(switch, 10, [set_field("ipv4_dst", SERVER_ADDRESS)],
                  eth_type=IP, ipv4_dst=SERVICE_ADDRESS)


def inspection(switch: Any) -> None:
    base.add_rule(switch, 10, [output(ofp.OFPP_CONTROLLER)])


def arp_responder(switch: Any) -> None:
    base.add_rule(switch, 10, [output(ofp.OFPP_CONTROLLER)], eth_type=ARP)


SERVICES = {"ac": access_control, "qos": quality_of_service, "nat": address_rewriting,
            "dpi": inspection, "arpr": arp_responder}


class Service(base.App):
    service = os.environ.get("SERVICE", "")

    @set_ev_cls(ofp_event.EventOFPStateChange, MAIN_DISPATCHER)  # type: ignore[misc]
    def switch_came(self, news: Any) -> None:
        SERVICES[self.service](news.datapath)
        news.datapath.send_barrier()

    @set_ev_cls(ofp_event.EventOFPBarrierReply, MAIN_DISPATCHER)  # type: ignore[misc]
    def rules_confirmed(self, news: Any) -> None:
        base.say(f"ready s{news.msg.datapath.id}")

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)  # type: ignore[misc]
    def packet_came(self, news: Any) -> None:
        if self.service not in ("dpi", "arpr"):
            return
        headers = packet.Packet(news.msg.data)
        if ip := headers.get_protocol(ipv4.ipv4):
            base.say(f"saw IP for {ip.dst} with DSCP {ip.tos >> 2}")
        elif (request := headers.get_protocol(arp.arp)) and request.opcode == arp.ARP_REQUEST:
            base.say(f"saw ARP for {request.dst_ip}")
            if self.service == "arpr" and request.dst_ip != request.src_ip:
                base.send(news.msg.datapath, answer(request), [base.in_port(news.msg)])


def answer(request: Any) -> bytes:
    """In the lab, the last byte of a host's IP address is that of its MAC address."""
    address = SERVER_ADDRESS if request.dst_ip == SERVICE_ADDRESS else request.dst_ip
    mac = f"00:00:00:00:00:{int(address.split('.')[-1]):02x}"
    reply = ethernet.ethernet(request.src_mac, mac, ARP) / arp.arp_ip(
        arp.ARP_REPLY, mac, request.dst_ip, request.src_mac, request.src_ip)
    reply.serialize()
    return bytes(reply.data)
