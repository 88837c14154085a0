"""SPIDER against a controller that reacts: packets lost as the demands grow."""
# needs: agent

import itertools
import time

from holdfast_lab import Lab, Network, Probe, spider, wait_until
from holdfast_lab.experiments._spider import loss
from holdfast_lab.output import percentile, plot, step, table

SIDE = 6  # Hosts at each end.
TOPOLOGY = " ".join([*(f"h{n}-s1 h{SIDE + n}-s3" for n in range(1, SIDE + 1)),
                     "s1-s2 s2-s3 s1-s4 s4-s5 s5-s3"])
PRIMARY = ["s1", "s2", "s3"]
DEMANDS = (5, 15, 25, 35)
RATE = 100
RUNS = {"carrier": 3, "silent": 1}  # The controller takes seconds to notice a silent failure.


def detour_is_idle(network: Network) -> bool:
    """Whether it carries less than one demand would. Discovery never leaves it quite empty."""
    port = network.link("s4", "s5").port("s4")
    before = network.sent(port)
    time.sleep(10 / RATE)
    return network.sent(port) - before < 3


def measure(app: str) -> dict[str, list[float]]:
    """The median of the packets lost by all demands together, for each kind of failure."""
    lost: dict[str, list[float]] = {kind: [] for kind in RUNS}
    with Lab() as lab:
        network, daemon = lab.start(TOPOLOGY, f"network: {{flap-hold: 0s}}\napps: {{{app}: {{}}}}",
                                    static_arp=True, ipv6=False)
        if app == "spider":
            spider.attach_agents(network)
            spider.wait_detection(daemon, "heartbeat")
            daemon.kill()
        faults = {"carrier": lambda: network.cut("s2", "s3"),
                  "silent": lambda: network.silence("s2", "s3")}
        pairs = itertools.product(range(1, SIDE + 1), range(SIDE + 1, 2 * SIDE + 1))
        probes: list[Probe] = []
        for count in DEMANDS:
            step(f"{app}, {count} demands")
            probes += [Probe(network.hosts[f"h{a}"], network.hosts[f"h{b}"], rate=RATE)
                       for a, b in itertools.islice(pairs, count - len(probes))]
            for kind, runs in RUNS.items():
                trials = []
                for _ in range(runs):
                    wait_until(lambda: detour_is_idle(network), "all demands to move back")
                    trials.append(loss(probes, faults[kind], PRIMARY))
                lost[kind].append(percentile(trials, 50))
    return lost


def main() -> None:
    curves = {f"{app}, {kind}": values for app in ("spider", "forwarding")
              for kind, values in measure(app).items()}
    table(["Demands", *curves], list(zip(DEMANDS, *curves.values())), save_as="spider-reactive")
    with plot("spider-reactive", columns=2) as panels:
        for axes, kind in zip(panels, RUNS):
            for label in (label for label in curves if label.endswith(kind)):
                axes.plot(DEMANDS, curves[label], marker="o", label=label)
            axes.set(xlabel=f"Demands of {RATE} packets/s", ylabel="Packets lost")
            axes.legend()
