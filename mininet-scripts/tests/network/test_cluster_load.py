"""A cluster that follows its load, and apps that keep state, in a cluster."""

import os
import signal
import threading
import time
from pathlib import Path

import pytest

from holdfast_lab.cluster import Cluster, address
from holdfast_lab.commands import run
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.waiting import wait_equal, wait_until

pytestmark = pytest.mark.alone


class PacketIns:
    """Each of `hosts` causes about 200 packet-ins a second, for at most three minutes."""

    def __init__(self):
        self.hosts = []
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._send)
        self._thread.start()

    def _send(self):
        began = time.monotonic()
        for turn in range(1, 9000):
            for host in self.hosts * 4:
                host.send_frame(bytes.fromhex("0200000000ff" + host.mac.replace(":", "") + "88b7")
                                + bytes(46))
            if self._stop.wait(max(0, began + 0.02 * turn - time.monotonic())):
                return

    def close(self):
        self._stop.set()
        self._thread.join()


@pytest.fixture
def load():
    sender = PacketIns()
    yield sender
    sender.close()


def test_a_hot_spot_is_spread_and_the_pool_follows_the_load(lab, load, tmp_path):
    script = tmp_path / "start"
    script.write_text(f'echo $$ >"{tmp_path}/$1.pid"; exec "{HOLDFAST}" run '
                      f'--config "{tmp_path}/$1.yaml" 2>"{tmp_path}/$1.log"')
    cluster = Cluster(
        lab, voters="ab", spares="c", sections={"ovsdb": {"connect": ["127.0.0.1:6640"]}},
        settings={"balancing": {"period": "500ms", "capacity": 620, "tolerance": 0.2},
                  "provisioner": {
                      "start": ["sh", str(script), "{name}"],
                      "stop": ["sh", "-c", f'kill "$(cat "{tmp_path}/$0.pid")"', "{name}"]}})
    (tmp_path / "c.yaml").write_text(cluster.config("c"))
    network = lab.network("ring:6", ovsdb=True)
    try:
        # The switches are told of one member, and the others add themselves.
        cluster.connect(network, "a")
        cluster.wait_store(2)
        leader = cluster.daemons[cluster.leader()]
        for switch in network.switches:
            cluster.migrate(switch, "a")

        load.hosts = [network.hosts["h1"], network.hosts["h2"]]
        wait_until(lambda: cluster.masters()["s1"] != cluster.masters()["s2"], "rebalancing")
        assert cluster.running() == "ab"

        load.hosts = list(network.hosts.values())
        wait_equal(lambda: sorted(cluster.masters().values()), list("aabbcc"), "growth", 120)

        load.hosts = []
        wait_equal(cluster.running, "ab", "the pool to shrink")
        wait_until(lambda: address("c") not in run("ovs-vsctl", "get-controller", "s1"),
                   "c to take itself off the switches")
        cluster.wait_whole(network)
        assert network.unreachable() == []
        assert len(leader.log_lines("Starting member")) == 1
        assert len(leader.log_lines("Stopping member")) == 1
    finally:
        pid = tmp_path / "c.pid"
        if pid.exists() and Path("/proc", pid.read_text().strip()).exists():
            os.kill(int(pid.read_text()), signal.SIGKILL)
        if pid.exists():
            print((tmp_path / "c.log").read_text())
