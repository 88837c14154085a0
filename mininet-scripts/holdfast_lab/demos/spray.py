"""Sprays one TCP flow over all four core paths of a fat tree, then cuts a link under it."""
# needs: agent

from holdfast_lab import Lab
from holdfast_lab.output import detail, step
from holdfast_lab.spray import CORES, FatTree


def show_one_flow(tree: FatTree) -> None:
    before = tree.through_cores("h16")
    mbps = tree.throughputs([("h1", "h16")], seconds=2, warm_up=1)[0]
    sent = [after - earlier for earlier, after in zip(before, tree.through_cores("h16"))]
    shares = ", ".join(f"{core} {count / sum(sent):.0%}" for core, count in zip(CORES, sent))
    detail(f"h1 to h16: {mbps:.1f} Mbit/s, through {shares}")


def main() -> None:
    with Lab() as lab:
        step("Starting Holdfast, the agent, and a fat tree of 20 switches with 5 Mbit/s core links")
        tree = FatTree(lab, mbps=20, core_mbps=5)

        step("Mode flow (ECMP): a flow keeps to one path")
        tree.configure("mode: flow")
        show_one_flow(tree)

        step("Mode packet: every packet picks its own")
        tree.configure("mode: packet")
        show_one_flow(tree)

        step("Cutting one of the two uplinks of h1's switch")
        tree.network.cut("s13", "s5")
        tree.daemon.wait_discovered(tree.network)
        show_one_flow(tree)
        lost = tree.daemon.get("apps/spray")["lostPaths"]
        detail(f"Marked for early dropping: {len(lost)} of the 56 pairs of edge switches")

        step("Removing the network")
