"""What SPIDER's experiments share."""

import random
import time
from typing import Callable, Sequence

from holdfast_lab import Daemon, Fault, Probe, spider


def set_heartbeat(daemon: Daemon, silence_us: int, timeout_us: int) -> None:
    """Changes the agents' timers, and waits until they are in force."""
    position = daemon.reload(spider.config(
        f"heartbeat: {{silence: {silence_us}us, timeout: {timeout_us}us}}"))
    daemon.wait_log("Reloaded the configuration", since=position)
    spider.wait_detection(daemon, "heartbeat")
    daemon.wait_settled()


def loss(probes: Sequence[Probe], fail: Callable[[], Fault], primary: list[str],
         cycle: float = 0.001) -> int:
    """Packets lost to one failure, which comes at a random moment of the detector's `cycle`."""
    spider.wait_route(probes[0], primary)
    time.sleep(random.uniform(0, cycle))
    marks = [probe.mark() for probe in probes]
    with fail():
        for probe in probes:
            probe.wait_for(1)
        time.sleep(0.05)  # For packets that were still on their way.
        ends = [probe.mark() for probe in probes]
        probes[0].wait_for(5)
        return sum(len(set(range(first, end)) - {arrival.number for arrival in probe.arrivals})
                   for probe, first, end in zip(probes, marks, ends))
