"""A controller that is just a socket, for timing messages and for behaving badly."""

import socket
import struct
from typing import Any

from os_ken.ofproto.ofproto_protocol import ProtocolDesc

from holdfast_lab.waiting import TIMEOUT

HELLO, ERROR, ECHO_REQUEST, ECHO_REPLY, PACKET_IN = 0, 1, 2, 3, 10
_HEADER = struct.Struct("!BBHI")


class RawController:
    """Listens on loopback, and serves one switch at a time. `version` is "1.0" or "1.3"."""

    def __init__(self, port: int, version: str = "1.3") -> None:
        self.address = f"127.0.0.1:{port}"
        self.version = version
        self.protocol = ProtocolDesc(1 if version == "1.0" else 4)
        self.ofp, self.parser = self.protocol.ofproto, self.protocol.ofproto_parser
        self._listener = socket.create_server(("127.0.0.1", port))
        self._listener.settimeout(TIMEOUT)
        self.socket = socket.socket()
        self._unread = b""

    def accept(self) -> None:
        """Hangs up on the last switch, and greets the next."""
        self.socket.close()
        self.socket, _ = self._listener.accept()
        self.socket.settimeout(TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unread = b""
        self.socket.sendall(self.encode("Hello"))
        self.expect(HELLO)

    def encode(self, kind: str, *arguments: Any, **fields: Any) -> bytes:
        message = getattr(self.parser, f"OFP{kind}")(self.protocol, *arguments, **fields)
        message.serialize()
        return bytes(message.buf)

    def confirm(self, *messages: bytes) -> None:
        """Sends the messages, and waits until the switch has dealt with them."""
        self.socket.sendall(b"".join(messages) + self.encode("BarrierRequest"))
        self.expect(self.ofp.OFPT_BARRIER_REPLY)

    def expect(self, kind: int) -> bytes:
        """Reads up to the next message of a type, answering echoes. An error is raised."""
        while True:
            message = self._read()
            if message[1] == kind:
                return message
            if message[1] == ECHO_REQUEST:
                self.socket.sendall(message[:1] + bytes([ECHO_REPLY]) + message[2:])
            elif message[1] == ERROR:
                raise ConnectionError(f"the switch sent an error: {message[:76].hex()}")

    def _read(self) -> bytes:
        while len(self._unread) < 8 or len(self._unread) < _HEADER.unpack_from(self._unread)[2]:
            more = self.socket.recv(65536)
            if not more:
                raise ConnectionError("the switch hung up")
            self._unread += more
        length = _HEADER.unpack_from(self._unread)[2]
        message, self._unread = self._unread[:length], self._unread[length:]
        return message

    def close(self) -> None:
        self.socket.close()
        self._listener.close()
