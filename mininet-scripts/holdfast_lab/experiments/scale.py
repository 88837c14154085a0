"""Set-up time, memory and repair on emulated networks of 100 to 1,000 switches."""

import argparse
from statistics import median

from holdfast_lab import Lab
from holdfast_lab.experiments._bench import bench_network
from holdfast_lab.output import step, table


def measure(topology: str, hosts: int, failures: int) -> tuple[object, ...]:
    step(topology)
    with Lab() as lab:
        daemon = lab.daemon()
        daemon.get("status")
        result = bench_network("127.0.0.1:6653", topology, hosts, failures)
        peak = daemon.resident_megabytes(peak=True)
    first, last, flow_mods, unchanged = (
        [repair[key] for repair in result["repairs"]]
        for key in ("firstMillis", "lastMillis", "flowMods", "unchanged"))
    return (topology, result["switches"], result["links"], result["hosts"], result["rules"],
            result["seconds"], peak, first[0], median(first), max(first), median(last),
            median(flow_mods), sum(unchanged))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topologies", nargs="*",
                        default=["torus:10x10", "torus:15x20", "torus:25x40", "fattree:28"])
    parser.add_argument("--hosts", type=int, default=10, help="on each switch")
    parser.add_argument("--failures", type=int, default=9, help="links cut, one after another")
    options = parser.parse_args()
    if options.failures < 1:
        parser.error("needs at least 1 failure")
    table(["Network", "Switches", "Links", "Hosts", "Rules", "Set up (s)", "Peak (MB)",
           "First rule, first cut (ms)", "Median (ms)", "Worst (ms)", "Last rule, median (ms)",
           "Flow-mods, median", "Needless flow-mods"],
          [measure(each, options.hosts, options.failures) for each in options.topologies],
          save_as="scale")
