"""INFLEX: what it costs in throughput while nothing fails, against plain forwarding."""
# needs: agent tools

import argparse
import statistics
import time

from holdfast_lab import Host, Lab
from holdfast_lab.daemon import FORWARDING
from holdfast_lab.inflex import FourPlanes
from holdfast_lab.output import step, table

WARM_UP_SECONDS = 0.3
SECONDS = 1


def throughput(site: FourPlanes, config: str, server: Host) -> float:
    site.reload(config)
    with site.download(server, site.clients[0]) as download:
        time.sleep(WARM_UP_SECONDS)
        start = time.time()
        time.sleep(SECONDS)
        return download.report(since=start).mbps


def main() -> None:
    parser = argparse.ArgumentParser(prog="bin/experiment inflex_cost", description=__doc__)
    parser.add_argument("--pairs", type=int, default=20, choices=range(2, 201), metavar="2..200",
                        help="runs of each kind with no rate limit (default: 20)")
    rows = []
    for mbps, pairs in ((100, 3), (None, parser.parse_args().pairs)):
        link = f"{mbps} Mbit/s" if mbps else "unlimited"
        step(f"Client's link: {link}")
        with Lab() as lab:
            site = FourPlanes(lab, mbps=mbps, queue=100)
            runs = [(throughput(site, FORWARDING, site.legacy_server),
                     throughput(site, site.config(), site.server)) for _ in range(pairs)]
        costs = [100 * (1 - inflex / plain) for plain, inflex in runs]
        rows.append((link, pairs, *map(statistics.mean, zip(*runs)), statistics.mean(costs),
                     statistics.stdev(costs) / pairs ** 0.5))
    table(["Client's link", "Pairs of runs", "Forwarding, Mbit/s", "INFLEX, Mbit/s", "Cost, %",
           "Standard error"], rows, save_as="inflex_cost")
