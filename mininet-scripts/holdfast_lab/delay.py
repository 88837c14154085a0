"""Propagation delay on a host's link, on kernels with or without netem."""

import fcntl
import socket
import struct
import subprocess
import sys

from holdfast_lab import delay_relay
from holdfast_lab.capture import ETH_P_ALL, PACKET_IGNORE_OUTGOING, SOL_PACKET
from holdfast_lab.host import Host
from holdfast_lab.ovs import SO_RCVBUFFORCE, SO_SNDBUFFORCE

TUNSETIFF = 0x400454CA
TAP_WITHOUT_HEADER = 0x1002
TAP = "far0"
NOBODY = "02:00:00:00:00:01"


def move_away(host: Host, one_way_ms: float) -> None:
    """Delays all that the host sends and receives. Good for some tens of Mbit/s.

    Its addresses move to a tap, and a relay stands between that and its cable.
    """
    with host.entered():
        tap = open("/dev/net/tun", "r+b", buffering=0)
    with tap, host.socket(socket.AF_PACKET, socket.SOCK_RAW) as cable:
        fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", TAP.encode(), TAP_WITHOUT_HEADER))
        host.run("sysctl", f"net.ipv6.conf.{host.interface}.disable_ipv6=1")
        host.run("ip", "-batch", "-", stdin=f"""
            address flush dev {host.interface}
            link set {host.interface} address {NOBODY} arp off promisc on
            link set {TAP} address {host.mac} up
            address add {host.ip}/8 dev {TAP}
            address add {host.ip6}/64 dev {TAP} nodad
            """.strip() + "\n")
        cable.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
        cable.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 8 << 20)
        cable.setsockopt(socket.SOL_SOCKET, SO_SNDBUFFORCE, 8 << 20)
        with host.entered():
            cable.bind((host.interface, ETH_P_ALL))
        descriptors = (tap.fileno(), cable.fileno())
        relay = subprocess.Popen(
            [sys.executable, "-I", "-S", delay_relay.__file__, *map(str, descriptors),
             str(one_way_ms / 1000)], pass_fds=descriptors, start_new_session=True)

    def stop() -> None:
        relay.kill()
        relay.wait()

    host.on_close(stop)
