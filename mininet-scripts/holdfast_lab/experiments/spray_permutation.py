"""Spraying: TCP throughput on permutation matrices in a fat tree, against ECMP."""
# needs: agent

import argparse
import collections
import random
import statistics

from holdfast_lab import Lab
from holdfast_lab.output import plot, step, table
from holdfast_lab.spray import PAYLOAD_SHARE, FatTree, pod

# The rates of the other links and of the core's, by oversubscription.
RATES = {1: (8, 8), 4: (16, 4), 8: (16, 2)}
MODES = {"flow": "ECMP", "packet": "Spraying"}
Pairs = list[tuple[str, str]]


def matrix(seed: int) -> Pairs:
    """Every host sends or receives exactly one flow."""
    hosts = [f"h{number}" for number in range(1, 17)]
    random.Random(seed).shuffle(hosts)
    return list(zip(hosts[::2], hosts[1::2]))


def ideal_mbps(pairs: Pairs, tree: FatTree) -> float:
    """The sum of the max-min fair rates. Only hosts' links and a pod's core links can fill."""
    spare: dict[object, float] = {}
    users = collections.defaultdict(set)
    for pair in pairs:
        limits: dict[object, float] = {pair: tree.mbps}
        if pod(pair[0]) != pod(pair[1]):
            limits |= {(end, pod(host)): 4 * tree.core_mbps for end, host in enumerate(pair)}
        spare |= limits
        for limit in limits:
            users[limit].add(pair)
    total = 0.0
    while busy := [limit for limit in users if users[limit]]:
        tightest = min(busy, key=lambda limit: spare[limit] / len(users[limit]))
        settled = set(users[tightest])
        rate = spare[tightest] / len(settled)
        total += rate * len(settled)
        for limit in busy:
            spare[limit] -= rate * len(users[limit] & settled)
            users[limit] -= settled
    return total * PAYLOAD_SHARE


def measure(ratio: int, matrices: int, seconds: float) -> dict[str, list[float]]:
    """For each mode, the percentage of the ideal on each matrix."""
    with Lab() as lab:
        tree = FatTree(lab, *RATES[ratio])
        results = {}
        for mode in MODES:
            step(f"{ratio}:1, mode {mode}")
            tree.configure(f"mode: {mode}")
            results[mode] = [100 * sum(tree.throughputs(pairs, seconds)) / ideal_mbps(pairs, tree)
                             for pairs in map(matrix, range(matrices))]
        return results


def main() -> None:
    parser = argparse.ArgumentParser(prog="bin/experiment spray_permutation", description=__doc__)
    parser.add_argument("--ratios", type=int, nargs="+", default=list(RATES), choices=RATES,
                        help="oversubscription of the core (default: all)")
    parser.add_argument("--matrices", type=int, default=3, choices=range(1, 51), metavar="1..50")
    parser.add_argument("--seconds", type=int, default=10, choices=range(1, 61), metavar="1..60")
    options = parser.parse_args()
    results = {ratio: measure(ratio, options.matrices, options.seconds) for ratio in options.ratios}
    table(["Oversubscription", "Scheme", "Mean, % of ideal", "Worst matrix", "Best matrix"],
          [(f"{ratio}:1", MODES[mode], statistics.mean(runs), min(runs), max(runs))
           for ratio, modes in results.items() for mode, runs in modes.items()],
          save_as="spray_permutation")
    with plot("spray_permutation") as axes:
        for offset, (mode, name) in zip((-0.2, 0.2), MODES.items()):
            places = [index + offset for index in range(len(results))]
            runs = [modes[mode] for modes in results.values()]
            axes.bar(places, list(map(statistics.fmean, runs)), 0.4, label=name)
            axes.plot(places, runs, "k.")
        axes.set(title="Permutation matrices (one dot each)", ylabel="Throughput, % of ideal",
                 xlabel="Oversubscription", ylim=(0, 120), xticks=range(len(results)),
                 xticklabels=[f"{ratio}:1" for ratio in results])
        axes.legend(ncols=2)
