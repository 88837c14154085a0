"""Gold, Silver and Bronze streams meet two failures; the agent removes Gold's second copies."""
# needs: agent

from holdfast_lab import Daemon, Lab, Network, Probe
from holdfast_lab.classrecovery import PORTS, agent, config, paper_network, paths, wait_recovery
from holdfast_lab.output import detail, step, table


def show_paths(daemon: Daemon, name: str, probe: Probe) -> list[list[str]]:
    found = paths(daemon, probe)
    detail(f"{name:7}" + "  and  ".join(" > ".join(path) for path in found))
    return found


def fail_twice(network: Network, daemon: Daemon, name: str) -> list[tuple[object, ...]]:
    step(f"Sending 1,000 {name} packets a second from h1 to h11")
    rows: list[tuple[object, ...]] = []
    faults = []
    with Probe(network.hosts["h1"], network.hosts["h11"], port=PORTS[name]) as probe:
        probe.wait_for(300)
        for attempt in ("first", "second"):
            *_, before_last, last = show_paths(daemon, name, probe)[0]
            detail(f"Cutting {before_last}-{last}")
            mark = probe.mark()
            faults.append(network.cut(before_last, last))
            probe.wait_for(500)
            recovery = wait_recovery(daemon, faults[-1], name)
            report = probe.report(since=mark)
            repair = "not needed" if name == "gold" else recovery.repair_ms
            rows.append((name, attempt, recovery.detect_ms, repair, report.lost))
        show_paths(daemon, name, probe)
    for fault in faults:
        fault.undo()
    daemon.wait_discovered(network)
    return rows


def show_exactly_once(network: Network, daemon: Daemon) -> None:
    step("Gold travels on both paths, so each packet arrives twice")
    with Probe(network.hosts["h1"], network.hosts["h11"], port=PORTS["gold"]) as probe:
        first, second, *_ = paths(daemon, probe)[0]
        mark = probe.mark()
        probe.wait_for(1000)
        detail(str(probe.report(since=mark)))

        step("holdfast agent attach dedup --bridge s7")
        agent("attach", "dedup", "--bridge", "s7")
        probe.wait_for(100)
        mark = probe.mark()
        probe.wait_for(1000)
        detail(str(probe.report(since=mark)))

        step(f"Making {first}-{second} drop everything, with its carrier up")
        mark = probe.mark()
        with network.silence(first, second):
            probe.wait_for(1000)
            detail(str(probe.stop(since=mark)))


def main() -> None:
    with Lab() as lab:
        step("Starting Holdfast and the paper's network: 7 switches, 11 links of 10 Mbit/s")
        network, daemon = lab.start(paper_network(1), config(), static_arp=True)
        rows = [row for name in reversed(PORTS) for row in fail_twice(network, daemon, name)]
        table(["Class", "Failure", "Detected (ms)", "Repaired (ms)", "Packets lost"], rows)
        show_exactly_once(network, daemon)
        step("Removing the network")
