"""Holdfast and its baseline behind one interface, so that a benchmark treats them alike."""

from pathlib import Path
from typing import Callable, Protocol

from holdfast_lab import Lab, Network, Process, wait_equal


class Controller(Protocol):
    """Making one launches it, and does not wait."""

    @property
    def process(self) -> Process: ...

    def wait_discovered(self, network: Network) -> None: ...

    def learn_hosts(self, network: Network) -> None: ...


class Holdfast:
    def __init__(self, lab: Lab) -> None:
        self.process = lab.daemon(wait=False)

    def wait_discovered(self, network: Network) -> None:
        self.process.wait_discovered(network)

    def learn_hosts(self, network: Network) -> None:
        self.process.learn_hosts(network)


class OsKen:
    def __init__(self, lab: Lab) -> None:
        self.process = lab.spawn("osken-manager", "--ofp-listen-host=127.0.0.1",
                                 "--ofp-tcp-listen-port=6653", "--observe-links",
                                 Path(__file__).with_name("_osken_routing.py"))

    def wait_discovered(self, network: Network) -> None:
        self._wait_count("one-way links", 2 * len(network.working_links()))

    def learn_hosts(self, network: Network) -> None:
        for host in network.hosts.values():
            host.announce()
        self._wait_count("hosts", len(network.hosts))

    def _wait_count(self, what: str, count: int) -> None:
        wait_equal(lambda: self.process.log_lines(rf"^\d+ {what}$")[-1:], [f"{count} {what}"],
                   f"os-ken's {what}")


CONTROLLERS: dict[str, Callable[[Lab], Controller]] = {"Holdfast": Holdfast, "os-ken": OsKen}
