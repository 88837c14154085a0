"""SPIDER: packets lost to a silent failure, against the heartbeat timers."""
# needs: agent

import argparse

from holdfast_lab import Lab, Probe, spider
from holdfast_lab.experiments._spider import loss, set_heartbeat
from holdfast_lab.output import percentile, plot, step, table

SILENCES_US = (250, 2000, 8000, 32_000)
TIMEOUTS_US = (250, 10_000, 50_000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="failures for each pair of timers")
    runs = parser.parse_args().runs
    lost: dict[tuple[int, int], list[int]] = {}
    with Lab() as lab:
        network, daemon = lab.start(spider.TRIANGLE, spider.config(), static_arp=True, ipv6=False)
        spider.attach_agents(network)
        for timeout in TIMEOUTS_US:
            for silence in SILENCES_US:
                step(f"δ1 = {silence} us, δ2 = {timeout} us")
                set_heartbeat(daemon, silence, timeout)
                with Probe(network.hosts["h1"], network.hosts["h2"]) as probe:
                    lost[silence, timeout] = [
                        loss([probe], lambda: network.silence("s1", "s2"), ["s1", "s2"],
                             cycle=silence / 1e6) for _ in range(runs)]

    table(["δ1 (ms)", "δ2 (ms)", "Median lost at 1,000/s", "Most"],
          [(silence / 1000, timeout / 1000, percentile(each, 50), max(each))
           for (silence, timeout), each in lost.items()], save_as="spider-timers")
    with plot("spider-timers") as axes:
        for timeout in TIMEOUTS_US:
            axes.plot([silence / 1000 for silence in SILENCES_US],
                      [percentile(lost[silence, timeout], 50) for silence in SILENCES_US],
                      marker="o", label=f"δ2 = {timeout / 1000:g} ms")
        axes.set(xscale="log", xlabel="δ1 (ms)", ylabel="Median packets lost at 1,000/s")
        axes.legend()
