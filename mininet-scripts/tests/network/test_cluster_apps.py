"""Every app, unchanged, on switches that have different masters."""

import pytest

from holdfast_lab import Probe, run, spider, wait_equal, wait_until
from holdfast_lab.cluster import Cluster
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.osken import OsKen

pytestmark = pytest.mark.alone

RING = "h1-s1 h2-s1 h3-s3 s1-s2 s2-s3 s3-s4 s4-s1"


@pytest.fixture(scope="module")
def started(module_lab):
    cluster = Cluster(module_lab, sections={"network": {"flap-hold": "0s"}})
    network = module_lab.network(RING)
    cluster.connect(network)
    return network, cluster


def run_apps(started, apps):
    """Returns the master of s1, where traffic enters, which is not the leader."""
    network, cluster = started
    cluster.reload(apps)
    leader = cluster.leader()
    first, second = (name for name in "abc" if name != leader)
    for switch, member in zip(network.switches, [first, second, leader, second]):
        cluster.migrate(switch, member)
    cluster.wait_whole(network)
    return first


@pytest.mark.parametrize("app", ["spider", "inflex", "spray", "classrecovery"])
def test_the_app_carries_traffic_round_a_cut(started, app):
    network, cluster = started
    run_apps(started, {app: {}})
    probe = Probe(network.hosts["h1"], network.hosts["h3"], rate=200)
    probe.wait_for(20)
    first, second, _ = wait_until(lambda: len(spider.route(probe)) == 3 and spider.route(probe),
                                  "a path in the switches")
    with network.cut(first, second):
        wait_until(lambda: spider.route(probe)[1:2] not in ([], [second]), "the other path")
        probe.wait_for(20)
    probe.stop()


def test_spiders_agents_are_heard_through_every_master(started):
    network, cluster = started
    run_apps(started, {"spider": {"heartbeat": {"silence": "20ms", "timeout": "20ms"}}})
    spider.attach_agents(network)
    for daemon in cluster.daemons.values():
        spider.wait_detection(daemon, "heartbeat")
    with Probe(network.hosts["h1"], network.hosts["h3"], rate=200) as probe:
        first, second, _ = spider.route(probe)
        with cluster.paused("a"), cluster.paused("b"), cluster.paused("c"), \
                network.silence(first, second):
            probe.wait_for(20)
    run(HOLDFAST, "agent", "remove", "--all")


def test_packets_are_sprayed_by_agents_that_the_leader_briefs(started):
    network, cluster = started
    run_apps(started, {"spray": {"mode": "packet"}})
    leader = cluster.daemons[cluster.leader()]
    wait_equal(lambda: len(leader.get("apps/spray")["portsWithoutAgent"]), 8, "the bare ports")
    run(HOLDFAST, "agent", "attach", "spray", "--bridge", ",".join(network.switches))
    wait_equal(lambda: leader.get("apps/spray")["portsWithoutAgent"], [], "the briefings")
    ways = [network.link(middle, "s3").port(middle) for middle in ("s2", "s4")]
    with Probe(network.hosts["h1"], network.hosts["h3"]) as probe:
        before = [network.sent(port) for port in ways]
        probe.wait_for(400)
        assert all(network.sent(port) - earlier > 100 for port, earlier in zip(ways, before))
        assert probe.stop().duplicates == 0
    run(HOLDFAST, "agent", "remove", "--all")


def test_a_dead_members_flows_are_adopted(started):
    network, cluster = started
    ingress = run_apps(started, {"classrecovery": {"classes": {"silver": ["udp"]}}})
    leader = cluster.daemons[cluster.leader()]
    probe = Probe(network.hosts["h1"], network.hosts["h3"], rate=200)
    wait_until(lambda: len(probe.path()) == 3, "a path in the switches")
    cluster.wait_whole(network)
    mark, position = probe.mark(), len(leader.log)
    cluster.daemons[ingress].kill()
    leader.wait_log("Started app classrecovery", position)
    cluster.wait_whole(network, [name for name in "abc" if name != ingress])
    probe.wait_for(50)
    assert probe.report(since=mark).lost == 0
    first, second, _ = probe.path()
    with network.cut(first, second):
        wait_until(lambda: probe.path()[1:2] not in ([], [second]), "the other path")
    probe.stop()
    cluster.daemons[ingress].restart()
    cluster.wait_whole(network)


@pytest.mark.parametrize("port, apps", [
    (6633, {"fortify": {"controller": "127.0.0.1:6633"}}),
    (6634, {"flowbricks": {"controllers": {"router": "127.0.0.1:6634"},
                           "policies": [{"expression": "router"}]}}),
], ids=["fortify", "flowbricks"])
def test_a_shim_reconnects_from_the_new_master(started, module_lab, port, apps):
    network, cluster = started
    controller = OsKen(module_lab, "router", "1.3", port)
    run_apps(started, apps)
    controller.wait_discovered(network)
    assert network.unreachable() == []

    def connections(member):
        sockets = run("ss", "-Htnp", "state", "established", f"dport = {port}")
        return sockets.count(f"pid={cluster.daemons[member].pid},")

    target = cluster.leader()
    wait_equal(lambda: connections(target), 1, "the leader's connections upstream")
    cluster.migrate("s1", target)
    wait_equal(lambda: (connections(target), sum(map(connections, "abc"))), (2, 4),
               "the new master's connections, and all")
    controller.wait_discovered(network)
    assert network.unreachable() == []
    controller.process.kill()
