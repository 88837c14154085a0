"""What is wired to what. Switches are named sN and hosts hN."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Iterable, NamedTuple, Optional, Union

from holdfast_lab.commands import LabError


def number(node: str) -> int:
    """The N of sN or hN: a switch's datapath id, and the low bits of a host's addresses."""
    return int(node[1:])


def is_switch(node: str) -> bool:
    return node.startswith("s")


class Port(NamedTuple):
    node: str
    number: int

    @property
    def interface(self) -> str:
        return f"{self.node}-eth{self.number}"


@dataclass(frozen=True)
class Link:
    """A cable. A topology fills in the port numbers that are left at 0."""

    a: str
    b: str
    mbps: Optional[float] = None
    queue: int = 100  # Packets that may wait at each end, where there is a rate limit.
    a_port: int = 0
    b_port: int = 0

    @property
    def ends(self) -> tuple[Port, Port]:
        return Port(self.a, self.a_port), Port(self.b, self.b_port)

    @property
    def joins_switches(self) -> bool:
        return is_switch(self.a) and is_switch(self.b)

    def port(self, node: str) -> Port:
        """The end that is plugged into `node`."""
        return {end.node: end for end in self.ends}[node]

    def far_port(self, node: str) -> Port:
        return self.port(self.b if node == self.a else self.a)

    def __str__(self) -> str:
        return f"{self.a}-{self.b}"


class Topology:
    """Built from links: `Topology("h1-s1 s1-s2 s1-s2 s2-h2")`, or a list of texts and Links.

    Each switch's ports are numbered from 1 in the order of the links. A name on its own is a
    switch with no link. A host has exactly one link, on its port 0.
    """

    def __init__(self, links: Union[str, Iterable[Union[str, Link]]]) -> None:
        items: list[Union[str, Link]] = [*(links.split() if isinstance(links, str) else links)]
        lone = [item for item in items if isinstance(item, str) and "-" not in item]
        cables = [_parse(item) for item in items if item not in lone]
        ends = [node for link in cables for node in (link.a, link.b)]
        for node in ends + lone:
            if not re.fullmatch(r"[sh][1-9][0-9]{0,4}", node):
                raise LabError(f"{node!r} is neither a switch such as s1 nor a host such as h1")
        nodes = sorted(set(ends + lone), key=number)
        self.switches = [node for node in nodes if is_switch(node)]
        self.hosts = [node for node in nodes if not is_switch(node)]
        for host in self.hosts:
            if ends.count(host) != 1:
                raise LabError(f"{host} has {ends.count(host)} links, but a host needs exactly one")
        self.links = _number_ports(cables)

    def limited(self, mbps: float, queue: int = 100, host_links: bool = True) -> "Topology":
        """The same topology with a rate limit on every link, or only on those between switches."""
        links = [replace(link, mbps=mbps, queue=queue) if host_links or link.joins_switches
                 else link for link in self.links]
        return Topology([*links, *self.switches])


def _parse(link: Union[str, Link]) -> Link:
    if isinstance(link, str):
        a, b = link.split("-", 1)
        link = Link(a, b)
    if not is_switch(link.a) and not is_switch(link.b):
        raise LabError(f"Link {link} has no switch at either end")
    return link


def _number_ports(links: list[Link]) -> list[Link]:
    taken: dict[str, set[int]] = defaultdict(set)
    for node, port in (end for link in links for end in link.ends if end.number):
        if port in taken[node]:
            raise LabError(f"Port {port} of {node} has two links")
        taken[node].add(port)

    def assign(node: str, port: int) -> int:
        if not is_switch(node):
            return 0
        port = port or min(set(range(1, len(taken[node]) + 2)) - taken[node])
        taken[node].add(port)
        return port

    return [replace(link, a_port=assign(link.a, link.a_port), b_port=assign(link.b, link.b_port))
            for link in links]
