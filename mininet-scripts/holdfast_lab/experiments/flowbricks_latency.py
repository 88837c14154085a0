"""The latency that FlowBricks adds between a real switch and one of its controllers."""
# needs: peers

from holdfast_lab.experiments._relay_latency import compare
from holdfast_lab.flowbricks import config


def main() -> None:
    # The second controller is away. Being in parallel with it gives the costliest rewriting.
    compare("flowbricks_latency", lambda address: config(
        {"timed": address, "away": "127.0.0.1:6635"}, [("", "away | timed", 100)]))
