"""Records frames as they arrive on interfaces."""

import contextlib
import socket
from typing import NamedTuple, Optional

from holdfast_lab.ovs import SO_RCVBUFFORCE

ETH_P_ALL = 3
SOL_PACKET = 263
PACKET_IGNORE_OUTGOING = 23


class Sighting(NamedTuple):
    interface: str
    frame: bytes


class Capture:
    """Listens on one interface, or on every switch port. Linux strips the outer VLAN tag."""

    def __init__(self, interface: Optional[str] = None) -> None:
        protocol = 0 if interface else socket.htons(ETH_P_ALL)
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, protocol)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
        self._socket.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
        self._socket.setblocking(False)
        if interface:
            self._socket.bind((interface, ETH_P_ALL))
        self._seen: list[Sighting] = []

    def sightings(self) -> list[Sighting]:
        """All that has arrived so far, in order."""
        with contextlib.suppress(BlockingIOError):
            for _ in range(100_000):  # Returns even in a storm.
                frame, address = self._socket.recvfrom(2048)
                if address[0] != "lo":
                    self._seen.append(Sighting(address[0], frame))
        return list(self._seen)

    def frames(self, containing: bytes = b"") -> list[bytes]:
        return [seen.frame for seen in self.sightings() if containing in seen.frame]

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> "Capture":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
