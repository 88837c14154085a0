"""INFLEX: what it costs in throughput while nothing fails, against switches that only forward."""
# needs: agent tools

import argparse
import statistics
import time
from typing import Optional

from holdfast_lab import Host, Lab, Link
from holdfast_lab.inflex import FourPlanes
from holdfast_lab.output import step, table

WARM_UP_SECONDS = 0.1
SECONDS = 0.25


def throughput(site: FourPlanes, server: Host, client: Host) -> float:
    with site.download(server, client) as download:
        time.sleep(WARM_UP_SECONDS)
        start = time.time()
        time.sleep(SECONDS)
        return download.report(since=start).mbps


def compare(mbps: Optional[float], pairs: int) -> list[tuple[float, float]]:
    """The baseline is a path of the same length beside the planes, with no controller or agent.

    Short runs take turns, so that the machine's changes of speed touch both alike.
    """
    with Lab() as lab:
        site = FourPlanes(lab, mbps=mbps, queue=1000,
                          extra=["h4-s7", "s7-s8", "s8-s9", Link("h5", "s9", mbps, 1000)])
        for name in ("s7", "s8", "s9"):
            site.network.switches[name].connect()
            site.network.switches[name].add_flows("in_port=1,actions=2", "in_port=2,actions=1")
        hosts = site.network.hosts
        runs = [(throughput(site, hosts["h4"], hosts["h5"]),
                 throughput(site, site.server, site.clients[0])) for _ in range(1 + pairs)]
        return runs[1:]


def main() -> None:
    parser = argparse.ArgumentParser(prog="bin/experiment inflex_cost", description=__doc__)
    parser.add_argument("--pairs", type=int, default=50, choices=range(2, 501), metavar="2..500",
                        help="runs of each kind with no rate limit (default: 50)")
    rows = []
    for mbps, pairs in ((100, 8), (None, parser.parse_args().pairs)):
        link = f"{mbps} Mbit/s" if mbps else "unlimited"
        step(f"Client's link: {link}")
        runs = compare(mbps, pairs)
        plain, inflex = map(statistics.fmean, zip(*runs))
        error = statistics.stdev(first - second for first, second in runs) / pairs ** 0.5
        rows.append((link, pairs, plain, inflex, 100 * (1 - inflex / plain), 100 * error / plain))
    table(["Client's link", "Pairs of runs", "Plain, Mbit/s", "INFLEX, Mbit/s", "Cost, %",
           "Standard error"], rows, save_as="inflex_cost")
