"""INFLEX: stalls of downloads and uploads while four planes fail silently in turn."""
# needs: agent tools

import argparse
import bisect
import re
import statistics
import time
from dataclasses import dataclass, field
from typing import Any

from holdfast_lab import Host, Lab, Transfer
from holdfast_lab.delay import move_away
from holdfast_lab.inflex import PLANES, FourPlanes
from holdfast_lab.output import plot, step, table

PAPER_ONE_WAY_MS = 50
WARM_UP_SECONDS = 4
BIN_SECONDS = 0.25


@dataclass
class Connection:
    name: str
    transfer: Transfer
    hits: list[float] = field(default_factory=list)  # When the plane that it was on failed.

    def stalls(self, period: float) -> list[float]:
        """For each hit, the longest wait for data that began while that plane was down."""
        times = [point.time for point in self.transfer.progress] + [time.time()]
        gaps = list(zip(times, times[1:]))
        return [max(end - start for start, end in gaps if end > hit and start < hit + period)
                for hit in self.hits]


@dataclass
class Case:
    title: str
    client: Host
    round_trip_ms: float
    legacy: Connection
    inflex: Connection


def round_trip_ms(server: Host, client: Host) -> float:
    server.ping(client)
    answers = server.run("ping", "-n", "-c", 5, "-i", 0.05, client.ip)
    return statistics.median(map(float, re.findall(r"time=([0-9.]+)", answers)))


def start_cases(site: FourPlanes, seconds: float) -> list[Case]:
    """Each case has a client and a bottleneck of its own, so all meet the same failures."""
    for client in site.clients[2:]:
        move_away(client, PAPER_ONE_WAY_MS)
    idle = [round_trip_ms(site.server, client) for client in site.clients]
    kinds = [("Download", site.download), ("Upload", site.upload)] * 2
    return [Case(title, client, round_trip,
                 Connection("legacy", begin(site.legacy_server, client, seconds=seconds)),
                 Connection("INFLEX", begin(site.server, client, seconds=seconds)))
            for (title, begin), client, round_trip in zip(kinds, site.clients, idle)]


def fail_in_turn(site: FourPlanes, cases: list[Case], period: float, rounds: int) -> list[float]:
    """Returns when each failure began."""
    starts = []
    for turn in range(rounds * PLANES):
        plane = turn % PLANES
        struck = [case.inflex for case in cases if site.plane_to(case.client) == plane]
        step(f"Plane {plane} is down, with {len(struck)} of the INFLEX connections on it")
        if plane == 0:
            struck += [case.legacy for case in cases]
        with site.fail(plane) as fault:
            starts.append(fault.started)
            for connection in struck:
                connection.hits.append(fault.started)
            time.sleep(period)
    return starts


def draw(axes: Any, case: Case, starts: list[float], period: float) -> None:
    origin = starts[0] - WARM_UP_SECONDS
    edges = [origin + BIN_SECONDS * index
             for index in range(int((starts[-1] + period - origin) / BIN_SECONDS))]
    for connection, colour in ((case.legacy, "tab:gray"), (case.inflex, "tab:blue")):
        progress = connection.transfer.progress
        totals = [progress[max(bisect.bisect(progress, (edge, 0)) - 1, 0)].received
                  for edge in edges]
        rates = [(after - before) * 8e-6 / BIN_SECONDS for before, after in zip(totals, totals[1:])]
        axes.plot([edge - origin for edge in edges[1:]], rates, color=colour, linewidth=0.9,
                  label=connection.name)
    for index, start in enumerate(starts[::PLANES]):
        axes.axvspan(start - origin, start + period - origin, color="tab:red", alpha=0.1,
                     label=None if index else "plane 0 down")
    axes.plot([hit - origin for hit in case.inflex.hits], [11.5] * len(case.inflex.hits), "v",
              color="tab:red", label="INFLEX's plane fails")
    axes.set(title=f"{case.title}, round trip {case.round_trip_ms:.1f} ms", xlabel="Seconds",
             ylabel="Mbit/s", ylim=(0, 15))
    axes.legend(loc="upper center", ncols=4, fontsize="x-small")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bin/experiment inflex", description=__doc__)
    parser.add_argument("--period", type=int, default=15, choices=range(5, 61), metavar="5..60",
                        help="seconds that each plane is down (default: 15)")
    parser.add_argument("--rounds", type=int, default=2, choices=range(1, 21), metavar="1..20",
                        help="times that each plane fails (default: 2)")
    options = parser.parse_args()
    with Lab() as lab:
        step("Starting the network")
        site = FourPlanes(lab, clients=4)
        cases = start_cases(site, 2 * options.rounds * PLANES * options.period)
        time.sleep(WARM_UP_SECONDS)
        starts = fail_in_turn(site, cases, options.period, options.rounds)
        rows = []
        for case in cases:
            for connection in (case.inflex, case.legacy):
                stalls = connection.stalls(options.period)
                rows.append((case.title, case.round_trip_ms, connection.name, len(stalls),
                             statistics.median(stalls), max(stalls)))
    table(["Transfer", "Idle round trip, ms", "Server", "Failures met", "Median stall, s",
           "Longest, s"], rows, save_as="inflex")
    with plot("inflex", 2, 2) as grid:
        for axes, case in zip(grid.flat, cases):
            draw(axes, case, starts, options.period)
