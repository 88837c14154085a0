"""Benchmark: outage after carrier loss, under forwarding and under os-ken."""
# needs: peers

import argparse
import time
from statistics import median
from typing import Optional

from holdfast_lab import Lab, Network, Probe, ProbeReport
from holdfast_lab.experiments._controllers import CONTROLLERS, Controller
from holdfast_lab.lab import wait_listening
from holdfast_lab.output import plot, step, table


def cut_once(network: Network, controller: Controller, hop: Optional[int]) -> ProbeReport:
    """Cuts one link of a stream's path or, with no `hop`, a link that is nowhere near it."""
    hosts = list(network.hosts.values())
    with Probe(hosts[0], hosts[len(hosts) // 2]) as probe:
        path = probe.path()
        if hop is None:
            link = next(each for each in network.working_links()
                        if each.a not in path and each.b not in path)
        else:
            hop %= len(path) - 1
            link = network.link(path[hop], path[hop + 1])
        time.sleep(0.3)  # Lets the work of setting up die down.
        mark = probe.mark()
        with network.cut(link):
            time.sleep(0.2)  # Polling now would take CPU from the repair.
            probe.wait_for(20)
            report = probe.stop(since=mark)
    controller.wait_discovered(network)
    return report


def one_start(network: Network, name: str, start: int, cuts: int) -> list[ProbeReport]:
    """The last cut is off the path, and so shows what Open vSwitch itself takes."""
    with Lab() as lab:
        controller = CONTROLLERS[name](lab)
        wait_listening(6653)
        network.connect()
        controller.wait_discovered(network)
        controller.learn_hosts(network)
        return [cut_once(network, controller, hop) for hop in [*range(start, start + cuts), None]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--topology", default="fattree:4")
    parser.add_argument("--starts", type=int, default=15, help="fresh starts of each controller")
    parser.add_argument("--cuts", type=int, default=3, help="cuts after each start")
    options = parser.parse_args()
    if options.starts < 1 or options.cuts < 2:
        parser.error("needs at least 1 start and 2 cuts")

    runs: dict[str, list[list[ProbeReport]]] = {name: [] for name in CONTROLLERS}
    with Network(options.topology, static_arp=True) as network:
        for start in range(options.starts):
            for name in CONTROLLERS:
                runs[name].append(one_start(network, name, start, options.cuts))
                network.disconnect()
                step(f"{name}, start {start + 1}: "
                     + ", ".join(f"{cut.longest_gap_ms:.1f}" for cut in runs[name][-1]) + " ms")

    samples = {}
    for name, starts in runs.items():
        samples[f"{name}, first"] = [cuts[0] for cuts in starts]
        samples[f"{name}, later"] = [cut for cuts in starts for cut in cuts[1:-1]]
        samples[f"{name}, off the path"] = [cuts[-1] for cuts in starts]
    gaps = {label: [cut.longest_gap_ms for cut in cuts] for label, cuts in samples.items()}
    table(["Controller and cut", "Cuts", "Lost, median", "Longest gap, median (ms)", "Least (ms)",
           "Most (ms)"],
          [(label, len(values), median(cut.lost for cut in samples[label]), median(values),
            min(values), max(values)) for label, values in gaps.items()], save_as="outage")
    with plot("outage", columns=2) as (left, right):
        left.boxplot(list(gaps.values()), labels=list(gaps), vert=False)
        left.set(title=f"Carrier loss on {options.topology}", xlabel="Longest gap (ms)")
        right.boxplot([[cut.lost for cut in cuts] for cuts in samples.values()],
                      labels=[""] * len(samples), vert=False)
        right.set(xlabel="Packets lost, of 1,000 a second")
