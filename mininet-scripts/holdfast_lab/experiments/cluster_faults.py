"""Kills and stalls each side of a migration in each phase; one master must be left every time."""

import argparse
import itertools

from holdfast_lab import Lab
from holdfast_lab.cluster import Cluster
from holdfast_lab.migration_faults import MigrationFaults
from holdfast_lab.output import step


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--migration", choices=["consistent", "fast"], default="consistent")
    options = parser.parse_args()
    faults = MigrationFaults()
    # Phases 1 and 2 are held by stopping a member, which must not be the one that gives the orders.
    cases = [case for case in itertools.product(
        (False, True), (1, 2, 3, 4), ("source", "target"), ("stall", "kill"))
        if case[:3] not in ((True, 1, "target"), (True, 2, "source"))]
    with Lab() as lab:
        cluster = Cluster(lab, apps={"forwarding": {}, **faults.apps}, sections=faults.sections,
                          settings={"migration": options.migration})
        network = lab.network("h1-s1 h2-s1 s1-s2 s2-s3 s3-s1")
        cluster.connect(network)
        for leads, phase, side, fault in cases:
            step(f"Phase {phase}: {fault} the {side}{', which leads' if leads else ''}")
            faults.strike(network, cluster, phase, side, fault, leads)
    step(f"All {len(cases)} migrations ended with one master")
