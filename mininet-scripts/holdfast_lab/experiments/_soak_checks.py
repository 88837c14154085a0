"""What must hold after every step of the soak."""

import contextlib
import itertools
import os
import re
from pathlib import Path
from typing import NamedTuple

from holdfast_lab import Daemon, LabError, Network, run, wait_equal, wait_until

GOLD_PORT, SILVER_PORT, OTHER_PORT = PORTS = (5001, 5002, 5003)


class Resources(NamedTuple):
    heap_mb: float
    direct_mb: float
    threads: int


class Checks:
    def __init__(self, network: Network, daemon: Daemon) -> None:
        self._network, self._daemon = network, daemon
        self._sockets = {}
        for host, port in itertools.product(network.hosts, PORTS):
            self._sockets[host, port] = made = network.hosts[host].socket()
            made.setblocking(False)
            made.bind(("", port))

    def _connected_pairs(self) -> list[tuple[str, str]]:
        """Works them out from the cables, not from what the daemon says."""
        network = self._network
        parts = {switch.name: {switch.name} for switch in network.working_switches()}
        for link in network.working_links():
            joined = parts[link.a] | parts[link.b]
            parts.update(dict.fromkeys(joined, joined))
        return [(a, b) for a, b in itertools.permutations(network.hosts, 2)
                if network.attachment(b).node in parts.get(network.attachment(a).node, ())]

    def reachability(self) -> int:
        """Sends datagrams of each class between connected hosts until all arrive."""
        token = os.urandom(4).hex()
        missing = {(a, b, port) for a, b in self._connected_pairs() for port in PORTS}
        count = len(missing)

        def still_missing() -> list[tuple[str, str, int]]:
            for (host, port), receiver in self._sockets.items():
                with contextlib.suppress(BlockingIOError):
                    while words := receiver.recv(64).decode().split():
                        if words[0] == token:
                            missing.discard((words[1], host, port))
            for a, b, port in missing:
                with contextlib.suppress(OSError):  # Its port may only just have come up.
                    self._sockets[a, port].sendto(f"{token} {a}".encode(),
                                                  (self._network.hosts[b].ip, port))
            return sorted(missing)

        nothing: list[tuple[str, str, int]] = []
        wait_equal(still_missing, nothing, "every connected pair to be reachable", timeout=30)
        return count

    def repairs(self) -> float:
        """Waits until every switch has been read back, and gives all that audits have put right."""
        daemon = self._daemon
        daemon.wait_settled()
        wanted = daemon.metric("holdfast_audit_repairs_count") + len(daemon.switches()) + 1
        wait_until(lambda: daemon.metric("holdfast_audit_repairs_count") >= wanted, "audits")
        return daemon.metric("holdfast_audit_repairs_sum")

    def no_errors(self) -> None:
        if lines := self._daemon.log_lines(r" ERROR | refused |reports an error"):
            raise LabError("\n".join(lines))

    def resources(self) -> Resources:
        """The heap after a full collection. The JVM counts direct buffers as "Other"."""
        pid = self._daemon.pid
        live = run("jcmd", pid, "GC.class_histogram").split()[-1]
        direct = re.search(r"Other \(reserved=\d+KB, committed=(\d+)KB",
                           run("jcmd", pid, "VM.native_memory"))
        if not direct:
            raise LabError("The JVM does not report its native memory")
        return Resources(int(live) / 1e6, int(direct[1]) / 1e3,
                         len(list(Path(f"/proc/{pid}/task").iterdir())))
