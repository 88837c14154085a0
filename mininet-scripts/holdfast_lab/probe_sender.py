"""The sending half of a Probe: a process of its own, so that nothing else disturbs its pace.

It runs as a bare script and imports only the standard library, which starts it in milliseconds.
"""

import mmap
import socket
import struct
import sys
import time

HEADER = struct.Struct("!8sQ")  # The probe's token and the datagram's number.
SENT, STOP = 0, 1  # Indexes of the two integers shared with the Probe.
LONGEST_CATCH_UP = 0.02


def send(sender: socket.socket, shared: memoryview, target: tuple[str, int], token: bytes,
         size: int, rate: float, count: int) -> None:
    datagram = bytearray(size)
    due = time.monotonic()
    for number in range(count):
        early = due - time.monotonic()
        if early > 0:
            time.sleep(early)
        elif early < -LONGEST_CATCH_UP:  # A long burst would be lost to queues, not to faults.
            due -= early
        if shared[STOP]:
            return
        HEADER.pack_into(datagram, 0, token, number)
        shared[SENT] = number + 1
        try:
            sender.sendto(datagram, target)
        except OSError:
            pass  # The host has no carrier, route or room: the datagram counts as lost.
        due += 1 / rate


if __name__ == "__main__":
    socket_fd, shared_fd, address, port, token, size, rate, count = sys.argv[1:]
    send(socket.socket(fileno=int(socket_fd)), memoryview(mmap.mmap(int(shared_fd), 0)).cast("Q"),
         (address, int(port)), bytes.fromhex(token), int(size), float(rate), int(count))
