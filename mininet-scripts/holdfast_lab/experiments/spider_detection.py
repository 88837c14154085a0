"""SPIDER: loss and detection time on a silent failure, with the agent and with BFD."""
# needs: agent

import argparse
import contextlib
import os
import socket
import struct
import time
from typing import Iterator

from holdfast_lab import Lab, Network, Probe, ovs, run, spider
from holdfast_lab.capture import ETH_P_ALL, PACKET_IGNORE_OUTGOING, SOL_PACKET
from holdfast_lab.experiments._spider import loss
from holdfast_lab.output import percentile, plot, step, table
from holdfast_lab.ovs import SO_RCVBUFFORCE
from holdfast_lab.probe import SO_TIMESTAMPNS

PRIMARY = ["s1", "s2"]
FAST_RATE = 10_000
IPV4 = b"\x08\x00"


def listen(interface: str) -> socket.socket:
    tap = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    tap.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
    tap.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    tap.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
    tap.setblocking(False)
    tap.bind((interface, ETH_P_ALL))
    return tap


def data_times(tap: socket.socket) -> Iterator[float]:
    """When the kernel saw each data packet come in, in microseconds."""
    with contextlib.suppress(BlockingIOError):
        while True:
            header, ancillary, _, _ = tap.recvmsg(14, 64)
            if header.endswith(IPV4):
                seconds, nanoseconds = struct.unpack("ll", ancillary[0][2])
                yield seconds * 1e6 + nanoseconds / 1e3


def keep_pace() -> None:
    """Gives the sender and the switch a core whenever they want one.

    Otherwise the very commands that fail the link open gaps of milliseconds in the stream.
    """
    sender = run("pgrep", "--parent", os.getpid(), "--full", "probe_sender")
    for pid in (sender, (ovs.RUN_DIR / "ovs-vswitchd.pid").read_text()):
        os.sched_setscheduler(int(pid), os.SCHED_FIFO, os.sched_param(1))


def settled_loss(network: Network, probe: Probe, method: str) -> int:
    if method == "bfd":
        spider.wait_route(probe, PRIMARY)
        time.sleep(2)  # A session comes up at one packet a second, and only then speeds up.
    return loss([probe], lambda: network.silence("s1", "s2"), PRIMARY, cycle=0.01)


def detection_time(network: Network, probe: Probe) -> float:
    """From the last packet that crossed the link to the first that the agent handed back.

    The failure lies between the two, so this errs on the long side, by up to one packet gap.
    """
    link = network.link("s1", "s2")
    time.sleep(0.05)  # The agent's next request finds the link mended.
    with listen(link.port("s2").interface) as crossed, listen(link.port("s1").interface) as back:
        probe.wait_for(100)
        with network.silence(link):
            probe.wait_for(100)
            last = max(data_times(crossed))
            return next(moment for moment in data_times(back) if moment > last) - last


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=51, help="failures with the agent")
    runs = parser.parse_args().runs
    results: dict[str, list[float]] = {}
    for method, count in (("heartbeat", runs), ("bfd", max(runs // 10, 1))):
        with Lab() as lab:
            step(f"Detection by {method}, with the daemon killed")
            network, daemon = lab.start(spider.TRIANGLE, spider.config(bfd=method == "bfd"),
                                        static_arp=True, ipv6=False, ovsdb=True)
            if method == "heartbeat":
                spider.attach_agents(network)
            spider.wait_detection(daemon, method)
            daemon.kill()
            hosts = network.hosts["h1"], network.hosts["h2"]
            with Probe(*hosts) as probe:
                results[f"Packets lost at 1,000/s, {method}"] = [
                    settled_loss(network, probe, method) for _ in range(count)]
            if method == "heartbeat":
                with Probe(*hosts, rate=FAST_RATE) as probe:
                    keep_pace()
                    results["Detection (us) at 10,000/s, heartbeat"] = [
                        detection_time(network, probe) for _ in range(count)]

    table(["", "Failures", "Median", "90th percentile", "Most"],
          [(name, len(each), percentile(each, 50), percentile(each, 90), max(each))
           for name, each in results.items()], save_as="spider-detection")
    with plot("spider-detection", columns=len(results)) as panels:
        for axes, (name, each) in zip(panels, results.items()):
            axes.hist(each, bins=20)
            axes.set(xlabel=name, ylabel="Failures")
