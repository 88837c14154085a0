"""The verifier's findings, time and memory on the Topology Zoo, beside walking every packet."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from holdfast_lab import LabError, run
from holdfast_lab.commands import PROJECT
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.output import step, table

CONFIGS = {"forwarding": "apps: {forwarding: {}}", "fortify": "apps: {forwarding: {}, fortify: {}}"}
DOUBLE_FAILURES = "Geant2012"


class Run(NamedTuple):
    report: Any
    seconds: float
    megabytes: float


def verify(config: Path, topology: Path, failures: int) -> Run:
    """Times the whole command: the JVM's start, reading, planning and verifying."""
    step(f"{topology.stem} under {config.stem}, up to {failures} failed")
    start = time.monotonic()
    with subprocess.Popen([HOLDFAST, "verify", "--config", config, "--topology", topology,
                           "--failures", str(failures), "--json"], stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    answers = [line for line in output.splitlines() if line.startswith("{")]
    if not answers:
        raise LabError(output)
    return Run(json.loads(answers[0]), time.monotonic() - start, usage.ru_maxrss / 1024)


def compare_with_every_walk(config: Path, topology: Path) -> None:
    step(f"{topology.stem}, up to 2 failed, with and without the verifier's shortcuts")
    lines = run("java", "-XX:+UseSerialGC", "-cp", PROJECT / "controller-daemon/target/lib/*",
                PROJECT / "benchmarks/src/main/java/dev/holdfast/benchmarks/EveryWalk.java",
                config, topology, 2, timeout=900)
    table(["Method", "Packets in violation", "Seconds"],
          [line.split("\t") for line in lines.splitlines()], save_as="verify-baseline")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help="names in the zoo; by default all")
    parser.add_argument("--baseline", action="store_true", help="also walk every packet")
    options = parser.parse_args()
    zoo = Path(os.environ.get("HOLDFAST_CORPUS", ""), "topology-zoo")
    files = [zoo / f"{name}.graphml" for name in options.networks] or sorted(
        zoo.glob("*.graphml"), key=lambda file: file.stat().st_size)
    if not zoo.is_dir():
        raise LabError("Set HOLDFAST_CORPUS to a folder that has topology-zoo/NAME.graphml")

    with tempfile.TemporaryDirectory() as folder:
        configs = [Path(folder, f"{name}.yaml") for name in CONFIGS]
        for config in configs:
            config.write_text(CONFIGS[config.stem])
        rows = []
        for file, failures in [(file, 1) for file in files] + [
                (file, 2) for file in files if file.stem == DOUBLE_FAILURES]:
            plain, protected = (verify(config, file, failures) for config in configs)
            report = protected.report
            rows.append((file.stem, report["switches"], report["links"], len(report["cutLinks"]),
                         failures, report["scenarios"], plain.report["violations"],
                         report["violations"], report["stretch"]["mean"],
                         report["stretch"]["worst"], protected.seconds, protected.megabytes))
        table(["Network", "Switches", "Links", "Cut links", "K", "Scenarios", "Forwarding fails",
               "FORTIFY fails", "Mean stretch", "Worst", "Seconds", "MB"], rows, save_as="verify")
        if options.baseline:
            compare_with_every_walk(configs[1], zoo / f"{DOUBLE_FAILURES}.graphml")
