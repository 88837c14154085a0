"""Runs three controllers as one, moves a switch between them, and kills the leader."""

from holdfast_lab import Lab, Probe
from holdfast_lab.cluster import Cluster
from holdfast_lab.output import detail, step
from holdfast_lab.waiting import wait_until


def show(cluster: Cluster, asking: str) -> None:
    masters = cluster.masters(asking)
    for member in cluster.running(asking):
        switches = " ".join(sorted(switch for switch in masters if masters[switch] == member))
        detail(f"{member}{' (leader)' if member == cluster.leader(asking) else ''}: {switches}")


def main() -> None:
    with Lab() as lab:
        step("Starting three members and a ring of six Open vSwitch bridges")
        cluster = Cluster(lab)
        network = lab.network("ring:6")
        cluster.connect(network)
        show(cluster, "a")

        step("Sending 1,000 numbered packets a second from h1 to h3")
        probe = Probe(network.hosts["h1"], network.hosts["h3"])
        probe.wait_for(1000)
        detail(f"Path: h1 > {' > '.join(probe.path())} > h3")

        leader = cluster.leader()
        others = [name for name in cluster.daemons if name != leader]
        moving = min(switch for switch, master in cluster.masters().items() if master != leader)
        step(f"Migrating {moving} to {leader}")
        detail(f"The four phases took {cluster.migrate(moving, leader):.1f} ms")
        show(cluster, "a")

        step(f"Killing {leader}, the leader")
        cluster.daemons[leader].kill()
        wait_until(lambda: cluster.running(others[0]) == "".join(others), "the loss to be seen")
        cluster.wait_whole(network, others)
        show(cluster, others[0])
        detail(f"Packets: {probe.report()}")

        step("Cutting the link s1-s2, for the survivors to repair")
        mark = probe.mark()
        network.cut("s1", "s2")
        probe.wait_for(1000)
        detail(f"Path: h1 > {' > '.join(probe.path())} > h3")
        detail(f"Packets: {probe.stop(since=mark)}")

        step("Removing the network")
