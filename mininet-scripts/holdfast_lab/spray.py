"""A k=4 fat tree with rate-limited links, under the spray app."""

import contextlib
import time
from dataclasses import replace
from typing import Iterable, Sequence

from holdfast_lab import shapes
from holdfast_lab.commands import run
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.lab import Lab
from holdfast_lab.topology import Topology
from holdfast_lab.transfer import Transfer
from holdfast_lab.waiting import wait_equal

CORES = ("s1", "s2", "s3", "s4")
QUEUE = 100
PAYLOAD_SHARE = 1448 / 1514  # Of a full frame, with TCP timestamps.


def pod(host: str) -> int:
    return (int(host[1:]) - 1) // 4


class FatTree:
    def __init__(self, lab: Lab, mbps: int, core_mbps: int, agent: bool = True) -> None:
        """Links to the core switches have `core_mbps`, and all others `mbps`."""
        self.mbps, self.core_mbps = mbps, core_mbps
        topology = Topology([
            replace(link, mbps=core_mbps if link.b in CORES else mbps, queue=QUEUE)
            for link in shapes.fattree(4).links])
        core_ports = [port for link in topology.links if link.b in CORES for port in link.ends]
        self._capacities = ", ".join([f"default: {mbps}Mbps", *(
            f'"{port.node}:{port.number}": {core_mbps}Mbps' for port in core_ports)])
        self.network, self.daemon = lab.start(topology, self.config("mode: packet"),
                                              static_arp=True, ipv6=False)
        self.hosts = self.network.hosts
        if agent:
            self.attach_agent()

    def config(self, settings: str) -> str:
        return f"network: {{capacities: {{{self._capacities}}}}}\napps: {{spray: {{{settings}}}}}\n"

    def configure(self, settings: str) -> None:
        self.daemon.wait_log("Reloaded the configuration",
                             since=self.daemon.reload(self.config(settings)))
        self.daemon.wait_settled()

    def attach_agent(self) -> None:
        ports = [port.interface for link in self.network.links if link.joins_switches
                 for port in link.ends]
        run(HOLDFAST, "agent", "attach", "spray", "--port", ",".join(ports))
        wait_equal(lambda: len(self.daemon.get("apps/spray")["portsWithoutAgent"]), 0,
                   "every agent to be briefed")

    def through_cores(self, destination: str) -> list[int]:
        """The bytes that each core switch has sent toward a host's pod."""
        return [self.network.sent(self.network.links_of(core)[pod(destination)].port(core), "bytes")
                for core in CORES]

    def throughputs(self, pairs: Iterable[Sequence[str]], seconds: float,
                    warm_up: float = 1.5) -> list[float]:
        """Runs TCP between all the pairs at once, and returns each one's Mbit/s."""
        with contextlib.ExitStack() as running:
            transfers = [running.enter_context(
                Transfer(self.hosts[source], self.hosts[destination], congestion="cubic"))
                for source, destination in pairs]
            time.sleep(warm_up)
            start = time.time()
            time.sleep(seconds)
            rates = [transfer.report(since=start).mbps for transfer in transfers]
        return rates
