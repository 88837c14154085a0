"""What the demo, tests and experiments of class-based recovery share: the paper's network."""

import socket
import struct
from datetime import datetime
from typing import Any, NamedTuple

from holdfast_lab import Daemon, Fault, Host, Link, Probe, Topology, run, wait_until
from holdfast_lab.daemon import HOLDFAST

MBPS = 10
# The paper's text names all but s3-s6.
LINKS = ["s1-s2", "s1-s3", "s1-s4", "s2-s3", "s2-s5", "s3-s5", "s3-s6", "s3-s7", "s4-s6", "s5-s7",
         "s6-s7"]
PORTS = {"gold": 5001, "silver": 5002, "bronze": 5003}
UDP_HEADER = struct.Struct("!HHHH")


def paper_network(pairs: int) -> Topology:
    """Hosts h1, h2... are on s1, and h11, h12... on s7. Only links between switches are slow."""
    hosts = [f"h{n}-s1" for n in range(1, pairs + 1)]
    hosts += [f"h{n + 10}-s7" for n in range(1, pairs + 1)]
    return Topology([*(Link(name[:2], name[3:], mbps=MBPS) for name in LINKS), *hosts])


def config(settings: str = "", others: str = "") -> str:
    """UDP to the ports of PORTS is in their classes. `settings` and `others` are YAML entries.

    Links are broken again and again here, so flapping ones are not held back.
    """
    classes = ", ".join(f'{name}: ["udp,tp_dst={PORTS[name]}", "udp6,tp_dst={PORTS[name]}"]'
                        for name in ("gold", "silver"))
    return (f"network: {{flap-hold: 0s, capacities: {{default: {MBPS}Mbps}}}}\n"
            f"apps: {{classrecovery: {{classes: {{{classes}}}, {settings}}}, {others}}}\n")


def state(daemon: Daemon) -> Any:
    return daemon.get("apps/classrecovery")


def paths(daemon: Daemon, probe: Probe) -> list[list[str]]:
    """The switches of a probe's flow, once its rules are in place. The working path is first."""
    wanted = {f"udp_src={probe.source_port}", f"udp_dst={probe.port}"}

    def read() -> list[list[str]]:
        return next((flow["paths"] for flow in state(daemon)["flows"]
                     if wanted <= set(flow["match"].split(","))), [])

    wait_until(read, f"a flow for {probe}")
    daemon.wait_settled()
    return read()


def hops(path: list[str]) -> list[tuple[str, str]]:
    return list(zip(path, path[1:]))


def agent(*arguments: object) -> str:
    return run(HOLDFAST, "agent", *arguments)


class Recovery(NamedTuple):
    """The paper's equations 4 and 5: both times run from just before the link was broken."""

    flows: int
    detect_ms: float
    repair_ms: float  # Until the switches confirmed the last flow's rules.


def wait_recovery(daemon: Daemon, fault: Fault, service_class: str) -> Recovery:
    def read() -> list[Recovery]:
        found = []
        for failure in state(daemon)["failures"]:
            detected = datetime.fromisoformat(failure["detectedAt"].replace("Z", "+00:00"))
            delay = (detected.timestamp() - fault.started) * 1000
            if delay >= 0 and (outcome := failure["classes"].get(service_class)):
                found.append(Recovery(outcome["repaired"], delay, delay + outcome["lastRepairMs"]))
        return found

    return wait_until(read, f"the recovery of {service_class}")[0]


class ManyFlows:
    """Sends datagrams from any source port, with no socket for each."""

    def __init__(self, source: Host, destination: Host, port: int) -> None:
        self._target = destination.ip
        self._port = port
        with source.entered():
            self._sender = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_UDP)
        source.on_close(self._sender.close)

    def send(self, flow: int, payload: bytes) -> None:
        header = UDP_HEADER.pack(10_000 + flow, self._port, UDP_HEADER.size + len(payload), 0)
        self._sender.sendto(header + payload, (self._target, 0))
