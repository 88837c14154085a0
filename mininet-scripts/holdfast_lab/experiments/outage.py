"""Benchmark: outage after carrier loss, under forwarding and under os-ken."""
# needs: peers

import argparse
import time
from statistics import median

from holdfast_lab import Lab, Network, Probe
from holdfast_lab.experiments._controllers import CONTROLLERS, Controller
from holdfast_lab.lab import wait_listening
from holdfast_lab.output import plot, step, table


def outage_ms(network: Network, controller: Controller, hop: int) -> float:
    """Cuts one link of a stream's path, and gives the stream's longest gap."""
    hosts = list(network.hosts.values())
    with Probe(hosts[0], hosts[len(hosts) // 2]) as probe:
        path = probe.path()
        hop %= len(path) - 1
        time.sleep(0.3)  # Lets the work of setting up die down.
        mark = probe.mark()
        with network.cut(path[hop], path[hop + 1]):
            time.sleep(0.2)  # Polling now would take CPU from the repair.
            probe.wait_for(20)
            report = probe.stop(since=mark)
    controller.wait_discovered(network)
    return report.longest_gap_ms


def one_start(network: Network, name: str, start: int, cuts: int) -> list[float]:
    with Lab() as lab:
        controller = CONTROLLERS[name](lab)
        wait_listening(6653)
        network.connect()
        controller.wait_discovered(network)
        controller.learn_hosts(network)
        return [outage_ms(network, controller, start + cut) for cut in range(cuts)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--topology", default="fattree:4")
    parser.add_argument("--starts", type=int, default=5, help="fresh starts of each controller")
    parser.add_argument("--cuts", type=int, default=4, help="cuts after each start")
    options = parser.parse_args()
    if options.starts < 1 or options.cuts < 2:
        parser.error("needs at least 1 start and 2 cuts")

    runs: dict[str, list[list[float]]] = {name: [] for name in CONTROLLERS}
    with Network(options.topology, static_arp=True) as network:
        for start in range(options.starts):
            for name in CONTROLLERS:
                runs[name].append(one_start(network, name, start, options.cuts))
                network.disconnect()
                step(f"{name}, start {start + 1}: "
                     + ", ".join(f"{outage:.1f}" for outage in runs[name][-1]) + " ms")

    samples = {}
    for name, starts in runs.items():
        samples[f"{name}, first cut"] = [outages[0] for outages in starts]
        samples[f"{name}, later cuts"] = [outage for outages in starts for outage in outages[1:]]
    table(["Controller", "Cuts", "Median (ms)", "Least (ms)", "Most (ms)"],
          [(label, len(values), median(values), min(values), max(values))
           for label, values in samples.items()], save_as="outage")
    with plot("outage") as axes:
        axes.boxplot(list(samples.values()), labels=list(samples))
        axes.set(title=f"Carrier loss on {options.topology}", ylabel="Outage (ms)", ylim=(0, None))
