"""Passes frames between a tap and a packet socket, each a fixed time late.

Arguments: the two descriptors, and the delay in seconds. It ends when its interfaces go.
"""

import collections
import contextlib
import os
import select
import sys
import time

MAX_WAITING = 20_000


def relay(tap: int, cable: int, delay: float) -> None:
    waiting: collections.deque[tuple[float, int, bytes]] = collections.deque()
    while True:
        pause = max(0, waiting[0][0] - time.monotonic()) if waiting else None
        for source in select.select([tap, cable], [], [], pause)[0]:
            frame = os.read(source, 65536)
            if len(waiting) < MAX_WAITING:
                waiting.append((time.monotonic() + delay, cable if source == tap else tap, frame))
        while waiting and waiting[0][0] <= time.monotonic():
            _, destination, frame = waiting.popleft()
            with contextlib.suppress(OSError):  # A full queue drops the frame, as on any link.
                os.write(destination, frame)


if __name__ == "__main__":
    relay(int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))
