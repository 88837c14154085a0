"""Debian's os-ken as an unmodified controller, running an app of `osken_apps`."""

import json
import socket
from typing import Any, Optional

from os_ken.ofproto.ofproto_protocol import ProtocolDesc

from holdfast_lab.commands import PROJECT, LabError
from holdfast_lab.lab import Lab, is_listening
from holdfast_lab.network import Network
from holdfast_lab.waiting import wait_equal, wait_until


class OsKen:
    """Launches it and does not wait. `version` is "1.0" or "1.3"."""

    def __init__(self, lab: Lab, app: str, version: str, port: int = 6633, **env: str) -> None:
        self.version, self.port = version, port
        self.address = f"127.0.0.1:{port}"
        self.process = lab.spawn(
            "osken-manager", "--ofp-listen-host=127.0.0.1", f"--ofp-tcp-listen-port={port}",
            *(["--observe-links"] if app == "router" else []), f"osken_apps.{app}",
            env={"OF_VERSION": version, "PYTHONPATH": str(PROJECT / "mininet-scripts"), **env})

    def wait_listening(self) -> None:
        wait_until(lambda: is_listening(self.port) or not self.process.running, "os-ken to listen")
        if not self.process.running:
            raise LabError(f"os-ken has ended:\n{self.process.log}")

    def links(self) -> list[str]:
        """The directions of links that the router has found, such as s1>s2."""
        return ["links:", *self.process.log_lines("^links:")][-1].split()[1:]

    def wait_discovered(self, network: Network) -> None:
        """Waits until the router knows just the links that work now."""
        links = sorted(f"{a}>{b}" for link in network.working_links()
                       for a, b in ((link.a, link.b), (link.b, link.a)))
        wait_equal(self.links, links, "the links that os-ken has found")


class Puppet(OsKen):
    """An os-ken that sends what it is told to. Build the messages with `ofp` and `parser`."""

    def __init__(self, lab: Lab, version: str, port: int = 6633) -> None:
        self._command_port = port + 1000
        super().__init__(lab, "puppet", version, port, COMMAND_PORT=str(self._command_port))
        self.protocol = ProtocolDesc(1 if version == "1.0" else 4)
        self.ofp, self.parser = self.protocol.ofproto, self.protocol.ofproto_parser

    def make(self, kind: str, *arguments: Any, **fields: Any) -> Any:
        """Builds a message, as in `make("FlowMod", priority=5)`."""
        return getattr(self.parser, f"OFP{kind}")(self.protocol, *arguments, **fields)

    def send(self, switch: int, *messages: Any) -> list[Any]:
        """Sends messages or bytes with ids from 1, and returns all heard since the last call."""
        for xid, message in enumerate(messages, 1):
            if not isinstance(message, bytes):
                message.xid = xid
                message.serialize()
        heard = self._command(switch, [bytes(getattr(each, "buf", each)) for each in messages])
        if heard is None:
            raise LabError(f"os-ken has no working connection to s{switch}")
        return heard

    def wait_connected(self, switch: int) -> None:
        self.wait_listening()
        wait_until(lambda: self._command(switch, []) is not None, f"s{switch} to reach os-ken")

    def wait_heard(self, switch: int, kind: str) -> list[Any]:
        """Waits for messages such as `PacketIn`, and returns them."""
        return wait_until(lambda: [each for each in self.send(switch)
                                   if each["kind"] == f"OFP{kind}"], f"a {kind} from s{switch}")

    def _command(self, switch: int, messages: list[bytes]) -> Optional[list[Any]]:
        with socket.create_connection(("127.0.0.1", self._command_port), 45) as connection:
            command = {"switch": switch, "send": [message.hex() for message in messages]}
            connection.sendall(json.dumps(command).encode() + b"\n")
            heard: Optional[list[Any]] = json.load(connection.makefile())
            return heard
