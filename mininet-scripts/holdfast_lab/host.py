"""An emulated host: a network namespace with one interface."""

import contextlib
import ctypes
import functools
import ipaddress
import os
import socket
import subprocess
from typing import Callable, Iterator

from holdfast_lab import frames
from holdfast_lab.capture import Capture
from holdfast_lab.commands import SLOWNESS, run
from holdfast_lab.process import Process
from holdfast_lab.topology import Port, number

CLONE_NEWNET = 0x40000000
Socket = socket.socket


def mac_address(name: str) -> str:
    return number(name).to_bytes(6, "big").hex(":")


def ipv4_address(name: str) -> str:
    return str(ipaddress.IPv4Address("10.0.0.0") + number(name))


def ipv6_address(name: str) -> str:
    return str(ipaddress.IPv6Address("fd00::") + number(name))


def _set_namespace(descriptor: int) -> None:
    if ctypes.CDLL(None, use_errno=True).setns(descriptor, CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


class Host:
    def __init__(self, name: str, pid: int, on_close: Callable[[Callable[[], None]], object]):
        self.name = name
        self.mac = mac_address(name)
        self.ip = ipv4_address(name)
        self.ip6 = ipv6_address(name)
        self.interface = Port(name, 0).interface
        self.on_close = on_close  # Registers what to undo when the network ends.
        self._namespace = f"/proc/{pid}/ns/net"

    def address(self, ipv6: bool = False) -> str:
        return self.ip6 if ipv6 else self.ip

    def command(self, *words: object) -> list[str]:
        """The argument list that runs a program on this host."""
        return ["nsenter", f"--net={self._namespace}", *map(str, words)]

    def run(self, *words: object, stdin: str = "", check: bool = True, timeout: float = 60) -> str:
        return run(*self.command(*words), stdin=stdin, check=check, timeout=timeout)

    def spawn(self, *words: object) -> Process:
        process = Process(self.command(*words))
        self.on_close(process.kill)
        return process

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Puts the calling thread on this host. Sockets made meanwhile stay there."""
        with open("/proc/thread-self/ns/net") as home, open(self._namespace) as there:
            _set_namespace(there.fileno())
            try:
                yield
            finally:
                _set_namespace(home.fileno())

    def socket(self, family: int = socket.AF_INET, kind: int = socket.SOCK_DGRAM) -> Socket:
        with self.entered():
            made = Socket(family, kind)
        self.on_close(made.close)
        return made

    def ping(self, other: "Host", ipv6: bool = False, size: int = 56, timeout: int = 10) -> bool:
        """Whether one of the unfragmented requests sent within `timeout` seconds is answered."""
        command = self.command("ping", "-n", "-c", 1, "-i", 0.5, "-w", timeout * SLOWNESS,
                               "-M", "do", "-s", size, other.address(ipv6))
        return subprocess.run(command, capture_output=True).returncode == 0

    def capture(self) -> Capture:
        """Starts recording the frames that arrive."""
        with self.entered():
            capture = Capture(self.interface)
        self.on_close(capture.close)
        return capture

    def send_frame(self, frame: bytes) -> None:
        self._raw_socket.sendto(frame, (self.interface, 0))

    @functools.cached_property
    def _raw_socket(self) -> Socket:
        """Kept, because closing a packet socket takes many milliseconds."""
        return self.socket(socket.AF_PACKET, socket.SOCK_RAW)

    def announce(self) -> None:
        """Sends a gratuitous ARP request."""
        self.send_frame(frames.arp_request(self.mac, self.ip, self.ip))

    def __repr__(self) -> str:
        return self.name
