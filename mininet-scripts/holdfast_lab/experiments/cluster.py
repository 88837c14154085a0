"""A cluster's migration time, takeover time and packet-in rate, beside a lone daemon's."""

import argparse
import statistics
import struct
import time
from pathlib import Path
from typing import Callable

from holdfast_lab import Lab, Network, wait_until
from holdfast_lab.cluster import Cluster, address
from holdfast_lab.experiments._bench import bench
from holdfast_lab.output import percentile, step, table

# No host has this address, so only a controller can carry the frame.
STAMPED = bytes.fromhex("0200000000ff" "000000000001" "88b7")
RING = "h1-s1 h2-s1 h3-s3 s1-s2 s2-s3 s3-s4 s4-s1"


def unanswered_for(network: Network, fault: Callable[[], object]) -> float:
    """Milliseconds from the fault until s1's packet-ins, one each millisecond, are answered."""
    with network.hosts["h2"].capture() as capture:
        began = time.monotonic()
        fault()
        struck = time.monotonic()
        while time.monotonic() < began + 30:
            stamp = struct.pack("!d", time.monotonic())
            network.hosts["h1"].send_frame(STAMPED + stamp + bytes(38))
            time.sleep(0.001)
            if any(struct.unpack_from("!d", frame, 14)[0] > struck
                   for frame in capture.frames(STAMPED)):
                break
        return 1000 * (time.monotonic() - began)


def wait_idle(cluster: Cluster) -> None:
    """Members that have just started are still compiling, on the cores that are being timed."""
    def ticks() -> int:
        return sum(int(field) for daemon in cluster.daemons.values()
                   for field in Path(f"/proc/{daemon.pid}/stat").read_text().split()[13:15])

    def idle() -> bool:
        before = ticks()
        time.sleep(0.5)
        return ticks() - before < 10

    cluster.wait_store(3)
    wait_until(idle, "the members to be idle")


def measure_cluster(lab: Lab, kills: int) -> dict[str, list[float]]:
    cluster = Cluster(lab)
    network = lab.network(RING)
    cluster.connect(network)
    wait_idle(cluster)
    step("600 migrations")
    migrations = [cluster.migrate("s1", "abc"[turn % 3]) for turn in range(601)][1:]
    times = {"Migration": migrations, "The first 200 of them": migrations[:200]}
    for turn in range(2 * kills):
        leader = cluster.leader()
        victim = leader if turn % 2 else next(name for name in "abc" if name != leader)
        what = f"Takeover from a killed {'leader' if victim == leader else 'member'}"
        step(what)
        cluster.migrate("s1", victim)
        wait_idle(cluster)
        times.setdefault(what, []).append(unanswered_for(network, cluster.daemons[victim].kill))
        cluster.daemons[victim].restart()
        cluster.wait_whole(network)
    return times


def measure_alone(lab: Lab) -> float:
    step("A lone daemon, killed and started again at once")
    network, daemon = lab.start(RING)
    return unanswered_for(network, daemon.restart)


def rates(seconds: float, rounds: int = 3) -> tuple[float, float]:
    """The two take turns, since the machine's own speed drifts. Each idles while the other runs."""
    step("Packet-in rates")
    with Lab() as lab:
        lab.daemon().get("status")
        cluster = Cluster(lab)
        wait_idle(cluster)
        member = next(name for name in "abc" if name != cluster.leader())
        runs = [[bench(f"{host}:6653", seconds)["answersPerSecond"]
                 for host in ("127.0.0.1", address(member))] for _ in range(rounds)]
    return statistics.median(run[0] for run in runs), statistics.median(run[1] for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=3, help="of a member, and of the leader")
    parser.add_argument("--seconds", type=float, default=5, help="for each packet-in rate")
    options = parser.parse_args()
    with Lab() as lab:
        times = measure_cluster(lab, options.kills)
    with Lab() as lab:
        times["Restart of a lone daemon"] = [measure_alone(lab)]
    table(["Time (ms)", "Runs", "Median", "95%", "Worst"],
          [(what, len(runs), statistics.median(runs), percentile(runs, 95), max(runs))
           for what, runs in times.items()], save_as="cluster")
    alone, clustered = rates(options.seconds)
    table(["Packet-ins answered a second", "Alone", "One of three members", "Ratio"],
          [("16 emulated switches", alone, clustered, clustered / alone)], save_as="cluster-rate")
