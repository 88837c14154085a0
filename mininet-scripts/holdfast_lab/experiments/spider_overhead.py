"""SPIDER: heartbeat requests against the traffic that comes the other way."""
# needs: agent

import contextlib
import time

from holdfast_lab import Capture, Lab, Network, Probe, spider
from holdfast_lab.experiments._spider import set_heartbeat
from holdfast_lab.output import plot, step, table

FORWARD_RATE = 100
REVERSE_RATES = (200, 150, 110, 80, 60, 40, 20, 0)
SILENCES_US = (14_286, 10_000)  # 1/δ1 is 70 and 100 a second, as in the original.
SECONDS = 2


def requests_per_second(network: Network, reverse_rate: int) -> float:
    with contextlib.ExitStack() as stack:
        if reverse_rate:
            reverse = Probe(network.hosts["h2"], network.hosts["h1"], rate=reverse_rate)
            stack.enter_context(reverse).wait_for(1)
        capture = stack.enter_context(Capture(network.link("s1", "s2").port("s2").interface))
        time.sleep(SECONDS)
        frames = capture.frames(spider.AGENT_SOURCE)
    return sum(frame[14] == spider.REQUEST for frame in frames) / SECONDS


def main() -> None:
    curves: dict[str, list[float]] = {}
    with Lab() as lab:
        network, daemon = lab.start(spider.TRIANGLE, spider.config(), static_arp=True, ipv6=False)
        spider.attach_agents(network)
        Probe(network.hosts["h1"], network.hosts["h2"], rate=FORWARD_RATE)
        for silence in SILENCES_US:
            label = f"1/δ1 = {1e6 / silence:.0f}/s"
            step(label)
            set_heartbeat(daemon, silence, 1000)
            curves[label] = [requests_per_second(network, rate) for rate in REVERSE_RATES]

    table(["Reverse packets/s", *(f"Requests/s, {label}" for label in curves)],
          list(zip(REVERSE_RATES, *curves.values())), save_as="spider-overhead")
    with plot("spider-overhead") as axes:
        for label, requests in curves.items():
            axes.plot(REVERSE_RATES, requests, marker="o", label=label)
        axes.set(xlabel="Reverse packets/s", ylabel="Heartbeat requests/s",
                 title=f"{FORWARD_RATE} packets/s forward")
        axes.invert_xaxis()
        axes.legend()
