"""Benchmark: a restarted daemon audits 100,000 rules on one real bridge, beside ovs-ofctl."""

import argparse
import re
import time
from datetime import datetime
from statistics import median

from holdfast_lab import Daemon, Lab, LabError, Network, frames, wait_until
from holdfast_lab.output import step, table

RULES_PER_HOST = 3  # One admits it, one knows its address, and one leads to it.
HOSTS_PER_PORT = 1000
BURST = 250
UNFLOODED = frames.mac_bytes("01:80:c2:00:00:00")


def invent_hosts(network: Network, daemon: Daemon) -> None:
    """Has each host pose as a thousand, a few at a time, until the daemon knows them all."""
    known = 0
    for index, host in enumerate(network.hosts.values()):
        for first in range(0, HOSTS_PER_PORT, BURST):
            known += BURST

            def learnt() -> bool:
                for number in range(first, first + BURST):
                    source = (0x0201 << 32 | index << 16 | number).to_bytes(6, "big").hex(":")
                    address = f"10.{index + 1}.{number >> 8}.{number & 255}"
                    host.send_frame(UNFLOODED + frames.arp_request(source, address, address)[6:])
                daemon.wait_settled()
                return bool(daemon.get("status")["hosts"] >= known)

            wait_until(learnt, f"{known} hosts")


def logged_at(line: str) -> float:
    return datetime.fromisoformat(line[:23]).timestamp()


def restart(network: Network, daemon: Daemon) -> tuple[float, float, int]:
    """Gives the seconds from connection and from launch to the audit's end, and rules rewritten."""
    daemon.kill()
    launched = time.time()
    daemon.restart()
    audit = daemon.wait_log(r"Audit of s1: ")
    connected = daemon.wait_log(r"Switch s1 .* connected")
    daemon.wait_settled()
    if not re.search(r"0 written, 0 removed", audit):
        raise LabError(audit)
    elapsed = time.time() - launched
    rewritten = sum(age < elapsed for age in network.switches["s1"].flow_ages().values())
    return logged_at(audit) - logged_at(connected), logged_at(audit) - launched, rewritten


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", type=int, default=100_000)
    parser.add_argument("--restarts", type=int, default=3)
    options = parser.parse_args()
    ports = -(-options.rules // (RULES_PER_HOST * HOSTS_PER_PORT))
    if not 1 <= ports <= 100 or options.restarts < 1:
        parser.error("needs from 1 to 300,000 rules, and at least 1 restart")

    with Lab() as lab:
        network, daemon = lab.start(" ".join(f"h{n + 1}-s1" for n in range(ports)),
                                    "apps: {forwarding: {proactive-limit: 100000}}",
                                    learn_hosts=False, ipv6=False)
        step(f"Teaching the daemon {ports * HOSTS_PER_PORT:,} hosts")
        invent_hosts(network, daemon)
        step(f"Restarting it {options.restarts} times")
        runs = [restart(network, daemon) for _ in range(options.restarts)]
        peak = daemon.resident_megabytes(peak=True)
        daemon.kill()
        started = time.monotonic()
        rules = network.switches["s1"].ofctl("dump-flows").count("cookie=")
        dump = time.monotonic() - started
    table(["Rules", "Connection to audited, median (s)", "Slowest (s)", "From launch (s)",
           "Rewritten", "Peak (MB)", "ovs-ofctl dump-flows (s)"],
          [(rules, median(run[0] for run in runs), max(run[0] for run in runs),
            median(run[1] for run in runs), sum(run[2] for run in runs), peak, dump)],
          save_as="audit")
