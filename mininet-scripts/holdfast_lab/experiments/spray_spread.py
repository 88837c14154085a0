"""Spraying: how one flow spreads over a fat tree's core, and what a cut link costs it."""
# needs: agent

import statistics

from holdfast_lab import Lab, Probe
from holdfast_lab.output import plot, step, table
from holdfast_lab.spray import CORES, FatTree

CUTS = 3


def lost_to_a_cut(tree: FatTree) -> int:
    with Probe(tree.hosts["h1"], tree.hosts["h16"]) as probe:
        probe.wait_for(100)
        with tree.network.cut("s13", probe.path()[1]):
            probe.wait_for(200)
            lost = probe.stop().lost
    tree.daemon.wait_discovered(tree.network)
    return lost


def main() -> None:
    rows = []
    with Lab() as lab:
        step("Starting the network")
        tree = FatTree(lab, mbps=40, core_mbps=10)
        for mode in ("flow", "packet"):
            step(f"Mode {mode}")
            tree.configure(f"mode: {mode}")
            before = tree.through_cores("h16")
            mbps = tree.throughputs([("h1", "h16")], seconds=2, warm_up=1)[0]
            sent = [after - earlier for earlier, after in zip(before, tree.through_cores("h16"))]
            lost = statistics.median(lost_to_a_cut(tree) for _ in range(CUTS))
            rows.append([mode, mbps, lost, *(100 * count / sum(sent) for count in sent)])
    table(["Mode", "Mbit/s", "Lost to a cut, at 1,000/s", *(f"{core}, %" for core in CORES)],
          rows, save_as="spray_spread")
    with plot("spray_spread") as axes:
        for offset, row in zip((-0.2, 0.2), rows):
            axes.bar([index + offset for index in range(len(CORES))], row[3:], 0.4,
                     label=f"Mode {row[0]}: {row[1]:.1f} Mbit/s")
        axes.set(title="One TCP flow", ylabel="Share of its bytes, %", xlabel="Core switch",
                 xticks=range(len(CORES)), xticklabels=CORES)
        axes.legend()
