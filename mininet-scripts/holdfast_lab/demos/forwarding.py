"""Cuts a link under live traffic, and shows the controller route around it."""

from holdfast_lab import Lab, Probe, ovs
from holdfast_lab.output import detail, step


def main() -> None:
    with Lab() as lab:
        step("Starting Holdfast and a ring of five Open vSwitch bridges")
        network, daemon = lab.start("ring:5")
        detail(f"Holdfast found {len(daemon.switches())} switches, {len(daemon.links())} links "
               f"and {len(daemon.hosts())} hosts ({ovs.datapath()} datapath)")

        step("Sending 1,000 numbered packets a second from h1 to h3")
        probe = Probe(network.hosts["h1"], network.hosts["h3"])
        probe.wait_for(1000)
        before = probe.path()
        detail(f"Path before: h1 > {' > '.join(before)} > h3")

        step(f"Cutting the link {before[1]}-{before[2]}")
        mark = probe.mark()
        cut = network.cut(before[1], before[2])
        probe.wait_for(1000)
        detail(f"Path after:  h1 > {' > '.join(probe.path())} > h3")
        detail(f"Packets:     {probe.report(since=mark)}")

        step("Mending the link")
        mark = probe.mark()
        cut.undo()
        daemon.wait_discovered(network)
        probe.wait_for(1000)
        detail(f"Path now:    h1 > {' > '.join(probe.path())} > h3")
        detail(f"Packets:     {probe.stop(since=mark)}")

        step("Removing the network")
