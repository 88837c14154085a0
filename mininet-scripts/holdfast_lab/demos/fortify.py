"""Kills the controller, cuts two links in turn, and shows TCP carry on."""

import time

from holdfast_lab import Lab, Network, Probe, Transfer, ovs
from holdfast_lab.daemon import FORWARDING
from holdfast_lab.fortify import FIGURE_5, config, coverage, link_coverage
from holdfast_lab.output import detail, step

MBPS = 20
WATCH_BYTES = 3_000_000

PICTURE = r"""
              s3 ---- s2 ---- s1
                \    /  \    /
                 \  /    \  /
           h5 --- s5 ---- s4 --- h4
"""


def main() -> None:
    with Lab() as lab:
        step("Starting Holdfast with FORTIFY, and five Open vSwitch bridges")
        print(PICTURE)
        network, daemon = lab.start(FIGURE_5, config())
        detail(f"Holdfast found {len(coverage(daemon)['links'])} links ({ovs.datapath()} datapath)")
        for backup in link_coverage(daemon, network.link("s5", "s4"))["backups"]:
            switches = [hop.split(":")[0] for hop in backup] + ["s5"]
            detail(f"A backup for s5-s4: {' > '.join(reversed(switches))}")

        step("Killing Holdfast: from here on the switches are alone")
        daemon.kill()
        survive_two_cuts(network)

        step("For contrast, the first cut again without FORTIFY")
        daemon.write_config(FORWARDING)
        daemon.restart()
        daemon.wait_discovered(network)
        daemon.kill()
        stall_at_one_cut(network)
        step("Removing the network")


def survive_two_cuts(network: Network) -> None:
    source, destination = network.hosts["h5"], network.hosts["h4"]
    step(f"Sending TCP at {MBPS} Mbit/s, and 1,000 numbered packets a second, from h5 to h4")
    with Transfer(source, destination, mbps=MBPS) as transfer, Probe(source, destination) as probe:
        def watch(since: float, mark: int) -> None:
            transfer.wait_for(WATCH_BYTES)
            detail(f"Path:    h5 > {' > '.join(probe.path())} > h4")
            detail(f"TCP:     {transfer.report(since)}")
            detail(f"Packets: {probe.report(mark)}")

        watch(time.time(), probe.mark())
        cuts = []
        for a, b, role in (("s5", "s4", "the link in use"), ("s2", "s4", "on the first backup")):
            step(f"Cutting {a}-{b}, {role}")
            start = time.time(), probe.mark()
            cuts.append(network.cut(a, b))
            watch(*start)

        step("Mending both")
        start = time.time(), probe.mark()
        for cut in cuts:
            cut.undo()
        watch(*start)


def stall_at_one_cut(network: Network) -> None:
    source, destination = network.hosts["h5"], network.hosts["h4"]
    with Transfer(source, destination, mbps=MBPS) as transfer, Probe(source, destination) as probe:
        probe.wait_for(100)
        with network.cut("s5", "s4"):
            since, mark = time.time(), probe.mark()
            probe.wait_dead(1000)
            detail(f"TCP:     {transfer.report(since)}")
            detail(f"Packets: {probe.report(mark)}")
