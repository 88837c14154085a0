"""Loss, throughput and link use under each cost function: the paper's Tables I and II."""

import argparse
import random
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from statistics import mean
from typing import NamedTuple

from holdfast_lab import Lab, Network, Probe, Transfer
from holdfast_lab.classrecovery import LINKS, MBPS, config, paper_network
from holdfast_lab.output import plot, step, table

COSTS = ["cnv", "cnc", "lin", "fixed"]
MBPS_RANGES = {"udp-light": (0.064, 2.0), "udp-heavy": (0.8, 3.2), "tcp": (0.0, 0.0)}
PAIRS = 10
PARETO_SHAPE = 1.5
# The paper's times in seconds, before scaling.
SHORTEST_ON, SHORTEST_OFF, POLL_PERIOD = 20, 10, 5
DATAGRAM = 1470


class Train(NamedTuple):
    """One ON period of a source, which is a flow of its own."""

    start: float
    seconds: float
    source: str
    destination: str
    mbps: float  # 0 for TCP, which takes what it can.


@dataclass(frozen=True)
class Result:
    loss_percent: float
    flow_mbps: float
    total_mbps: float
    utilisation: list[float]  # Of LINKS, toward s7.


def draw_trains(traffic: str, seconds: float, scale: float, seed: int) -> list[Train]:
    """Sources have long been running at time 0, so their first periods are cut short."""
    draw = random.Random(seed)
    sides = [[f"h{first + n}" for n in range(PAIRS)] for first in (1, 11)]
    trains = []
    for sources, destinations in (sides, sides[::-1]):
        for source in sources:
            now = -draw.uniform(0, 10 * SHORTEST_ON / scale)
            while now < seconds:
                length = draw.paretovariate(PARETO_SHAPE) * SHORTEST_ON / scale
                start = max(now, draw.uniform(0, POLL_PERIOD / scale))
                train = Train(start, min(now + length, seconds) - start, source,
                              draw.choice(destinations), draw.uniform(*MBPS_RANGES[traffic]))
                if train.seconds > POLL_PERIOD / scale:
                    trains.append(train)
                now += length + draw.paretovariate(PARETO_SHAPE) * SHORTEST_OFF / scale
    return trains


def play(network: Network, train: Train, origin: float) -> tuple[int, int, float]:
    """Returns the bytes sent and received, and the rate at which they were received."""
    time.sleep(max(0, origin + train.start - time.monotonic()))
    source, destination = network.hosts[train.source], network.hosts[train.destination]
    if not train.mbps:
        transfer = Transfer(source, destination, seconds=train.seconds, congestion="cubic")
        done = transfer.wait_finished()
        return done.received, done.received, done.mbps
    report = Probe(source, destination, rate=train.mbps * 1e6 / 8 / DATAGRAM, size=DATAGRAM,
                   seconds=train.seconds).wait_finished()
    received = report.received * DATAGRAM
    return report.sent * DATAGRAM, received, received * 8 / 1e6 / train.seconds


def settings(cost: str, scale: float) -> str:
    return config(f"cost: {cost}, poll-period: {round(POLL_PERIOD * 1000 / scale)}ms")


def measure(network: Network, trains: list[Train], seconds: float) -> Result:
    def carried() -> list[int]:
        return [network.sent(network.link(name[:2], name[3:]).port(name[:2]), "bytes")
                for name in LINKS]

    before, origin = carried(), time.monotonic()
    with ThreadPoolExecutor(len(trains)) as pool:
        playing = [pool.submit(play, network, train, origin) for train in trains]
        sent, received, rates = zip(*(each.result() for each in playing))
    use = [(now - then) * 8 / seconds / (MBPS * 1e6) for then, now in zip(before, carried())]
    return Result(100 * (1 - sum(received) / sum(sent)), mean(rates),
                  sum(received) * 8 / seconds / 1e6, use)


def show(traffic: str, results: dict[str, Result]) -> None:
    name = f"classrecovery-{traffic}"
    baseline = results["fixed"]
    if traffic == "tcp":
        table(["Cost", "Mean flow (Mbit/s)", "Times fixed", "All flows (Mbit/s)", "Times fixed"],
              [(cost, each.flow_mbps, each.flow_mbps / baseline.flow_mbps, each.total_mbps,
                each.total_mbps / baseline.total_mbps) for cost, each in results.items()], name)
    else:
        table(["Cost", "Loss (%)", "All flows (Mbit/s)", "Links used"],
              [(cost, each.loss_percent, each.total_mbps, sum(u > 0.01 for u in each.utilisation))
               for cost, each in results.items()], name)
    with plot(name) as axes:
        for index, (cost, each) in enumerate(results.items()):
            places = [link + (index - 1.5) * 0.2 for link in range(len(LINKS))]
            axes.bar(places, each.utilisation, width=0.2, label=cost.upper())
        axes.set_xticks(range(len(LINKS)), LINKS)
        axes.set(title=f"Mean link utilisation toward s7: {traffic}", ylim=(0, 1.15))
        axes.legend(ncols=len(results), loc="upper center")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traffic", nargs="+", choices=list(MBPS_RANGES),
                        default=list(MBPS_RANGES))
    parser.add_argument("--seconds", type=float, default=25, help="of each run (default: 25)")
    parser.add_argument("--scale", type=float, default=10,
                        help="how much faster than in the paper time runs (default: 10)")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not 1 <= options.scale <= 50 or options.seconds * options.scale < SHORTEST_ON:
        parser.error(f"--scale is from 1 to 50, and times --seconds at least {SHORTEST_ON}")
    with Lab() as lab:
        network, daemon = lab.start(paper_network(PAIRS), config(), static_arp=True, ipv6=False)
        for traffic in options.traffic:
            trains = draw_trains(traffic, options.seconds, options.scale, options.seed)
            results = {}
            for cost in COSTS:
                step(f"{traffic}, cost {cost}: {len(trains)} flows in {options.seconds:g} s")
                position = daemon.reload(settings(cost, options.scale))
                daemon.wait_log("Started app classrecovery", position)
                daemon.wait_discovered(network)
                time.sleep(POLL_PERIOD / options.scale)  # The first poll gives no rate.
                results[cost] = measure(network, trains, options.seconds)
            show(traffic, results)
