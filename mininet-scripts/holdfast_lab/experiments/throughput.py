"""Packet-ins answered by Holdfast, ovs-testcontroller and os-ken, on emulated switches."""
# needs: peers

import argparse
from pathlib import Path
from typing import Callable

from holdfast_lab import Lab
from holdfast_lab.experiments._bench import bench
from holdfast_lab.output import step, table

BASELINE = "ovs-testcontroller"
CONTROLLERS: dict[str, Callable[[Lab], object]] = {
    "Holdfast": lambda lab: lab.daemon().get("status"),
    BASELINE: lambda lab: lab.spawn("ovs-testcontroller", "-O", "OpenFlow13", "-vconsole:off",
                                    "ptcp:6653:127.0.0.1", port=6653),
    "os-ken": lambda lab: lab.spawn("osken-manager", "--ofp-listen-host=127.0.0.1",
                                    "--ofp-tcp-listen-port=6653",
                                    Path(__file__).with_name("_osken_learning.py"), port=6653),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="of warm-up, and of each figure")
    seconds = parser.parse_args().seconds
    loaded, single = {}, {}
    for name, start in CONTROLLERS.items():
        step(name)
        with Lab() as lab:
            start(lab)
            loaded[name] = bench("127.0.0.1:6653", seconds)
            single[name] = bench("127.0.0.1:6653", seconds / 2, switches=1, outstanding=1)
    table(["Controller", "Answers/s", "Ratio", "Flow-mods/s", "Lost", "Round trips/s", "Ratio",
           "Round trip, 99% (us)"],
          [(name, loaded[name]["answersPerSecond"],
            loaded[name]["answersPerSecond"] / loaded[BASELINE]["answersPerSecond"],
            loaded[name]["flowModsPerSecond"], loaded[name]["lost"],
            single[name]["answersPerSecond"],
            single[name]["answersPerSecond"] / single[BASELINE]["answersPerSecond"],
            single[name]["latency99"]) for name in CONTROLLERS], save_as="throughput")
