"""Kills or stalls one side of a migration in a chosen phase, and checks that one master is left."""

import contextlib
import re
import signal
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Iterator

from holdfast_lab.cluster import Cluster, address
from holdfast_lab.commands import LabError, compile_java, run
from holdfast_lab.network import Network
from holdfast_lab.waiting import wait_equal, wait_until

SWITCH = "s1"
# No host has this address, so only the switch's master can carry the frame from h1 to h2.
STRAY = bytes.fromhex("0200000000ff" "000000000001" "88b9")


class MigrationFaults:
    """Give the cluster `apps` and `sections`, and s1 the hosts h1 and h2."""

    def __init__(self) -> None:
        self._folder = folder = Path(tempfile.mkdtemp())
        compile_java(Path(__file__).with_name("PausingApp.java"), into=folder)
        with zipfile.ZipFile(folder / "pausing.jar", "w") as jar:
            jar.writestr("META-INF/services/dev.holdfast.api.app.App", "PausingApp")
            for compiled in folder.glob("*.class"):
                jar.write(compiled, compiled.name)
        self.apps: dict[str, Any] = {"pausing": {"folder": str(folder)}}
        self.sections: dict[str, Any] = {"app-folder": str(folder)}

    def strike(self, network: Network, cluster: Cluster, phase: int, side: str, fault: str,
               leads: bool = False) -> None:
        """`side` is source or target, `fault` kill or stall, and `leads` whether it is leader."""
        leader = cluster.leader()
        first, second = (name for name in "abc" if name != leader)
        victim, partner = leader if leads else first, second
        source, target = (victim, partner) if side == "source" else (partner, victim)
        others = [name for name in "abc" if name != victim]
        daemon = cluster.daemons[victim]

        def struck(pool: ThreadPoolExecutor) -> bool:
            """A migration can fail before phase 4 by itself, while the store is still healing."""
            cluster.migrate(SWITCH, source)
            if phase == 4:
                cluster.wait_store(3)
            with self._holding(cluster, phase, source, target, victim) as reached:
                migration = pool.submit(cluster.migrate, SWITCH, target, leader)
                wait_until(lambda: reached() or migration.done(), f"phase {phase}")
                if not reached():
                    return False
                if fault == "kill":
                    daemon.kill()
                else:
                    daemon.send_signal(signal.SIGSTOP)
                return True

        with ThreadPoolExecutor(1) as pool:
            wait_until(lambda: struck(pool), f"a migration to reach phase {phase}")
            wait_equal(lambda: cluster.running(others[0]), "".join(others), "the survivors")
            check_one_master(network, cluster, others)
            if fault == "kill":
                daemon.restart()
            else:
                daemon.send_signal(signal.SIGCONT)
        check_one_master(network, cluster, ["a", "b", "c"])

    @contextlib.contextmanager
    def _holding(self, cluster: Cluster, phase: int, source: str, target: str,
                 victim: str) -> Iterator[Callable[[], object]]:
        """Stops the member whose turn it is in the phase. Gives a test of having got that far."""
        name = target if phase in (1, 4) else source
        daemon = cluster.daemons[name]
        if phase > 2:
            position = len(daemon.log)
            (self._folder / str(phase)).touch()
            yield lambda: daemon.log_lines(f"Holding phase {phase}", position)
            (self._folder / str(phase)).unlink()
        elif name == cluster.leader():
            raise LabError("A stopped leader cannot begin a migration")
        else:
            daemon.send_signal(signal.SIGSTOP)
            yield lambda: _has_unread_order(name)
            if name != victim:
                daemon.send_signal(signal.SIGCONT)


def _has_unread_order(name: str) -> bool:
    """Heartbeats pile up at a stopped member too, but each is 9 bytes long."""
    waiting = run("ss", "-Htn", "state", "established", "src", address(name),
                  "( sport = 5701 or dport = 5701 )")
    return any(int(unread) % 9 for unread in re.findall(r"^(\d+)", waiting, re.MULTILINE))


def check_one_master(network: Network, cluster: Cluster, members: list[str]) -> None:
    """The members agree on a master among them, and a packet-in is handled exactly once."""
    cluster.wait_whole(network, members)
    wait_until(lambda: len(masters := {cluster.masters(name).get(SWITCH) for name in members}) == 1
               and masters <= set(members), "the members to agree on a master")
    with network.hosts["h2"].capture() as capture:
        for number in range(3):
            frame = STRAY + bytes([number]) + bytes(45)
            network.hosts["h1"].send_frame(frame)
            wait_until(lambda: capture.frames(frame), "a packet-in to be handled")
        if len(capture.frames(STRAY)) != 3:
            raise LabError("A packet-in was handled twice")
