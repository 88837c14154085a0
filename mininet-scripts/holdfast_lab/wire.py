"""One end of a cable: its faults and its rate limit."""

import fcntl
import socket
import struct
from typing import Callable

from holdfast_lab.topology import Link

SIOCGIFFLAGS = 0x8913
SIOCSIFFLAGS = 0x8914
IFF_UP = 1
IFREQ = struct.Struct("16sH22x")


class Wire:
    """Counts its faults, so that overlapping ones can be undone in any order."""

    def __init__(self, interface: str, link: Link, run: Callable[..., str]) -> None:
        self._interface = interface
        self._link = link
        self._run = run  # Runs a program in the interface's namespace.
        self._cuts = 0
        self._silences = 0

    @property
    def faulty(self) -> bool:
        return self._cuts > 0 or self._silences > 0

    def cut(self, change: int) -> None:
        """Adds (+1) or removes (-1) a carrier fault. Only for a switch's end."""
        self._cuts += change
        # No program is started, so that the moment of the fault is known and costs no CPU.
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
            name = self._interface.encode()
            _, flags = IFREQ.unpack(fcntl.ioctl(control, SIOCGIFFLAGS, IFREQ.pack(name, 0)))
            flags = flags & ~IFF_UP if self._cuts else flags | IFF_UP
            fcntl.ioctl(control, SIOCSIFFLAGS, IFREQ.pack(name, flags))

    def silence(self, change: int) -> None:
        """Adds or removes a fault that drops all that this end sends, after any tc program."""
        self._silences += change
        if self._link.mbps:
            self._tc(self._queue())
        elif self._silences:
            self._tc(f"qdisc replace dev {self._interface} root pfifo limit 0")
        else:
            self._tc(f"qdisc replace dev {self._interface} root noqueue")

    def shape(self) -> None:
        """Sets the queueing discipline, which Open vSwitch removes when it takes a port."""
        if self._link.mbps:
            device = f"dev {self._interface}"
            self._run("tc", "qdisc", "del", "dev", self._interface, "root", check=False)
            self._tc(f"qdisc add {device} root handle 1: htb default 1",
                     f"class add {device} parent 1: classid 1:1 htb rate {self._link.mbps}mbit"
                     " burst 15k cburst 15k quantum 1600",
                     self._queue())
        elif self._silences:
            self.silence(0)

    def _queue(self) -> str:
        limit = 0 if self._silences else self._link.queue
        return f"qdisc replace dev {self._interface} parent 1:1 handle 10: pfifo limit {limit}"

    def _tc(self, *commands: str) -> None:
        self._run("tc", "-batch", "-", stdin="\n".join(commands) + "\n")
