"""One Open vSwitch bridge."""

import re
from typing import Sequence

from holdfast_lab import ovs
from holdfast_lab.commands import run
from holdfast_lab.topology import number


def is_steady(rule: str) -> bool:
    """Readings leave out the rule that a link-local address gets whenever a host first uses it."""
    return not re.search(r"table=6,.*ipv6_src=fe80:", rule)


class Switch:
    def __init__(self, name: str) -> None:
        self.name = name
        self.dpid = number(name)
        self.controllers: Sequence[str] = ()

    def ofctl(self, command: str, *arguments: object, stdin: str = "") -> str:
        """Runs `ovs-ofctl COMMAND BRIDGE ARGUMENTS` over OpenFlow 1.3."""
        return run("ovs-ofctl", "-O", "OpenFlow13", "--no-names", command, self.name, *arguments,
                   stdin=stdin)

    def add_flows(self, *flows: str) -> None:
        self.ofctl("add-flows", "-", stdin="\n".join(flows))

    def flows(self, match: str = "") -> list[str]:
        """The rules without their counters, sorted, so that two readings can be compared."""
        lines = self.ofctl("dump-flows", "--no-stats", match).splitlines()
        return sorted(line.strip() for line in lines if is_steady(line))

    def flow_ages(self) -> dict[str, float]:
        """Seconds since each rule was added. Adding a rule again resets its age."""
        statistics = r" (duration|n_packets|n_bytes|idle_age|hard_age)=[^,]*,"
        return {re.sub(statistics, "", line).strip(): float(age[1])
                for line in self.ofctl("dump-flows").splitlines()
                if is_steady(line) and (age := re.search(r"duration=([0-9.]+)s", line))}

    def packets(self, match: str = "") -> int:
        """How many packets have hit the rules within `match`."""
        return sum(map(int, re.findall(r"n_packets=(\d+)", self.ofctl("dump-flows", match))))

    def groups(self) -> list[str]:
        lines = self.ofctl("dump-groups").splitlines()
        return sorted(line.strip() for line in lines if "group_id=" in line)

    def trace(self, flow: str) -> str:
        """What the switch would do with a packet such as `in_port=1,udp,nw_dst=10.0.0.2`."""
        return ovs.appctl("ofproto/trace", self.name, flow)

    def configure(self, *settings: str) -> None:
        """Sets columns of the bridge's record, such as `protocols=OpenFlow10`."""
        ovs.vsctl("set", "bridge", self.name, *settings)

    def connect(self, *controllers: str) -> None:
        connect_all([self], controllers)

    def __repr__(self) -> str:
        return self.name


def connect_all(switches: Sequence[Switch], controllers: Sequence[str]) -> None:
    """Replaces controllers. Open vSwitch wipes a bridge that gains its first or loses its last."""
    arguments: list[str] = []
    for switch in switches:
        switch.controllers = controllers
        records = [f"@{switch.name}c{index}" for index in range(len(controllers))]
        for record, target in zip(records, controllers):
            arguments += ["--", f"--id={record}", "create", "controller", f'target="{target}"',
                          "max_backoff=1000"]
        arguments += ["--", "set", "bridge", switch.name, f"controller=[{','.join(records)}]"]
    ovs.vsctl(*arguments)
