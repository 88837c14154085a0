"""All that speaks to Mininet."""

import functools
import socket
from typing import Any

from mininet.net import Mininet
from mininet.node import Host as MininetHost
from mininet.node import OVSSwitch
from mininet.topo import Topo

from holdfast_lab import host, ovs
from holdfast_lab.commands import LabError, run
from holdfast_lab.topology import Link, Port, Topology

ROOMY_MTU = 1600  # Leaves space for any stack of tags on a full-size packet.


class DualStackHost(MininetHost):  # type: ignore[misc]
    def config(self, ipv6: bool = True, **params: Any) -> Any:
        result = super().config(**params)
        interface = self.defaultIntf()
        # The userspace datapath forwards checksums unfinished, which breaks TCP and UDP.
        self.cmd(f"ethtool -K {interface} tx off")
        if ipv6:
            self.cmd(f"ip address add {host.ipv6_address(self.name)}/64 dev {interface} nodad")
        else:
            self.cmd(f"echo 1 > /proc/sys/net/ipv6/conf/{interface}/disable_ipv6")
        return result


def _link_options(link: Link, mtu: int) -> dict[str, Any]:
    options: dict[str, Any] = {"port1": link.a_port, "port2": link.b_port}
    if link.joins_switches:
        options.update(params1={"ifconfig": f"mtu {mtu}"}, params2={"ifconfig": f"mtu {mtu}"})
    return options


def describe(topology: Topology, mtu: int = ROOMY_MTU, ipv6: bool = True) -> Any:
    topo = Topo()
    for name in topology.switches:
        topo.addSwitch(name, datapath=ovs.datapath())
    for name in topology.hosts:
        topo.addHost(name, cls=DualStackHost, ipv6=ipv6, mac=host.mac_address(name),
                     ip=f"{host.ipv4_address(name)}/8")
    for link in topology.links:
        topo.addLink(link.a, link.b, **_link_options(link, mtu))
    return topo


class Emulation:
    def __init__(self, topology: Topology, mtu: int, ipv6: bool) -> None:
        Mininet.inited = True  # Its set-up would raise limits of the whole machine for good.
        self._mtu = mtu
        self._mininet = Mininet(describe(topology, mtu, ipv6), controller=None,
                                switch=functools.partial(OVSSwitch, batch=True))
        self._mininet.start()
        if missing := set(topology.switches) - set(ovs.vsctl("list-br").split()):
            self.close()
            raise LabError(f"Open vSwitch did not start {sorted(missing)}:\n{ovs.LOG.read_text()}")

    def pid(self, node: str) -> int:
        return int(self._mininet[node].pid)

    def start_switch(self, name: str) -> None:
        self._mininet[name].start([])

    def add_link(self, link: Link) -> None:
        self._mininet.addLink(link.a, link.b, **_link_options(link, self._mtu))
        for end in link.ends:
            _add_port(end)

    def replug(self, old: Port, new: Port) -> None:
        """Moves the switch's end of a cable, so that the far end only sees its carrier blink."""
        interface = self._mininet[old.node].intf(old.interface)
        interface.ifconfig("down")
        ovs.vsctl("del-port", old.interface)
        interface.rename(new.interface)
        interface.node.delIntf(interface)
        interface.node = self._mininet[new.node]
        interface.node.addIntf(interface, port=new.number)
        _add_port(new)

    def close(self) -> None:
        """Like Mininet's stop, but deletes all cables in one call, which is many times faster."""
        bridges = [word for name in ovs.vsctl("list-br").split() for word in ("--", "del-br", name)]
        ovs.vsctl(*bridges, "--", "clear", "Open_vSwitch", ".", "other_config", "--", "del-ssl")
        doomed = [name for _, name in socket.if_nameindex() if "-eth" in name]
        if doomed:
            script = [f"link set {name} group 1" for name in doomed] + ["link delete group 1\n"]
            run("ip", "-batch", "-", stdin="\n".join(script))
        for node in self._mininet.values():
            node.terminate()


def _add_port(port: Port) -> None:
    ovs.vsctl("add-port", port.node, port.interface,
              "--", "set", "interface", port.interface, f"ofport_request={port.number}")
