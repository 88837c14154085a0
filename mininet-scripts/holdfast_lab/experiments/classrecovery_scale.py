"""Time to restore many Bronze flows that were all on the failed link."""

import argparse
import contextlib
import socket
import struct
import time
from typing import NamedTuple, Optional

from holdfast_lab import Daemon, Lab, LabError, Network, wait_equal
from holdfast_lab.classrecovery import (PORTS, ManyFlows, config, paper_network, state,
                                        wait_recovery)
from holdfast_lab.experiments._cores import give_separate_cores
from holdfast_lab.output import detail, percentile, plot, step, table
from holdfast_lab.ovs import SO_RCVBUFFORCE

RATE = 1000  # Packets a second, shared in turn among the flows.
NUMBER = struct.Struct("!I")


class Run(NamedTuple):
    confirmed_ms: float
    last_loss_ms: float  # When the last packet that did not arrive was sent.


class Traffic:
    def __init__(self, network: Network, flows: int) -> None:
        self._flows = flows
        self._sender = ManyFlows(network.hosts["h1"], network.hosts["h11"], PORTS["bronze"])
        self._receiver = network.hosts["h11"].socket()
        self._receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
        self._receiver.bind(("", PORTS["bronze"]))
        self._receiver.settimeout(0.2)
        self._sent_at: list[float] = []

    def send(self, count: int) -> None:
        start = time.monotonic()
        for index in range(count):
            time.sleep(max(0, start + index / RATE - time.monotonic()))
            number = len(self._sent_at)
            self._sent_at.append(time.time())
            self._sender.send(number % self._flows, NUMBER.pack(number))

    def last_loss(self) -> Optional[float]:
        """When the last lost packet was sent. Ends the traffic."""
        missing = set(range(len(self._sent_at)))
        with self._receiver, contextlib.suppress(TimeoutError):
            while True:
                missing.discard(NUMBER.unpack(self._receiver.recv(64))[0])
        return self._sent_at[max(missing)] if missing else None


def restore(network: Network, daemon: Daemon, flows: int) -> Run:
    wait_equal(lambda: len(state(daemon)["flows"]), 0, "the last run's flows to end")
    traffic = Traffic(network, flows)
    traffic.send(flows)
    daemon.wait_settled()
    traffic.send(flows)
    with network.cut("s3", "s7") as fault:
        traffic.send(RATE)
        recovery = wait_recovery(daemon, fault, "bronze")
    if recovery.flows != flows:
        raise LabError(f"{recovery.flows} flows were restored, not {flows}")
    last_loss = traffic.last_loss() or fault.started
    daemon.wait_discovered(network)
    return Run(recovery.repair_ms, (last_loss - fault.started) * 1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flows", type=int, nargs="+", default=[1000, 100, 10])
    parser.add_argument("--runs", type=int, default=3, help="for each number of flows")
    parser.add_argument("--share-cores", action="store_true",
                        help="let the controller and the emulated network use the same cores")
    options = parser.parse_args()
    if options.runs < 1 or not all(1 <= flows <= 2000 for flows in options.flows):
        parser.error("--runs must be at least 1, and --flows from 1 to 2000")
    results = {}
    with Lab() as lab:
        # With fixed costs every flow takes the shortest path: s1, s3, s7.
        settings = config("cost: fixed, idle-timeout: 3s")
        network, daemon = lab.start(paper_network(1), settings, static_arp=True, ipv6=False)
        if not options.share_cores:
            give_separate_cores(daemon)
        for flows in options.flows:
            step(f"{flows} flows")
            results[flows] = [restore(network, daemon, flows) for _ in range(options.runs)]
            detail(", ".join(f"{run.confirmed_ms:.0f}" for run in results[flows]) + " ms")

    rows = [(flows, *(percentile(column, rank) for column in zip(*runs) for rank in (50, 100)))
            for flows, runs in sorted(results.items())]
    table(["Flows", "Confirmed (ms), median", "Slowest", "Last loss (ms), median", "Latest"], rows,
          save_as="classrecovery-scale")
    with plot("classrecovery-scale") as axes:
        counts, confirmed, _, last_loss, _ = zip(*rows)
        axes.plot(counts, confirmed, "o-", label="All rules confirmed")
        axes.plot(counts, last_loss, "s-", label="Last packet lost")
        axes.set(xlabel="Bronze flows on the link", ylabel="ms after the cut", ylim=(0, None))
        axes.legend()
