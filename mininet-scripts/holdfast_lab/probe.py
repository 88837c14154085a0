"""A stream of numbered UDP datagrams that shows what a failure costs."""

import contextlib
import mmap
import os
import socket
import struct
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from typing import NamedTuple, Optional, Sequence

from holdfast_lab import probe_sender
from holdfast_lab.capture import Capture
from holdfast_lab.commands import LabError
from holdfast_lab.host import Host
from holdfast_lab.ovs import SO_RCVBUFFORCE, SO_SNDBUFFORCE
from holdfast_lab.probe_sender import HEADER, SENT, STOP
from holdfast_lab.topology import Port
from holdfast_lab.waiting import TIMEOUT, wait_until

SO_TIMESTAMPNS = 35
TIMESPEC = struct.Struct("ll")


class Arrival(NamedTuple):
    number: int
    time: float  # The kernel's timestamp, on the clock of time.time().


@dataclass(frozen=True)
class ProbeReport:
    sent: int
    received: int  # Each number counts once.
    duplicates: int
    reordered: int  # First copies that came after a higher number.
    longest_gap_ms: float  # The longest time with no arrival.

    @property
    def lost(self) -> int:
        return self.sent - self.received

    @staticmethod
    def of(arrivals: Sequence[Arrival], numbers: range, rate: float) -> "ProbeReport":
        """Sums up the datagrams with these numbers, and the gap that leads to the first."""
        seen: set[int] = set()
        copies = reordered = 0
        highest, gap = -1, 0.0
        for index, (number, moment) in enumerate(arrivals):
            if number in numbers:
                copies += 1
                reordered += number < highest and number not in seen
                highest = max(highest, number)
                seen.add(number)
                gap = max(gap, moment - arrivals[max(index - 1, 0)].time)
        if len(seen) < len(numbers):  # A gap at either end has no arrival to measure it by.
            leading = min(seen, default=numbers.stop) - numbers.start
            trailing = numbers.stop - 1 - max(seen, default=numbers.stop)
            gap = max(gap, leading / rate, trailing / rate)
        return ProbeReport(len(numbers), len(seen), copies - len(seen), reordered, gap * 1000)

    def __str__(self) -> str:
        return (f"{self.sent} sent, {self.lost} lost, {self.duplicates} duplicated, "
                f"{self.reordered} reordered, longest gap {self.longest_gap_ms:.1f} ms")


class Probe:
    """Starts sending at once, and ends at `stop`, after `seconds`, or with the network."""

    def __init__(self, source: Host, destination: Host, *, rate: float = 1000, port: int = 0,
                 source_port: int = 0, size: int = 64, ipv6: bool = False, tos: int = 0,
                 seconds: float = 300) -> None:
        """`size` is that of the UDP payload. A port of 0 is any free one."""
        if size < HEADER.size or rate <= 0:
            raise LabError(f"A probe needs a positive rate and a size of at least {HEADER.size}")
        self.source, self.destination, self.rate = source, destination, rate
        self.arrivals: list[Arrival] = []
        self._token = os.urandom(8)
        self._highest = -1
        family = socket.AF_INET6 if ipv6 else socket.AF_INET
        self._receiver = destination.socket(family)
        self._receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
        self._receiver.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self._receiver.setblocking(False)
        self._receiver.bind(("", port))
        self.port: int = self._receiver.getsockname()[1]

        with source.socket(family) as sender, open(os.memfd_create("probe"), "r+b") as memory:
            sender.setsockopt(socket.SOL_SOCKET, SO_SNDBUFFORCE, 8 << 20)
            if ipv6:
                sender.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_TCLASS, tos)
            else:
                sender.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, tos)
            sender.setblocking(False)
            sender.bind(("", source_port))
            self.source_port: int = sender.getsockname()[1]
            memory.truncate(16)
            self._shared = memoryview(mmap.mmap(memory.fileno(), 0)).cast("Q")
            descriptors = (sender.fileno(), memory.fileno())
            arguments = (*descriptors, destination.address(ipv6), self.port, self._token.hex(),
                         size, rate, round(rate * seconds))
            self._sender = subprocess.Popen(
                [sys.executable, "-I", "-S", probe_sender.__file__, *map(str, arguments)],
                pass_fds=descriptors, start_new_session=True)
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        source.on_close(self.close)

    def mark(self) -> int:
        """The number of the next datagram, for `report(since=...)`."""
        return self._shared[SENT]

    def wait_for(self, count: int = 100, timeout: float = TIMEOUT) -> None:
        """Waits until `count` of the datagrams sent from now on have arrived."""
        first, position = self.mark(), len(self.arrivals)
        seen: set[int] = set()

        def enough() -> bool:
            nonlocal position
            fresh = self.arrivals[position:]
            position += len(fresh)
            seen.update(arrival.number for arrival in fresh if arrival.number >= first)
            return len(seen) >= count

        wait_until(enough, f"{count} datagrams of {self}", timeout)

    def wait_dead(self, count: int = 300, timeout: float = TIMEOUT) -> None:
        """Waits until the latest `count` datagrams, all sent from now on, have not arrived."""
        first = self.mark()
        wait_until(lambda: self.mark() - max(first, self._highest + 1) >= count,
                   f"{self} to lose {count} datagrams in a row", timeout)

    def wait_finished(self) -> ProbeReport:
        """Waits until the probe's `seconds` are over, and reports."""
        self._sender.wait()
        return self.stop()

    def report(self, since: int = 0) -> ProbeReport:
        """Reports on the datagrams from a mark up to now. The stream goes on."""
        numbers = range(since, self.mark())
        self._await_stragglers(numbers.stop - 1)
        return ProbeReport.of(list(self.arrivals), numbers, self.rate)

    def stop(self, since: int = 0) -> ProbeReport:
        self._stop_sender()
        report = self.report(since)
        self.close()
        return report

    def hops(self) -> list[Port]:
        """The switch ports by which one delivered datagram came in, in order, tagged or not."""
        with Capture() as capture:
            first = self.mark()
            self.wait_for(3)
            number = next(arrival.number for arrival in self.arrivals if arrival.number >= first)
            wanted = HEADER.pack(self._token, number)
            names = [seen.interface for seen in capture.sightings() if wanted in seen.frame]
        return [Port(node, int(port)) for node, port in (name.split("-eth") for name in names)]

    def path(self) -> list[str]:
        """The switches that one delivered datagram really crossed, such as ["s1", "s4", "s3"]."""
        return [port.node for port in self.hops()]

    def close(self) -> None:
        self._stop_sender()
        self._closing.set()
        self._reader.join()
        self._receiver.close()

    def _stop_sender(self) -> None:
        self._shared[STOP] = 1
        self._sender.wait()

    def _await_stragglers(self, last: int) -> None:
        """What is still on its way is not lost. Only a stream that has died waits long."""
        with contextlib.suppress(LabError):
            wait_until(lambda: self._highest >= last or self._closing.is_set(), "the last", 2)
        time.sleep(0.03)  # Copies and reordered datagrams trail the last one.

    def _read(self) -> None:
        # Reading in batches is cheap, and the kernel's timestamps stay exact.
        while not self._closing.wait(0.005):
            while arrival := self._receive():
                self.arrivals.append(arrival)
                self._highest = max(self._highest, arrival.number)

    def _receive(self) -> Optional[Arrival]:
        with contextlib.suppress(BlockingIOError):
            while not self._closing.is_set():
                data, ancillary, _, _ = self._receiver.recvmsg(HEADER.size, 64)
                if data.startswith(self._token):
                    seconds, nanoseconds = TIMESPEC.unpack(ancillary[0][2])
                    return Arrival(HEADER.unpack(data)[1], seconds + nanoseconds / 1e9)
        return None

    def __enter__(self) -> "Probe":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __str__(self) -> str:
        return f"the probe from {self.source} to {self.destination}"
