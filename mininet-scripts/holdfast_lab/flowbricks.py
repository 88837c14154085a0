"""FlowBricks' configuration, the controllers that it composes, and a look at what arrives."""

import functools
import json
import os
import socket
from typing import Mapping, NamedTuple, Optional, Sequence

from holdfast_lab.host import Host
from holdfast_lab.lab import Lab
from holdfast_lab.network import Network
from holdfast_lab.osken import OsKen
from holdfast_lab.waiting import wait_until

# What osken_apps/services.py acts on.
BLOCKED_PORT, MARKED_PORT, DSCP = 2323, 5001, 46
SERVICE_ADDRESS = "10.0.0.100"

Policy = tuple[str, str, int]


def config(controllers: Mapping[str, str], policies: Sequence[Policy], protected: bool = False,
           **settings: object) -> str:
    """Each policy is a match, an expression and a priority. `protected` adds FORTIFY."""
    flowbricks: dict[str, object] = {
        "controllers": controllers,
        "policies": [{"expression": expression, "priority": priority,
                      **({"match": match} if match else {})}
                     for match, expression, priority in policies],
        **{name.replace("_", "-"): value for name, value in settings.items()}}
    protection: dict[str, object] = {"fortify": {}} if protected else {}
    return json.dumps({"apps": {"flowbricks": flowbricks, **protection}})


class Service(OsKen):
    """One of ac, qos, nat, dpi and arpr."""

    def __init__(self, lab: Lab, name: str, version: str, port: int) -> None:
        super().__init__(lab, "services", version, port, SERVICE=name)

    def wait_ready(self, network: Network) -> None:
        for switch in network.switches:
            self.process.wait_log(f"^ready {switch}$")


class Datagram(NamedTuple):
    """The headers with which a datagram arrived."""
    address: str
    port: int
    dscp: int


def deliver(source: Host, receiver: Host, port: int, address: Optional[str] = None,
            after: Optional[int] = None) -> list[Datagram]:
    """Sends datagrams to a port until three arrive, and returns all that have.

    With `after`, each follows one to that other port, which would therefore have arrived too.
    """
    token = os.urandom(8)
    with receiver.capture() as capture, source.socket(socket.AF_INET) as sender:
        def arrived(wanted: int) -> list[Datagram]:
            for each in filter(None, (after, wanted)):
                sender.sendto(token, (address or receiver.ip, each))
            seen = [Datagram(socket.inet_ntoa(frame[30:34]), int.from_bytes(frame[36:38], "big"),
                             frame[15] >> 2) for frame in capture.frames(token) if frame[23] == 17]
            return seen if sum(each.port == wanted for each in seen) >= 3 else []

        return wait_until(functools.partial(arrived, port), f"datagrams to reach {receiver}")
