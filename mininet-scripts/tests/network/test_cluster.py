"""Three daemons as one controller."""

import struct
import threading

import pytest

from holdfast_lab import Probe
from holdfast_lab.cluster import Cluster
from holdfast_lab.commands import LabError, run
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.migration_faults import MigrationFaults
from holdfast_lab.waiting import wait_equal, wait_until

# Members that are starved of CPU take each other for dead.
pytestmark = pytest.mark.alone

RING = "h1-s1 h2-s1 h3-s3 h4-s4 s1-s2 s2-s3 s3-s4 s4-s1"
NUMBERED = bytes.fromhex("0200000000ff" "000000000001" "88b7")


def roles(switch):
    uuids = run("ovs-vsctl", "get", "bridge", switch, "controller").strip("[]\n").split(", ")
    listed = run("ovs-vsctl", "--bare", "--columns=role", "list", "controller", *uuids)
    return sorted(listed.split())


def numbered_packet_ins(network, during):
    """Sends frames to an unknown address, which only a controller can carry, while `during` runs.

    Returns the numbers that were sent, and those that arrived at a host on the same switch.
    """
    done = threading.Event()
    with network.hosts["h2"].capture() as capture:
        def arrived():
            return [struct.unpack_from("!I", frame, 14)[0] for frame in capture.frames(NUMBERED)]

        worker = threading.Thread(target=lambda: (during(), done.set()))
        worker.start()
        sent = 0
        while worker.is_alive() and sent < 200_000:
            for _ in range(4):
                network.hosts["h1"].send_frame(NUMBERED + struct.pack("!I", sent) + bytes(42))
                sent += 1
            # The switch drops packet-ins past a hundred waiting, so stay well under that.
            done.wait(0.002)
            if sent % 40 == 0:
                wait_until(lambda: len(capture.frames(NUMBERED)) >= sent - 40, "the packet-ins")
        worker.join()
        assert done.is_set()
        wait_until(lambda: sent - 1 in arrived(), "the last packet")
        return list(range(sent)), arrived()


def survives_a_cut(network, cluster, survivors):
    """The survivors must repair a path that crosses switches of different masters."""
    probe = Probe(network.hosts["h1"], network.hosts["h3"])
    probe.wait_for(50)
    first, second, _ = probe.path()
    with network.cut(first, second):
        probe.wait_for(50)
        wait_until(lambda: second not in probe.path(), "the path to be repaired")
    probe.stop()
    cluster.wait_whole(network, survivors)


def taken_over(cluster, lost, asking):
    wait_until(lambda: len(cluster.masters(asking)) == 4
               and lost not in cluster.masters(asking).values(), f"{lost}'s switches to move")


class TestThreeMembers:
    @pytest.fixture(scope="class")
    def faults(self):
        return MigrationFaults()

    @pytest.fixture(scope="class")
    def started(self, class_lab, faults):
        cluster = Cluster(class_lab, apps={"forwarding": {}, "fortify": {}, **faults.apps},
                          sections={"network": {"flap-hold": "0s"}, **faults.sections})
        network = class_lab.network(RING)
        cluster.connect(network)
        return network, cluster

    def test_each_switch_has_one_master_and_all_members_see_the_network(self, started):
        network, cluster = started
        for switch, member in zip(network.switches, "abca"):
            cluster.migrate(switch, member)
        wait_equal(lambda: [roles(switch) for switch in network.switches],
                   [["master", "slave", "slave"]] * 4, "the switches' roles")
        assert network.unreachable() == []
        assert all(len(daemon.hosts()) == 4 for daemon in cluster.daemons.values())
        survives_a_cut(network, cluster, "abc")

    def test_200_migrations_handle_each_packet_once_and_in_order(self, started):
        network, cluster = started
        cluster.migrate("s1", "c")
        marks = {name: len(daemon.log) for name, daemon in cluster.daemons.items()}
        sent, arrived = numbered_packet_ins(
            network, lambda: [cluster.migrate("s1", "abc"[turn % 3]) for turn in range(200)])
        assert arrived == sent
        assert len(cluster.daemons[cluster.leader()].log_lines(
            "Moved s1", marks[cluster.leader()])) == 200
        assert not any(daemon.log_lines("disconnected|Dropped", marks[name])
                       for name, daemon in cluster.daemons.items())

    def test_commands_migrate_and_drain(self, started):
        _, cluster = started
        api = ("--api", cluster.daemons["b"].api)
        assert "c is master of s2" in run(HOLDFAST, "cluster", "migrate", "s2", "c", *api)
        assert "drained" in run(HOLDFAST, "cluster", "drain", "c", *api)
        assert "c" not in cluster.masters("b").values()
        with pytest.raises(LabError, match="c cannot take s2"):
            cluster.migrate("s2", "c")
        with pytest.raises(LabError, match="z is not one of the members"):
            cluster.daemons["a"].request("PUT", "cluster/members/z/drain")
        run(HOLDFAST, "cluster", "drain", "c", "--undo", *api)
        wait_until(lambda: not cluster.daemons["a"].get("cluster")["members"][2]["drained"], "c")
        cluster.migrate("s2", "c")

    @pytest.mark.parametrize("stalled", ["source", "target"])
    def test_a_stalled_migration_ends_with_one_master(self, started, stalled):
        network, cluster = started
        leader = cluster.leader()
        source, target = (name for name in "abc" if name != leader)
        cluster.migrate("s1", source)
        victim = source if stalled == "source" else target
        with cluster.paused(victim):
            with pytest.raises(LabError):
                cluster.migrate("s1", target, asking=leader)
            taken_over(cluster, victim, leader)
            master = cluster.masters(leader)["s1"]
        cluster.wait_whole(network)
        assert [cluster.masters(name)["s1"] for name in "abc"] == [master] * 3
        sent, arrived = numbered_packet_ins(network, lambda: cluster.migrate("s1", victim))
        assert arrived == sent

    # `bin/experiment cluster-faults` tries every combination.
    @pytest.mark.parametrize("phase, side, fault", [
        (1, "target", "stall"), (2, "source", "stall"), (4, "target", "stall"),
        (3, "source", "kill")])
    def test_a_broken_migration_ends_with_one_master(self, started, faults, phase, side, fault):
        faults.strike(*started, phase, side, fault)

    def test_an_operators_changes_are_refused(self, started):
        _, cluster = started
        with pytest.raises(LabError, match="409.*cannot be used in a cluster"):
            cluster.daemons["a"].request("PUT", "links/s1-s2/drain")

    @pytest.mark.parametrize("fault", ["paused", "partitioned"])
    def test_a_lost_leader_is_fenced_and_takes_nothing_back(self, started, fault):
        network, cluster = started
        lost = cluster.leader()
        others = [name for name in "abc" if name != lost]
        cluster.migrate("s1", lost)
        mark = len(cluster.daemons[lost].log)
        with getattr(cluster, fault)(lost):
            # The link fails before anyone has noticed.
            with network.cut("s1", "s4"):
                taken_over(cluster, lost, others[0])
                cluster.wait_whole(network, others)
            cluster.wait_whole(network, others)
            survives_a_cut(network, cluster, others)
            masters = cluster.masters(others[0])
            if fault == "partitioned":
                assert cluster.daemons[lost].get("cluster")["leader"] is None
                assert cluster.masters(lost) == {}
        cluster.wait_whole(network)
        assert cluster.masters(lost) == masters
        assert cluster.leader(lost) != lost
        assert not cluster.daemons[lost].log_lines("Master of|disconnected", mark)

    def test_killing_the_leader_touches_no_rule(self, started):
        network, cluster = started
        lost = cluster.leader()
        others = [name for name in "abc" if name != lost]
        cluster.migrate("s1", lost)
        cluster.wait_whole(network)
        marks = {name: len(cluster.daemons[name].log) for name in others}
        probe = Probe(network.hosts["h1"], network.hosts["h3"])
        probe.wait_for(50)
        cluster.daemons[lost].kill()
        taken_over(cluster, lost, others[0])
        cluster.wait_whole(network, others)
        assert probe.stop().lost == 0
        leader = cluster.leader(others[0])
        audits = cluster.daemons[leader].log_lines("Audit of", marks[leader])
        assert len(audits) == 4 and all(" 0 written, 0 removed" in line for line in audits), audits
        survives_a_cut(network, cluster, others)
        cluster.daemons[lost].restart()
        cluster.wait_whole(network)

    def test_a_rolling_restart_loses_no_packet(self, started):
        network, cluster = started
        probe = Probe(network.hosts["h1"], network.hosts["h3"], rate=500, seconds=300)
        probe.wait_for(50)
        for daemon in cluster.daemons.values():
            assert daemon.terminate() == 0
            daemon.restart()
            cluster.wait_whole(network)
        report = probe.stop()
        assert (report.lost, report.duplicates) == (0, 0)


def test_fast_migration_moves_demands_and_paths_cross_masters(lab):
    cluster = Cluster(lab, voters="ab", apps={"forwarding": {"proactive-limit": 0}},
                      settings={"migration": "fast", "groups": [["s3", "s4"]]},
                      members={"a": {"near": ["s1"]}, "b": {"near": ["s2", "s3", "s4"]}})
    network = lab.network(RING)
    cluster.connect(network)
    cluster.wait_store(2)
    assert cluster.masters() == {"s1": "a", "s2": "b", "s3": "b", "s4": "b"}
    to_h1 = f"table=240,dl_dst={network.hosts['h1'].mac}"
    assert network.switches["s3"].flows(to_h1) == []
    assert network.hosts["h3"].ping(network.hosts["h1"])
    wait_until(lambda: network.switches["s3"].flows(to_h1), "b's path to reach its switches")

    cluster.migrate("s3", "a")
    assert cluster.masters()["s4"] == "a"
    cluster.daemons["a"].wait_settled()
    sent, arrived = numbered_packet_ins(
        network, lambda: [cluster.migrate("s1", "ba"[turn % 2]) for turn in range(40)])
    assert sorted(arrived) == sent
    # No packet has asked a for this path, and b has dropped it.
    with network.cut("s3", "s2"), network.cut("s3", "s4"):
        wait_until(lambda: not network.switches["s3"].flows(to_h1), "the path to go")
    wait_until(lambda: network.switches["s3"].flows(to_h1), "the inherited demand to be met")
