"""Keeps a network with traffic up for an hour, to explore in the web page."""

import contextlib
import os
import select
import socket
import sys
import threading
import time

from holdfast_lab import Lab, Probe
from holdfast_lab.commands import LabError
from holdfast_lab.daemon import API
from holdfast_lab.faults import Fault
from holdfast_lab.network import Network
from holdfast_lab.output import detail, step

SECONDS = 3600
# A grid, and a spur whose one link nothing can protect.
TOPOLOGY = ("s1-s2 s2-s3 s4-s5 s5-s6 s7-s8 s8-s9 s1-s4 s4-s7 s2-s5 s5-s8 s3-s6 s6-s9 s6-s10 "
            "h1-s1 h2-s2 h3-s3 h4-s4 h5-s10 h6-s7 h7-s8 h8-s9")
CONFIG = """
network: {capacities: {default: 4Mbps}}
apps: {forwarding: {}, fortify: {}}
"""
STREAMS = [("h1", "h8", 150), ("h6", "h3", 70), ("h4", "h5", 30)]
USAGE = "Type a link, such as s2-s5, and Enter to cut it, and again to mend it. Ctrl-C ends."


def start_traffic(network: Network) -> list[Probe]:
    return [Probe(network.hosts[source], network.hosts[destination], rate=rate, size=1200,
                  seconds=SECONDS) for source, destination, rate in STREAMS]


def _copy(source: socket.socket, sink: socket.socket) -> None:
    with contextlib.suppress(OSError):
        while data := source.recv(1 << 16):
            sink.sendall(data)
    with contextlib.suppress(OSError):
        sink.shutdown(socket.SHUT_WR)


def _relay(visitor: socket.socket) -> None:
    host, port = API.split(":")
    with visitor, socket.create_connection((host, int(port))) as api:
        threading.Thread(target=_copy, args=(visitor, api), daemon=True).start()
        _copy(api, visitor)


def _admit_visitors(door: socket.socket) -> None:
    """The socket was bound outside the sandbox, where the browser is."""
    while True:
        threading.Thread(target=_relay, args=(door.accept()[0],), daemon=True).start()


def _toggle(network: Network, cuts: dict[str, Fault], probes: list[Probe], typed: str) -> None:
    a, _, b = typed.partition("-")
    try:
        link = network.link(a, b)
    except LabError:
        detail(f"The links are {' '.join(map(str, network.links))}")
        return
    marks = [probe.mark() for probe in probes]
    if str(link) in cuts:
        step(f"Mending {link}")
        cuts.pop(str(link)).undo()
    else:
        step(f"Cutting {link}")
        cuts[str(link)] = network.cut(link)
    time.sleep(1)
    for probe, mark in zip(probes, marks):
        detail(f"{probe.source} to {probe.destination}: {probe.report(since=mark)}")


def main() -> None:
    door = socket.socket(fileno=int(os.environ["HOLDFAST_PUBLISHED_FD"]))
    with Lab() as lab:
        step("Starting Holdfast with FORTIFY, ten switches, eight hosts and three streams")
        network, _ = lab.start(TOPOLOGY, CONFIG)
        probes = start_traffic(network)
        threading.Thread(target=_admit_visitors, args=(door,), daemon=True).start()
        step(f"Open http://127.0.0.1:{door.getsockname()[1]}")
        detail(USAGE)

        cuts: dict[str, Fault] = {}
        keyboard = [sys.stdin.fileno()]
        deadline = time.monotonic() + SECONDS
        while select.select(keyboard, [], [], max(0, deadline - time.monotonic()))[0]:
            typed = os.read(keyboard[0], 4096)
            if not typed:
                keyboard.clear()
            for word in typed.decode(errors="replace").split():
                _toggle(network, cuts, probes, word)
        step("The hour is over; removing the network")
