"""FORTIFY: planning time and extra rules on fat trees, beside JGraphT (the paper's Figure 9)."""

import argparse
import json
import tempfile

from holdfast_lab import run
from holdfast_lab.commands import LIBRARIES, PROJECT, compile_java
from holdfast_lab.output import percentile, step, table

SOURCE = PROJECT / "apps-fortify/src/test/java/dev/holdfast/apps/fortify/PlanningBenchmark.java"
MAIN = "dev.holdfast.apps.fortify.PlanningBenchmark"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", type=int, nargs="*", default=[4, 8, 16], metavar="K")
    parser.add_argument("--runs", type=int, default=3, help="fresh JVMs for each figure")
    arguments = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as classes:
        compile_java(SOURCE, into=classes)

        def median(what: str, k: int, runs: int = arguments.runs) -> dict[str, float]:
            results = [json.loads(run("java", "-XX:+UseSerialGC", "-cp", f"{classes}:{LIBRARIES}",
                                      MAIN, what, k, timeout=3600).splitlines()[-1])
                       for _ in range(runs)]
            return {key: percentile((each[key] for each in results), 50) for key in results[0]}

        for k in arguments.sizes:
            step(f"k={k}")
            paths, peer, whole = median("paths", k), median("jgrapht", k, 1), median("rules", k)
            rows.append([k, paths["links"], paths["paths"], paths["ms"], peer["paths"], peer["ms"],
                         whole["ms"], whole["meanRules"], whole["mostRules"], whole["meanGroups"]])
    table(["k", "Links", "Backups", "ms", "JGraphT's backups", "JGraphT's ms", "With rules, ms",
           "Rules per switch", "Most rules", "Groups per switch"], rows, save_as="fortify_planning")
