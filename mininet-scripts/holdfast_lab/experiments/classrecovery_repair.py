"""Time to detect and to repair, and packets lost, for each class: the paper's Table III."""

import argparse
import contextlib
import time
from statistics import NormalDist, mean, stdev
from typing import NamedTuple, Sequence

from holdfast_lab import Daemon, Lab, Network, Probe
from holdfast_lab.classrecovery import PORTS, config, hops, paper_network, paths, wait_recovery
from holdfast_lab.experiments._cores import give_separate_cores
from holdfast_lab.output import percentile, plot, step, table

FLOWS = 3
BYTES_A_SECOND = 125_000
# Silver and Bronze have iperf's datagrams, as in the paper. Gold has more, to show any loss.
DATAGRAM = {"bronze": 1470, "silver": 1470, "gold": 250}
UNDISTURBED = 0.1  # Seconds around a failure without questions, which would slow the daemon.
# Each case has the number of runs divided by this. A silent failure takes seconds to detect.
SHARES = {("bronze", "carrier"): 1, ("silver", "carrier"): 1, ("gold", "carrier"): 5,
          ("gold", "silent"): 20}


class Run(NamedTuple):
    detect_ms: float
    repair_ms: float
    lost: int


def break_once(network: Network, daemon: Daemon, probe: Probe, case: tuple[str, str],
               turn: int) -> Run:
    service_class, failure = case
    carrying = paths(daemon, probe)[:2 if service_class == "gold" else 1]
    links = [hop for path in carrying for hop in hops(path)]
    mark = probe.mark()
    time.sleep(UNDISTURBED)
    with (network.cut if failure == "carrier" else network.silence)(
            *links[turn % len(links)]) as fault:
        time.sleep(UNDISTURBED)
        recovery = wait_recovery(daemon, fault, service_class)
        daemon.wait_settled()
        lost = probe.report(since=mark).lost
    daemon.wait_discovered(network)
    return Run(recovery.detect_ms, recovery.repair_ms, lost)


def measure(network: Network, daemon: Daemon, case: tuple[str, str], runs: int) -> list[Run]:
    """Breaks each link of each flow in turn. Flows stay where a repair puts them."""
    size = DATAGRAM[case[0]]
    with contextlib.ExitStack() as stack:
        probes = [stack.enter_context(Probe(
            network.hosts[f"h{n}"], network.hosts[f"h{n + 10}"], port=PORTS[case[0]], size=size,
            rate=BYTES_A_SECOND / size, seconds=60 + 10 * runs)) for n in range(1, FLOWS + 1)]
        done = [break_once(network, daemon, probes[run % FLOWS], case, run // FLOWS)
                for run in range(runs)]
    return done


def interval(values: Sequence[float]) -> str:
    """The mean with its 90% confidence interval, as in the paper."""
    margin = NormalDist().inv_cdf(0.95) * stdev(values) / len(values) ** 0.5
    return f"{mean(values):.1f} ± {margin:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100,
                        help="of Silver and of Bronze; Gold has fewer")
    parser.add_argument("--share-cores", action="store_true",
                        help="let the controller and the emulated network use the same cores")
    options = parser.parse_args()
    runs = options.runs
    if runs < 40:
        parser.error("--runs must be at least 40")
    results = {}
    with Lab() as lab:
        network, daemon = lab.start(paper_network(FLOWS), config("idle-timeout: 2s"),
                                    static_arp=True, ipv6=False)
        if not options.share_cores:
            give_separate_cores(daemon)
        for case in SHARES:
            step(f"{case[0]}, {case[1]} failures")
            results[case] = measure(network, daemon, case, runs // SHARES[case])

    rows = []
    for (name, failure), done in results.items():
        detect, repair, lost = zip(*done)
        times = ("-", "-") if name == "gold" else (interval(repair), percentile(repair, 100))
        rows.append((name, failure, len(done), interval(detect), *times, mean(lost), max(lost)))
    table(["Class", "Failure", "Runs", "Detect (ms)", "Repair (ms)", "Slowest (ms)",
           "Packets lost, mean", "Most"], rows, save_as="classrecovery-repair")
    with plot("classrecovery-repair") as axes:
        for name in ("silver", "bronze"):
            repairs = sorted(run.repair_ms for run in results[name, "carrier"])
            axes.step(repairs, [(rank + 1) / runs for rank in range(runs)], label=name.title())
        axes.set(xlabel="Time to repair (ms)", ylabel="Share of failures", xlim=(0, None))
        axes.legend()
