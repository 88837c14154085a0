"""SPIDER on real switches. Unless a test is about the daemon, the daemon is dead."""

import re

import pytest

from holdfast_lab import Capture, Probe, Transfer, frames, run, spider, wait_equal, wait_until
from holdfast_lab.daemon import FORWARDING, HOLDFAST
from holdfast_lab.spider import DETOUR, PRIMARY, wait_route

FAILURES = {
    "local carrier": lambda network: network.cut("s1", "s2"),
    "remote carrier": lambda network: network.cut("s3", "s4"),
    "local silent": lambda network: network.silence("s1", "s2"),
    "remote silent": lambda network: network.silence("s3", "s4"),
    "one way": lambda network: network.silence_one_way("s2", "s3"),
    "switch": lambda network: network.isolate("s3"),
}


def spiders_rules(network):
    """The age of each rule in SPIDER's tables. The core's flood tree does follow failures."""
    ages = {(name, rule): age for name, switch in network.switches.items()
            for rule, age in switch.flow_ages().items() if not is_learnt(rule)}
    first = next(table(rule) for _, rule in ages if spider.AGENT_SOURCE.hex(":") in rule)
    return {key: age for key, age in ages.items() if 0 <= table(key[1]) - first < 8}


def table(rule):
    return int(re.search(r"table=(\d+)", rule)[1])


def is_learnt(rule):
    return "_timeout=" in rule.split("actions=")[0]


def assert_untouched(before, after):
    assert before and after.keys() == before.keys()
    assert [rule for rule in before if after[rule] < before[rule]] == []


class TestWithTheAgent:
    @pytest.fixture(scope="class")
    def network(self, class_lab):
        network, daemon = class_lab.start(f"{spider.TWO_WAYS} s1-s8 s8-h3", spider.config(),
                                          mtu=1500)
        spider.attach_agents(network)
        assert network.unreachable(ipv6=True) == []
        spider.wait_detection(daemon, "heartbeat")
        daemon.wait_log("heartbeats on 8 of 8 links: 250us of silence, then 250us")
        daemon.wait_settled()
        daemon.kill()
        return network

    @pytest.mark.parametrize("failure", FAILURES)
    def test_both_directions_take_the_detour_and_come_back(self, network, failure):
        h1, h2 = network.hosts["h1"], network.hosts["h2"]
        with Probe(h1, h2, rate=500) as there, Probe(h2, h1, rate=500) as back:
            wait_route(there, PRIMARY)
            wait_route(back, PRIMARY[::-1])
            with FAILURES[failure](network):
                wait_route(there, DETOUR)
                wait_route(back, DETOUR[::-1])
                marks = there.mark(), back.mark()
                there.wait_for(100)
            wait_route(there, PRIMARY)
            wait_route(back, PRIMARY[::-1])
            for probe, mark in zip((there, back), marks):
                assert probe.report(since=mark).lost == 0
                assert probe.stop().duplicates == 0

    def test_full_size_tcp_crosses_the_detour_both_ways(self, network):
        h1, h2 = network.hosts["h1"], network.hosts["h2"]
        detour = network.link("s5", "s6")
        with Transfer(h1, h2, mbps=20) as up, Transfer(h2, h1, mbps=20) as down:
            up.wait_for(100_000)
            with network.silence("s2", "s3"):
                before = [network.sent(end, "bytes") for end in detour.ends]
                up.wait_for(1_000_000)
                down.wait_for(1_000_000)
                for end, earlier in zip(detour.ends, before):
                    assert network.sent(end, "bytes") - earlier > 1_000_000
                assert h1.ping(h2, size=1472)

    # The flood tree joins the hosts over one of these links.
    @pytest.mark.parametrize("link", [("s2", "s3"), ("s5", "s6")], ids="-".join)
    def test_hosts_find_each_other_anew_during_a_failure(self, network, link):
        h1, h2 = network.hosts["h1"], network.hosts["h2"]
        with network.cut(*link):
            for host in (h1, h2):
                host.run("ip", "neighbour", "flush", "all")
            assert h1.ping(h2)
            assert h2.ping(h1, ipv6=True)

    def test_a_users_vlan_survives_the_detour(self, network):
        h1, h2 = network.hosts["h1"], network.hosts["h2"]
        frame = frames.ethernet(h2.mac, h1.mac, 0x8100, b"\x00\x64\x88\xb6 in VLAN 100")

        def arrives():
            h1.send_frame(frame)
            return capture.frames(b"in VLAN 100")

        # A capture hides the outer tag, so the last switch's counter shows that it is there.
        s4 = network.switches["s4"]
        counted = f"table=0,in_port={network.link('s7', 's4').port('s4').number},dl_vlan=100"
        s4.add_flows(f"{counted},priority=60000,actions=goto_table:5")
        with network.silence("s1", "s2"), h2.capture() as capture:
            assert wait_until(arrives, "a tagged frame")[0][12:14] == b"\x88\xb6"
            wait_until(lambda: s4.packets(counted), "the tag to be counted")

    def test_no_heartbeat_or_probe_reaches_a_host(self, network):
        captures = [host.capture() for host in network.hosts.values()]
        h1, h2 = network.hosts["h1"], network.hosts["h2"]
        with Capture() as fabric, Probe(h1, h2, rate=200) as probe:
            with network.silence("s3", "s4"):
                wait_route(probe, DETOUR)
            wait_route(probe, PRIMARY)
            assert probe.stop().duplicates == 0
            kinds = {frame[14] for frame in fabric.frames(spider.AGENT_SOURCE)}
        assert kinds == {spider.REQUEST, spider.RETRY, spider.REPLY}
        assert [capture.frames(spider.AGENT_SOURCE) for capture in captures] == [[], [], []]

    def test_a_false_alarm_loses_nothing_even_with_no_detour(self, network):
        interface = network.link("s1", "s8").port("s1").interface
        run(HOLDFAST, "agent", "remove", "heartbeat", "--bridge", "s8")
        with Probe(network.hosts["h1"], network.hosts["h3"], rate=500) as probe:
            probe.wait_for(50)
            assert spider.agents()[interface].state == "down"
            assert probe.stop().lost == 0
        assert network.hosts["h3"].ping(network.hosts["h1"], size=1472)

    def test_without_detection_a_silent_failure_loses_everything(self, network):
        run(HOLDFAST, "agent", "remove", "heartbeat", "--bridge", "s1,s2,s3,s4")
        with Probe(network.hosts["h1"], network.hosts["h2"]) as probe:
            wait_route(probe, PRIMARY)
            with network.silence("s2", "s3"):
                probe.wait_dead()


class TestTheDaemon:
    @pytest.fixture(scope="class")
    def started(self, class_lab):
        config = "network: {probe-interval: 200ms, link-timeout: 1s, flap-hold: 0s}\n"
        return class_lab.start(f"{spider.TRIANGLE} s1-s4 s4-s5 s5-s2", config + spider.config(),
                               ipv6=False)

    @pytest.fixture(scope="class")
    def armed(self, started):
        network, daemon = started
        spider.attach_agents(network)
        spider.wait_detection(daemon, "heartbeat")
        return started

    def test_an_agent_whose_neighbour_has_none_stays_idle(self, started):
        network, daemon = started
        run(HOLDFAST, "agent", "attach", "heartbeat", "--bridge", "s1,s3")
        daemon.wait_log(re.escape("heartbeats on 1 of 6 links [s1:3-s3:1]"))
        daemon.wait_log("carrier alone on 5 of 6 links.*BFD needs the ovsdb setting")
        with Probe(network.hosts["h1"], network.hosts["h2"]) as probe:
            probe.wait_for(100)
            assert probe.path() == ["s1", "s2"]
        assert spider.agents()["s1-eth2"] == spider.Agent("idle", 0, 0, 0)

    def test_steps_in_for_a_silent_failure_that_nothing_else_can_see(self, started):
        network, daemon = started
        with Probe(network.hosts["h1"], network.hosts["h2"]) as probe, network.silence("s1", "s2"):
            wait_route(probe, ["s1", "s3", "s2"])
        daemon.wait_discovered(network)

    def test_changes_no_rule_of_spiders_for_a_planned_failure(self, armed):
        network, daemon = armed
        before = spiders_rules(network)
        with Probe(network.hosts["h1"], network.hosts["h2"]) as probe:
            for fault in (network.silence, network.cut):
                with fault("s1", "s2"):
                    daemon.wait_discovered(network)
                    wait_route(probe, ["s1", "s3", "s2"])
                    assert_untouched(before, spiders_rules(network))
                daemon.wait_discovered(network)
        assert_untouched(before, spiders_rules(network))

    def test_steps_in_for_a_failure_that_was_not_planned(self, armed):
        network, daemon = armed
        position = len(daemon.log)
        with Probe(network.hosts["h1"], network.hosts["h2"]) as probe:
            with network.cut("s1", "s2"), network.cut("s3", "s2"):
                wait_route(probe, ["s1", "s4", "s5", "s2"])
                daemon.wait_log("Replanning 2 demands", since=position)
            daemon.wait_discovered(network)
            wait_route(probe, ["s1", "s2"])

    def test_a_restart_changes_no_rule_and_loses_nothing(self, armed):
        network, daemon = armed
        before = spiders_rules(network)
        with Probe(network.hosts["h1"], network.hosts["h2"], rate=200) as probe:
            daemon.terminate()
            assert spider.agents()["s1-eth2"].state == "up"
            daemon.restart()
            daemon.wait_discovered(network)
            spider.wait_detection(daemon, "heartbeat")
            assert probe.stop().lost == 0
        assert_untouched(before, spiders_rules(network))

    def test_removing_the_app_disarms_the_agents(self, armed):
        network, daemon = armed
        daemon.reload(daemon.config_file.read_text().replace(spider.config(), FORWARDING))
        wait_equal(lambda: {agent.state for agent in spider.agents().values()}, {"idle"}, "agents")
        assert network.unreachable() == []


def test_given_paths_and_waiting_for_a_gap(lab):
    network, daemon = lab.start("h1-s1 h2-s3 s1-s2 s2-s3 s1-s3", spider.config(
        "demands: [{from: 10.0.0.1, to: 10.0.0.2, primary: [s1, s2, s3], detours: [[s1, s3]]}],"
        "hold-detour: {idle: 2s, hard: 1h}, hold-return: {hard: 2s}"), static_arp=True, ipv6=False)
    daemon.kill()
    h1, h2, s1 = network.hosts["h1"], network.hosts["h2"], network.switches["s1"]

    def waits(timeout):
        return any(is_learnt(rule) and timeout in rule for rule in s1.flows())

    with network.cut("s2", "s3"):
        with Probe(h1, h2) as burst:
            wait_until(lambda: waits("hard_timeout=3600"), "the fault to be signalled")
            burst.wait_for(3000)
            assert spider.route(burst) == ["s1", "s2", "s1", "s3"]
        wait_until(lambda: not waits("hard_timeout=3600"), "the gap to be noticed")
        probe = Probe(h1, h2)
        wait_route(probe, ["s1", "s3"])
    wait_until(lambda: waits("hard_timeout=2,"), "the fault to be resolved")
    wait_route(probe, ["s1", "s2", "s3"])
    assert not waits("hard_timeout=2,")
