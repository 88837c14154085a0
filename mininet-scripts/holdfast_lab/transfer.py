"""One bounded TCP transfer between two hosts."""

import contextlib
import socket
import struct
import threading
import time
from dataclasses import dataclass
from typing import NamedTuple, Optional

from holdfast_lab.cgroup import Cgroup
from holdfast_lab.commands import LabError
from holdfast_lab.host import Host
from holdfast_lab.waiting import TIMEOUT, wait_until

SO_MAX_PACING_RATE = 47
TCP_CONGESTION = 13
TOTAL_RETRANSMITS = struct.Struct("100xI")  # Within struct tcp_info.
CHUNK = 64 << 10


class Progress(NamedTuple):
    time: float  # On the clock of time.time().
    received: int


@dataclass(frozen=True)
class TransferReport:
    received: int
    seconds: float
    longest_stall_ms: float  # Counts a stall that had not ended, too.
    retransmits: int

    @property
    def mbps(self) -> float:
        return self.received * 8 / self.seconds / 1e6

    def __str__(self) -> str:
        return (f"{self.received / 1e6:.1f} MB at {self.mbps:.1f} Mbit/s, "
                f"longest stall {self.longest_stall_ms:.0f} ms")


class Transfer:
    """Connects at once and sends full-size segments until `stop`, `size` bytes or `seconds`."""

    def __init__(self, source: Host, destination: Host, *, size: Optional[int] = None,
                 seconds: float = 120, mbps: Optional[float] = None, port: int = 0,
                 ipv6: bool = False, download: bool = False, congestion: Optional[str] = None,
                 source_cgroup: Optional[Cgroup] = None,
                 destination_cgroup: Optional[Cgroup] = None) -> None:
        """Data flows from `source`, which also connects, unless this is a `download`."""
        self._name = f"the transfer from {source} to {destination}"
        sender = _stream(source, ipv6, source_cgroup, congestion)
        receiver = _stream(destination, ipv6, destination_cgroup, congestion)
        try:
            if download:
                self._sender = _connect(receiver, sender, source.address(ipv6), port)
                self._receiver = receiver
            else:
                self._sender = sender
                self._receiver = _connect(sender, receiver, destination.address(ipv6), port)
        except OSError as error:
            raise LabError(f"Could not connect {self._name}: {error}") from None
        self._sender.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, CHUNK)
        if mbps:
            self._sender.setsockopt(socket.SOL_SOCKET, SO_MAX_PACING_RATE, round(mbps * 1e6 / 8))
        self.progress = [Progress(time.time(), 0)]
        self._size = size
        self._written = 0
        self._deadline = time.monotonic() + seconds
        self._ended = 0.0
        self._threads = [threading.Thread(target=job, daemon=True)
                         for job in (self._send, self._receive)]
        for thread in self._threads:
            thread.start()
        source.on_close(self.close)

    @property
    def received(self) -> int:
        return self.progress[-1].received

    def wait_for(self, count: int = 500_000, timeout: float = TIMEOUT) -> None:
        """Waits until `count` of the bytes written from now on have arrived."""
        if self._size is not None:
            raise LabError("A transfer with a size may have too few bytes left: use wait_finished")
        goal = self._written + count
        wait_until(lambda: self.received >= goal, f"{count} bytes of {self._name}", timeout)

    def wait_finished(self) -> TransferReport:
        """Waits until `size` bytes have arrived or `seconds` are over, and reports."""
        self._threads[-1].join()
        return self.stop()

    def report(self, since: float = 0) -> TransferReport:
        """Reports on the time from a `time.time()` until now. Retransmits count from the start."""
        end = self._ended or time.time()
        progress = list(self.progress)
        start = max(since, progress[0].time)
        before = max(point.received for point in progress if point.time <= start)
        moments = [start, *(point.time for point in progress if start < point.time < end), end]
        stall = max(later - earlier for earlier, later in zip(moments, moments[1:]))
        info = self._sender.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, TOTAL_RETRANSMITS.size)
        return TransferReport(progress[-1].received - before, end - start, stall * 1000,
                              TOTAL_RETRANSMITS.unpack(info)[0])

    def stop(self, since: float = 0) -> TransferReport:
        report = self.report(since)
        self.close()
        return report

    def close(self) -> None:
        self._deadline = 0
        for thread in self._threads:
            thread.join()
        self._sender.close()
        self._receiver.close()

    def _send(self) -> None:
        chunk = memoryview(bytes(CHUNK))
        self._sender.settimeout(0.05)
        with contextlib.suppress(ConnectionError):
            while time.monotonic() < self._deadline and self._written != self._size:
                left = CHUNK if self._size is None else self._size - self._written
                with contextlib.suppress(TimeoutError):
                    self._written += self._sender.send(chunk[:left])

    def _receive(self) -> None:
        buffer = bytearray(16 * CHUNK)
        self._receiver.settimeout(0.05)
        with contextlib.suppress(ConnectionError):
            while time.monotonic() < self._deadline and self.received != self._size:
                with contextlib.suppress(TimeoutError):
                    count = self._receiver.recv_into(buffer)
                    self.progress.append(Progress(time.time(), self.received + count))
        self._ended = time.time()

    def __enter__(self) -> "Transfer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _stream(host: Host, ipv6: bool, cgroup: Optional[Cgroup],
            congestion: Optional[str]) -> socket.socket:
    with cgroup.entered() if cgroup else contextlib.nullcontext():
        stream = host.socket(socket.AF_INET6 if ipv6 else socket.AF_INET, socket.SOCK_STREAM)
    stream.settimeout(TIMEOUT)
    stream.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    # Closing resets the connection, so that no retransmission outlives the transfer.
    stream.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    if congestion:
        stream.setsockopt(socket.IPPROTO_TCP, TCP_CONGESTION, congestion.encode())
    return stream


def _connect(client: socket.socket, listener: socket.socket, address: str,
             port: int) -> socket.socket:
    """Returns the server's end of the connection."""
    with listener:
        listener.bind(("", port))
        listener.listen(1)
        client.connect((address, listener.getsockname()[1]))
        return listener.accept()[0]
