"""A host that sends frames as fast as it can."""

import contextlib
import threading
import time
from typing import Callable

from holdfast_lab.host import Host

BURST = 50


class Flood:
    """Sends `frame(n)` for n from 0, until its `with` block ends or a bound is reached."""

    def __init__(self, host: Host, frame: Callable[[int], bytes], rate: float = 50_000,
                 count: int = 3_000_000, seconds: float = 120) -> None:
        self.sent = 0
        self._over = threading.Event()
        self._thread = threading.Thread(
            target=self._send, args=(host, frame, rate, count, time.monotonic() + seconds))

    def _send(self, host: Host, frame: Callable[[int], bytes], rate: float, count: int,
              deadline: float) -> None:
        while (self.sent < count and time.monotonic() < deadline
               and not self._over.wait(BURST / rate)):
            for _ in range(min(BURST, count - self.sent)):
                with contextlib.suppress(BlockingIOError):
                    host.send_frame(frame(self.sent))
                self.sent += 1

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def __enter__(self) -> "Flood":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()
