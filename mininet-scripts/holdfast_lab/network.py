"""A running Mininet network, and the ways to break it."""

import contextlib
import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Callable, Optional, Sequence, Union

from holdfast_lab import frames, ovs, shapes
from holdfast_lab.commands import LabError, run
from holdfast_lab.emulation import ROOMY_MTU, Emulation
from holdfast_lab.faults import Fault
from holdfast_lab.host import Host
from holdfast_lab.switch import Switch, connect_all
from holdfast_lab.topology import Link, Port, Topology, is_switch
from holdfast_lab.wire import Wire

CONTROLLER = "tcp:127.0.0.1:6653"
OVSDB = "127.0.0.1:6640"


class Network:
    """Its switches have empty tables and no controller until `connect`."""

    def __init__(self, topology: Union[str, Topology], *, static_arp: bool = False,
                 ipv6: bool = True, mtu: int = ROOMY_MTU, ovsdb: bool = False) -> None:
        """`mtu` is that of links between switches. `ovsdb` opens the database on 127.0.0.1:6640."""
        self.topology = shapes.named(topology) if isinstance(topology, str) else topology
        if ovs.vsctl("list-br"):
            raise LabError("A sandbox holds one network at a time: close the other first")
        self.links = list(self.topology.links)
        self.switches = {name: Switch(name) for name in self.topology.switches}
        self._off: set[str] = set()
        self._wires: dict[Port, Wire] = {}
        self._cleanup = contextlib.ExitStack()
        with self._cleanup:  # Closes what was built, should a later step fail.
            self._emulation = Emulation(self.topology, mtu, ipv6)
            self._cleanup.callback(self._emulation.close)
            self.hosts = {name: Host(name, self._emulation.pid(name), self._on_close)
                          for name in self.topology.hosts}
            self._open_send_socket()
            self._adopt(self.links)
            if static_arp:
                self._fill_neighbour_tables(ipv6)
            if ovsdb:
                self._open_database()
            self._cleanup = self._cleanup.pop_all()

    def connect(self, *controllers: str) -> None:
        """Points every switch at the given targets, by default at the daemon's usual address."""
        connect_all(list(self.switches.values()), controllers or [CONTROLLER])

    def disconnect(self) -> None:
        """Removes every switch's controllers, which also empties its tables."""
        connect_all(list(self.switches.values()), [])

    def close(self) -> None:
        self._cleanup.close()

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def link(self, a: str, b: str, index: int = 0) -> Link:
        """The link between two nodes. `index` chooses among parallel ones."""
        found = [link for link in self.links if {link.a, link.b} == {a, b}]
        if index >= len(found):
            raise LabError(f"There are {len(found)} links between {a} and {b}")
        return found[index]

    def links_of(self, node: str) -> list[Link]:
        return [link for link in self.links if node in (link.a, link.b)]

    def attachment(self, host: str) -> Port:
        """The switch port that a host is plugged into."""
        return self.links_of(host)[0].far_port(host)

    def working_switches(self) -> list[Switch]:
        return [switch for name, switch in self.switches.items() if name not in self._off]

    def working_links(self) -> list[Link]:
        """The links between switches that have no fault."""
        return [link for link in self.links if link.joins_switches
                and not any(self._wires[end].faulty for end in link.ends)]

    def sent(self, port: Port, unit: str = "packets") -> int:
        """The `packets` or `bytes` that a switch port has put on its cable."""
        return int(Path(f"/sys/class/net/{port.interface}/statistics/tx_{unit}").read_text())

    def flows(self) -> dict[str, list[str]]:
        return {switch.name: switch.flows() for switch in self.working_switches()}

    def unreachable(self, ipv6: bool = False, size: int = 56,
                    timeout: int = 10) -> list[tuple[Host, Host]]:
        """Pings from every host to every other, and returns the pairs that got no answer."""
        pairs = [(a, b) for a, b in itertools.permutations(self.hosts.values(), 2)]

        def answers(pair: tuple[Host, Host]) -> bool:
            return pair[0].ping(pair[1], ipv6, size, timeout)

        with ThreadPoolExecutor(max_workers=16) as pool:
            return [pair for pair, answered in zip(pairs, pool.map(answers, pairs)) if not answered]

    def cut(self, a: Union[str, Link], b: str = "") -> Fault:
        """Both ends lose carrier. Takes a Link or the names of two nodes."""
        link = self._find(a, b)
        return Fault(self._wires[link.ends[0 if is_switch(link.a) else 1]].cut)

    def silence(self, a: Union[str, Link], b: str = "") -> Fault:
        """The link drops everything in both directions, and keeps its carrier."""
        wires = [self._wires[end] for end in self._find(a, b).ends]

        def apply(change: int) -> None:
            for wire in wires:
                wire.silence(change)

        return Fault(apply)

    def silence_one_way(self, sender: str, receiver: str, index: int = 0) -> Fault:
        return Fault(self._wires[self.link(sender, receiver, index).port(sender)].silence)

    def isolate(self, switch: str) -> Fault:
        """All of a switch's links lose carrier. It keeps its rules and its controller."""
        wires = [self._wires[link.port(switch)] for link in self.links_of(switch)]

        def apply(change: int) -> None:
            for wire in wires:
                wire.cut(change)

        return Fault(apply)

    def fail_switch(self, switch: str) -> Fault:
        """A power cut: the links and the controller connection go, and it comes back empty."""
        isolation = self.isolate(switch)

        def apply(change: int) -> None:
            if change > 0:
                self._remove_bridge(switch)
            else:
                self._restore_bridge(switch)
                isolation.undo()

        fault = Fault(apply)
        fault.started = isolation.started
        return fault

    def restart_switch(self, switch: str) -> None:
        """The switch loses its rules and counters and connects anew. Its links keep carrier."""
        self._remove_bridge(switch)
        self._restore_bridge(switch)

    def add_link(self, a: str, b: str, mbps: Optional[float] = None) -> Link:
        """Plugs a new cable into new ports of two switches."""
        link = Link(a, b, mbps, a_port=self._unused_port(a), b_port=self._unused_port(b))
        self._emulation.add_link(link)
        self.links.append(link)
        self._adopt([link])
        return link

    def move_host(self, host: str, switch: str, announce: bool = True) -> None:
        """Replugs a host into a new port. With `announce` it then sends a gratuitous ARP."""
        old = self.links_of(host)[0]
        new = replace(old, a=host, a_port=0, b=switch, b_port=self._unused_port(switch))
        self._emulation.replug(old.far_port(host), new.port(switch))
        self.links[self.links.index(old)] = new
        self._adopt([new])
        if announce:
            self.hosts[host].announce()

    def _on_close(self, action: Callable[[], None]) -> None:
        self._cleanup.callback(action)

    def _find(self, a: Union[str, Link], b: str) -> Link:
        return a if isinstance(a, Link) else self.link(a, b)

    def _unused_port(self, switch: str) -> int:
        return max((port.number for port in self._wires if port.node == switch), default=0) + 1

    def _adopt(self, links: Sequence[Link]) -> None:
        for link in links:
            for end in link.ends:
                runner = run if is_switch(end.node) else self.hosts[end.node].run
                self._wires[end] = Wire(end.interface, link, runner)
                self._wires[end].shape()
        ovs.enlarge_socket_buffers()

    def _remove_bridge(self, switch: str) -> None:
        ovs.vsctl("del-br", switch)
        self._off.add(switch)

    def _restore_bridge(self, switch: str) -> None:
        self._emulation.start_switch(switch)
        for link in self.links_of(switch):
            self._wires[link.port(switch)].shape()
        ovs.enlarge_socket_buffers()
        self.switches[switch].connect(*self.switches[switch].controllers)
        self._off.discard(switch)

    def _open_send_socket(self) -> None:
        """Open vSwitch makes it for the first packet, and we need it there to enlarge it."""
        if self.links:
            port = next(end for end in self.links[0].ends if is_switch(end.node))
            frame = frames.ethernet("02:00:00:00:00:00", "02:00:00:00:00:00", frames.EXPERIMENTAL)
            self.switches[port.node].ofctl(
                "packet-out", f"in_port=controller packet={frame.hex()} actions={port.number}")

    def _fill_neighbour_tables(self, ipv6: bool) -> None:
        for host in self.hosts.values():
            host.run("ip", "-batch", "-", stdin="".join(
                f"neighbour replace {address} lladdr {other.mac} dev {host.interface}\n"
                for other in self.hosts.values() if other is not host
                for address in ([other.ip, other.ip6] if ipv6 else [other.ip])))

    def _open_database(self) -> None:
        address, port = OVSDB.split(":")
        remote = f"ptcp:{port}:{address}"
        ovs.appctl("-t", "ovsdb-server", "ovsdb-server/add-remote", remote)
        self._cleanup.callback(
            ovs.appctl, "-t", "ovsdb-server", "ovsdb-server/remove-remote", remote)
