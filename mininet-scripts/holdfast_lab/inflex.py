"""The INFLEX paper's network: two servers, four planes, and clients outside the domain."""

import ipaddress
import re
from typing import NamedTuple, Optional, Sequence, Union

from holdfast_lab.capture import Capture
from holdfast_lab.cgroup import Cgroup
from holdfast_lab.commands import run
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.faults import Fault
from holdfast_lab.frames import ethertype
from holdfast_lab.host import Host
from holdfast_lab.lab import Lab
from holdfast_lab.topology import Link, Port, Topology
from holdfast_lab.transfer import Transfer
from holdfast_lab.waiting import wait_until

PLANES = 4
EDGE, BORDER = "s1", "s6"
IPV4, IPV6 = 0x0800, 0x86DD


def dscp(plane: int, echo: bool = False) -> int:
    return plane << 2 | echo << 1 | 1


class Header(NamedTuple):
    """What matters here of an IP header."""

    destination: str
    dscp: int
    ecn: int

    @staticmethod
    def of(frame: bytes) -> Optional["Header"]:
        if ethertype(frame) == IPV4:
            address, traffic_class = frame[30:34], frame[15]
        elif ethertype(frame) == IPV6:
            address, traffic_class = frame[38:54], int.from_bytes(frame[14:16], "big") >> 4 & 0xFF
        else:
            return None
        return Header(str(ipaddress.ip_address(address)), traffic_class >> 2, traffic_class & 3)


def headers(capture: Capture, to: Host) -> list[Header]:
    return [header for header in map(Header.of, capture.frames())
            if header and header.destination in (to.ip, to.ip6)]


class FourPlanes:
    """h1 has the agent and h2 has not. Both are on s1, which s2 to s5 each join to s6."""

    def __init__(self, lab: Lab, clients: int = 1, mbps: Optional[float] = 10, queue: int = 20,
                 extra: Sequence[Union[str, Link]] = ()) -> None:
        """The clients are h3 and up, on external ports of s6 that are limited to `mbps`."""
        names = [f"h{3 + index}" for index in range(clients)]
        self._external = [f"{BORDER}:{index + 1}" for index in range(clients)]
        topology = Topology([
            f"h1-{EDGE}", f"h2-{EDGE}", *(Link(name, BORDER, mbps, queue) for name in names),
            *(f"{end}-s{middle}" for middle in range(2, 2 + PLANES) for end in (EDGE, BORDER)),
            *extra])
        self.network, self.daemon = lab.start(topology, self.config())
        self.server, self.legacy_server = self.network.hosts["h1"], self.network.hosts["h2"]
        self.clients = [self.network.hosts[name] for name in names]
        self.cgroup = Cgroup.create("inflex")
        self.agent("attach")

    def config(self, settings: str = "") -> str:
        external = ", ".join(f'"{port}"' for port in self._external)
        return f"apps:\n  inflex: {{external: [{external}], {settings}}}\n"

    def reload(self, config: str) -> None:
        self.daemon.wait_log("Reloaded the configuration", since=self.daemon.reload(config))
        self.daemon.wait_settled()

    def agent(self, verb: str, host: Optional[Host] = None) -> str:
        host = host or self.server
        cgroup = self.cgroup if host is self.server else Cgroup.create(host.name)
        return host.run(HOLDFAST, "agent", verb, "inflex", "--cgroup", cgroup.path,
                        "--port", host.interface)

    def first_hop(self, plane: int) -> Port:
        """The port by which a plane leaves the servers' switch."""
        way = next(way for way in self.daemon.get("apps/inflex")["planes"]
                   if (way["from"], way["to"], way["plane"]) == (EDGE, BORDER, plane))
        return Port(EDGE, int(re.split("[:-]", way["links"][0])[1]))

    def fail(self, plane: int) -> Fault:
        """The plane loses all IP packets toward the clients, and nothing else."""
        return black_hole(self.first_hop(plane))

    def download(self, server: Host, client: Host, ipv6: bool = False,
                 seconds: float = 120) -> Transfer:
        return Transfer(server, client, download=True, ipv6=ipv6, seconds=seconds,
                        congestion="cubic", source_cgroup=self._cgroup_of(server))

    def upload(self, server: Host, client: Host, ipv6: bool = False,
               seconds: float = 120) -> Transfer:
        return Transfer(client, server, ipv6=ipv6, seconds=seconds, congestion="cubic",
                        destination_cgroup=self._cgroup_of(server))

    def next_sent(self, client: Host) -> Header:
        """Waits for the next packet from the INFLEX server to a client."""
        with Capture(self.network.attachment(self.server.name).interface) as capture:
            return wait_until(lambda: headers(capture, client), f"a packet for {client}")[0]

    def plane_to(self, client: Host) -> int:
        return self.next_sent(client).dscp >> 2

    def _cgroup_of(self, server: Host) -> Optional[Cgroup]:
        return self.cgroup if server is self.server else None


def black_hole(port: Port) -> Fault:
    """A port drops the IP packets that it sends. Carrier and link discovery see nothing wrong."""
    table = f"netdev hole_{port.node}_{port.number}"

    def apply(change: int) -> None:
        run("nft", "-f", "-", stdin=f"delete table {table}\n" if change < 0 else f"""
            table {table} {{
                chain out {{
                    type filter hook egress device "{port.interface}" priority 0
                    ether type {{ ip, ip6 }} drop
                }}
            }}
            """)

    return Fault(apply)
