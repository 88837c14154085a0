"""Benchmark: time to listen, and memory with 20 switches, of Holdfast and of os-ken."""
# needs: peers

import argparse
import itertools
import time
from statistics import median

from holdfast_lab import Lab, LabError, Network
from holdfast_lab.experiments._controllers import CONTROLLERS
from holdfast_lab.lab import wait_listening
from holdfast_lab.output import step, table


def seconds_to_listen(name: str) -> float:
    with Lab() as lab:
        launched = time.monotonic()
        CONTROLLERS[name](lab)
        wait_listening(6653)
        return time.monotonic() - launched


def megabytes(name: str, network: Network, seconds: float) -> tuple[float, float]:
    """Resident memory once the hosts are known, and its peak while links then fail in turn."""
    with Lab() as lab:
        controller = CONTROLLERS[name](lab)
        wait_listening(6653)
        network.connect()
        controller.wait_discovered(network)
        controller.learn_hosts(network)
        if pairs := network.unreachable():
            raise LabError(f"{name} does not connect {pairs}")
        ready = controller.process.resident_megabytes()
        links, deadline = network.working_links(), time.monotonic() + seconds
        for link in itertools.takewhile(lambda _: time.monotonic() < deadline,
                                        itertools.cycle(links)):
            with network.cut(link):
                time.sleep(0.5)
            time.sleep(0.5)
        return ready, controller.process.resident_megabytes(peak=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--topology", default="fattree:4")
    parser.add_argument("--starts", type=int, default=7, help="launches of each controller")
    parser.add_argument("--seconds", type=float, default=20, help="of one link failure a second")
    options = parser.parse_args()
    if options.starts < 1:
        parser.error("needs at least 1 start")

    step(f"Launching each controller {options.starts} times")
    starts = [{name: seconds_to_listen(name) for name in CONTROLLERS}
              for _ in range(options.starts)]
    rows = []
    with Network(options.topology, static_arp=True) as network:
        for name in CONTROLLERS:
            step(f"{name} on {options.topology}")
            times = [start[name] for start in starts]
            rows.append((name, median(times), max(times),
                         *megabytes(name, network, options.seconds)))
            network.disconnect()
    table(["Controller", "Listening, median (s)", "Slowest (s)", "Resident (MB)", "Peak (MB)"],
          rows, save_as="footprint")
