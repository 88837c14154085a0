"""What SPIDER's tests, demo and experiments share."""

import itertools
import json
import re
from typing import Any, NamedTuple

from holdfast_lab.commands import run
from holdfast_lab.daemon import HOLDFAST, Daemon
from holdfast_lab.network import OVSDB, Network
from holdfast_lab.probe import Probe
from holdfast_lab.waiting import wait_equal

# s1 has a way round a failure; s2 and s3 have none, and must bounce packets back to it.
TWO_WAYS = "h1-s1 h2-s4 s1-s2 s2-s3 s3-s4 s1-s5 s5-s6 s6-s7 s7-s4"
PRIMARY = ["s1", "s2", "s3", "s4"]
DETOUR = ["s1", "s5", "s6", "s7", "s4"]

# The least work for Open vSwitch, whose userspace datapath runs every bridge on one thread.
TRIANGLE = "h1-s1 h2-s2 s1-s2 s1-s3 s3-s2"

AGENT_SOURCE = b"\x03SPIDR"  # The source address of every frame of the agents'.
REQUEST, RETRY, REPLY = 1, 2, 3  # The first byte of a heartbeat's payload.


class Agent(NamedTuple):
    state: str
    requests: int
    failures: int
    returned: int


def config(settings: str = "", bfd: bool = False) -> str:
    """`settings` is the inside of a YAML flow mapping. `bfd` needs a network with `ovsdb=True`."""
    database = f"ovsdb: {{connect: {json.dumps([OVSDB])}}}\n" if bfd else ""
    return f"{database}apps: {{spider: {{{settings}}}}}\n"


def attach_agents(network: Network) -> None:
    run(HOLDFAST, "agent", "attach", "heartbeat", "--bridge", ",".join(network.switches))


def agents() -> dict[str, Agent]:
    """The heartbeat program's state on each interface that has it."""
    pattern = r"heartbeat +(\S+) +state=(\w+) requests=(\d+) failures=(\d+) returned=(\d+)"
    return {interface: Agent(state, *map(int, counts))
            for interface, state, *counts in re.findall(pattern, run(HOLDFAST, "agent", "list"))}


def status(daemon: Daemon) -> Any:
    return daemon.get("apps/spider")


def wait_detection(daemon: Daemon, method: str) -> None:
    """Waits until `method`, which is heartbeat, bfd or carrier, is in force on every link."""
    wait_equal(lambda: {link["method"].lower() for link in status(daemon)["detection"]}, {method},
               "the links' detection")


def route(probe: Probe) -> list[str]:
    """A datagram's path. One that the agent hands back enters its switch twice, but counts once."""
    return [switch for switch, _ in itertools.groupby(probe.path())]


def wait_route(probe: Probe, expected: list[str]) -> None:
    wait_equal(lambda: route(probe), expected, f"the path of {probe}")
