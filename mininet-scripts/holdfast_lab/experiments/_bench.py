"""Runs `holdfast bench`."""

import json
from typing import Any

from holdfast_lab.commands import run
from holdfast_lab.daemon import HOLDFAST


def bench(controller: str, seconds: float, switches: int = 16, outstanding: int = 256) -> Any:
    """Warms up for as long as it measures."""
    return json.loads(run(HOLDFAST, "bench", "--controller", controller, "--json",
                          "--switches", switches, "--outstanding", outstanding,
                          "--warm-up", f"{seconds}s", "--duration", f"{seconds}s"))


def bench_network(controller: str, topology: str, hosts: int, failures: int) -> Any:
    return json.loads(run(HOLDFAST, "bench", "--controller", controller, "--json",
                          "--topology", topology, "--hosts", hosts, "--failures", failures,
                          timeout=900))
