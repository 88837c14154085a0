"""Several daemons as one cluster, each on a loopback address of its own."""

import contextlib
import json
import signal
from typing import Any, Iterator, Mapping, Optional, Sequence

from holdfast_lab.commands import run
from holdfast_lab.lab import Lab
from holdfast_lab.network import Network
from holdfast_lab.waiting import wait_until

CLUSTER_PORT = 5701


class Cluster:
    """Members are named a, b, c and so on, and member a is at 127.0.0.11."""

    def __init__(self, lab: Lab, voters: str = "abc", spares: str = "",
                 apps: Optional[Mapping[str, Any]] = None,
                 settings: Optional[Mapping[str, Any]] = None,
                 members: Optional[Mapping[str, Mapping[str, Any]]] = None,
                 sections: Optional[Mapping[str, Any]] = None) -> None:
        """Launches the voters. `settings` and `members` add to the `cluster` section."""
        self._sections = {"apps": apps or {"forwarding": {}}, **(sections or {})}
        extra: Mapping[str, Any] = members or {}
        self._settings = {**(settings or {}), "members": {
            name: {"address": f"{address(name)}:{CLUSTER_PORT}", "spare": name in spares,
                   "openflow": f"{address(name)}:6653", **extra.get(name, {})}
            for name in voters + spares}}
        self.daemons = {name: lab.daemon(self.config(name), api(name), wait=False)
                        for name in voters}

    def config(self, name: str) -> str:
        return json.dumps({"openflow": {"listen": f"{address(name)}:6653"},
                           "api": {"listen": api(name)}, **self._sections,
                           "cluster": {"name": name, **self._settings}})

    def connect(self, network: Network, names: Sequence[str] = ()) -> None:
        """Points the switches at the members, and waits until the network is ready."""
        for name in self.daemons:
            self.leader(name)
        network.connect(*(f"tcp:{address(name)}:6653" for name in names or self.daemons))
        self.wait_whole(network)
        self.daemons[self.leader()].learn_hosts(network)

    def reload(self, apps: Mapping[str, Any]) -> None:
        self._sections["apps"] = apps
        positions = {name: daemon.reload(self.config(name))
                     for name, daemon in self.daemons.items()}
        for name, position in positions.items():
            self.daemons[name].wait_log("Reloaded the configuration", position)

    def wait_whole(self, network: Network, names: Sequence[str] = ()) -> None:
        """Waits until each of the members has every switch and the true topology."""
        for name in names or self.daemons:
            self.daemons[name].wait_discovered(network)

    def wait_store(self, size: int) -> None:
        wait_until(lambda: all(daemon.get("cluster")["storeMembers"] == size
                               for daemon in self.daemons.values()), "the store to form", 120)

    def leader(self, asking: str = "a") -> str:
        daemon = self.daemons[asking]
        return wait_until(lambda: str(daemon.get("cluster")["leader"] or ""), "a leader")

    def masters(self, asking: str = "a") -> dict[str, str]:
        """Each switch's master, as one member sees it."""
        return {switch["name"]: member["name"]
                for member in self.daemons[asking].get("cluster")["members"]
                for switch in member["switches"]}

    def running(self, asking: str = "a") -> str:
        return "".join(member["name"] for member in self.daemons[asking].get("cluster")["members"]
                       if member["running"])

    def migrate(self, switch: str, member: str, asking: str = "a") -> float:
        """Returns the milliseconds that the four phases took."""
        path = f"cluster/members/{member}/switches/{switch}"
        return float(self.daemons[asking].request("PUT", path)["milliseconds"])

    @contextlib.contextmanager
    def paused(self, name: str) -> Iterator[None]:
        self.daemons[name].send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.daemons[name].send_signal(signal.SIGCONT)

    @contextlib.contextmanager
    def partitioned(self, name: str) -> Iterator[None]:
        """Cuts the member off from the other members, but not from the switches."""
        ports = f"{{{CLUSTER_PORT}, {CLUSTER_PORT + 1}}}"
        rules = "; ".join(f"ip {end} {address(name)} tcp {port} {ports} drop"
                          for end in ("saddr", "daddr") for port in ("sport", "dport"))
        run("nft", f"table ip partition {{ chain input {{ type filter hook input priority 0; "
                   f"{rules}; }}; }}")
        try:
            yield
        finally:
            run("nft", "delete table ip partition")


def address(name: str) -> str:
    return f"127.0.0.{11 + ord(name) - ord('a')}"


def api(name: str) -> str:
    return f"{address(name)}:8080"
