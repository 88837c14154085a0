"""The entry point for tests, demos and experiments: starts things, and ends them all."""

import contextlib
import re
from pathlib import Path
from typing import Any, Mapping, Optional, Union

from holdfast_lab.daemon import API, FORWARDING, Daemon
from holdfast_lab.network import Network
from holdfast_lab.process import Process
from holdfast_lab.topology import Topology
from holdfast_lab.waiting import wait_until


class Lab:
    def __init__(self) -> None:
        self.processes: list[Process] = []
        self._networks = contextlib.ExitStack()

    def start(self, topology: Union[str, Topology], config: str = FORWARDING,
              learn_hosts: bool = True, **options: Any) -> tuple[Network, Daemon]:
        """Starts a network under a daemon, and waits until it is ready to carry traffic.

        `options` are those of Network.
        """
        daemon = self.daemon(config, wait=False)  # The JVM starts while the network is built.
        network = self.network(topology, **options)
        daemon.wait_listening()
        network.connect()
        daemon.wait_discovered(network)
        if learn_hosts:
            daemon.learn_hosts(network)
        return network, daemon

    def network(self, topology: Union[str, Topology], **options: Any) -> Network:
        """Starts a network whose switches have no controller yet."""
        network = Network(topology, **options)
        self._networks.callback(network.close)
        return network

    def daemon(self, config: str = FORWARDING, api: str = API, wait: bool = True,
               env: Optional[Mapping[str, str]] = None) -> Daemon:
        daemon = Daemon(config, api, env)
        self.processes.append(daemon)
        if wait:
            daemon.wait_listening()
        return daemon

    def spawn(self, *command: object, port: Optional[int] = None,
              env: Optional[Mapping[str, str]] = None) -> Process:
        """Starts a program, such as another controller, and waits until it listens on `port`."""
        process = Process(command, env)
        self.processes.append(process)
        if port:
            wait_listening(port)
        return process

    def close(self) -> None:
        for process in self.processes:
            process.kill()
        self._networks.close()

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def is_listening(port: int) -> bool:
    tables = "".join(Path("/proc/net", name).read_text() for name in ("tcp", "tcp6"))
    return bool(re.search(f":{port:04X} 0+:0000 0A ", tables))


def wait_listening(port: int) -> None:
    wait_until(lambda: is_listening(port), f"a listener on port {port}", longest_pause=0.01)
