"""Spraying: two flows, of which one loses half its paths, under drop-tail, RED and SRED."""
# needs: agent

import argparse

from holdfast_lab import Lab
from holdfast_lab.output import plot, step, table
from holdfast_lab.spray import FatTree

FLOWS = [("h1", "h10"), ("h15", "h9")]  # F1, whose switch loses an uplink, and F2.
QUEUES = {"drop-tail": "Drop-tail", "red": "RED", "sred": "SRED"}
WARM_UP_SECONDS = 2


def main() -> None:
    parser = argparse.ArgumentParser(prog="bin/experiment spray_failure", description=__doc__)
    parser.add_argument("--seconds", type=int, default=20, choices=range(1, 101), metavar="1..100")
    seconds = parser.parse_args().seconds
    rates = {}
    with Lab() as lab:
        step("No failure")
        tree = FatTree(lab, mbps=40, core_mbps=10)
        rates["No failure"] = tree.throughputs(FLOWS, seconds, WARM_UP_SECONDS)
        for queue, name in QUEUES.items():
            step(f"{name}, with s13-s5 cut")
            tree.configure(f"mode: packet, queue: {queue}")
            with tree.network.cut("s13", "s5"):
                tree.daemon.wait_discovered(tree.network)
                rates[name] = tree.throughputs(FLOWS, seconds, WARM_UP_SECONDS)
            tree.daemon.wait_discovered(tree.network)
    # With no failure the two flows are alike, so their mean is the steadier measure of either.
    usual = sum(rates["No failure"]) / 2
    table(["Case", "F1, Mbit/s", "F2, Mbit/s", "F2, % of a flow's rate with no failure"],
          [(name, first, second, 100 * second / usual) for name, (first, second) in rates.items()],
          save_as="spray_failure")
    with plot("spray_failure") as axes:
        for flow, label in enumerate(("F1, which loses paths", "F2, which loses none")):
            axes.bar([index + 0.4 * flow - 0.2 for index in range(len(rates))],
                     [pair[flow] for pair in rates.values()], 0.4, label=label)
        axes.set(title="Two flows into one edge switch", ylabel="Mbit/s", ylim=(0, 40),
                 xticks=range(len(rates)), xticklabels=list(rates))
        axes.legend(ncols=2)
