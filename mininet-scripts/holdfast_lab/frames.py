"""Builds the few Ethernet frames that the lab sends by hand."""

import socket
import struct

BROADCAST = "ff:ff:ff:ff:ff:ff"
ARP = 0x0806
LLDP = 0x88CC
EXPERIMENTAL = 0x88B5


def mac_bytes(mac: str) -> bytes:
    return bytes.fromhex(mac.replace(":", ""))


def ethernet(destination: str, source: str, ethertype: int, payload: bytes = b"") -> bytes:
    header = mac_bytes(destination) + mac_bytes(source) + struct.pack("!H", ethertype)
    return (header + payload).ljust(60, b"\0")


def ethertype(frame: bytes) -> int:
    return int.from_bytes(frame[12:14], "big")


def arp_request(mac: str, ip: str, target_ip: str) -> bytes:
    body = struct.pack("!HHBBH6s4s6s4s", 1, 0x0800, 6, 4, 1, mac_bytes(mac), socket.inet_aton(ip),
                       bytes(6), socket.inet_aton(target_ip))
    return ethernet(BROADCAST, mac, ARP, body)
