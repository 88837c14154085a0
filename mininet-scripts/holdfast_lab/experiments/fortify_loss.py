"""FORTIFY: packets lost to each failure, beside the controller's own rerouting."""

import argparse
import contextlib
import functools
import re
from typing import Callable

from holdfast_lab import Daemon, Fault, Lab, Network, Probe, ovs, wait_equal, wait_until
from holdfast_lab.daemon import FORWARDING
from holdfast_lab.fortify import FIGURE_5, config, wait_for_bfd, wait_live
from holdfast_lab.output import detail, percentile, step, table

# The same link fails again and again, which would otherwise get it taken out of use.
UNDAMPED = "network: {flap-hold: 0s}\n"
BFD_INTERVAL = "10ms"
PRIMARY, FIRST_BACKUP = ("s5", "s4"), ("s2", "s4")

Row = list[object]


def loss(probe: Probe, fail: Callable[[], Fault], faults: contextlib.ExitStack) -> int:
    probe.wait_for(100)
    mark = probe.mark()
    faults.enter_context(fail())
    probe.wait_for(150)
    return probe.report(since=mark).lost


def measure(name: str, network: Network, daemon: Daemon, silent: bool, runs: int) -> list[Row]:
    """Fails the link in use and then, if the switches are alone, the first backup too."""
    fail = network.silence if silent else network.cut
    links = [PRIMARY] if daemon.running else [PRIMARY, FIRST_BACKUP]
    kind = "silent" if silent else "carrier"
    step(f"{name}: {kind}")
    losses: list[list[int]] = [[] for _ in links]
    with Probe(network.hosts["h5"], network.hosts["h4"]) as probe:
        for _ in range(runs):
            wait_live(network)
            wait_bfd_at_speed()
            wait_equal(probe.path, list(PRIMARY), "traffic to use the link")
            with contextlib.ExitStack() as faults:
                for link, counts in zip(links, losses):
                    counts.append(loss(probe, functools.partial(fail, *link), faults))
    detail(f"Lost: {losses}")
    wait_live(network)
    return [[name, kind, which, runs, percentile(counts, 50), min(counts), max(counts)]
            for which, counts in zip(("first", "second"), losses)]


def wait_bfd_at_speed() -> None:
    """A session comes up at an interval of a second, and only then agrees on the set one."""
    def at_speed() -> bool:
        intervals = re.findall(r"Minimum TX Interval: (\w+)", ovs.appctl("bfd/show"))
        return set(intervals) <= {BFD_INTERVAL}

    wait_until(at_speed, f"every BFD session to run at {BFD_INTERVAL}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=9, help="failures of each kind")
    parser.add_argument("--bfd-only", action="store_true", help="just FORTIFY's silent failures")
    arguments = parser.parse_args()
    runs = arguments.runs
    rows: list[Row] = []
    with Lab() as lab:
        network, daemon = lab.start(FIGURE_5, UNDAMPED + FORWARDING, ovsdb=True, static_arp=True)
        if not arguments.bfd_only:
            rows += measure("Forwarding alone", network, daemon, False, runs)
            rows += measure("Forwarding alone", network, daemon, True, min(runs, 3))
        for silent in (True,) if arguments.bfd_only else (False, True):
            daemon.write_config(UNDAMPED + config(f"bfd-interval: {BFD_INTERVAL}", ovsdb=silent))
            daemon.restart()
            daemon.wait_discovered(network)
            if silent:
                wait_for_bfd(daemon)
            rows += measure("FORTIFY", network, daemon, silent, runs)
            daemon.wait_discovered(network)
            daemon.kill()
            rows += measure("FORTIFY, daemon dead", network, daemon, silent, runs)
    table(["Setup", "Failure", "Link", "Runs", "Median lost", "Least", "Most"], rows,
          save_as="fortify_loss")
