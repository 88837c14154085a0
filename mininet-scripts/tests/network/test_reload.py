"""The configuration changes under live traffic."""

import signal

import pytest

from holdfast_lab import Port, Probe, wait_equal, wait_until


def config(capacity, apps="{forwarding: {}}"):
    return f"network: {{capacities: {{default: {capacity}Mbps}}}}\napps: {apps}\n"


@pytest.fixture(scope="module")
def started(module_lab):
    return module_lab.start("ring:3", config(1))


@pytest.fixture
def undisturbed(started):
    """Fails the test if it costs a packet, changes a rule or restarts the app."""
    network, daemon = started
    probe = Probe(network.hosts["h1"], network.hosts["h2"])
    probe.wait_for(20)
    mark, position = probe.mark(), len(daemon.log)
    rules = network.switches["s1"].flows(f"dl_dst={network.hosts['h2'].mac}")
    yield daemon
    probe.wait_for(20)
    assert probe.stop(since=mark).lost == 0
    assert network.switches["s1"].flows(f"dl_dst={network.hosts['h2'].mac}") == rules
    assert daemon.log_lines("(Stopped|Started) app", since=position) == []


def capacity(daemon):
    return daemon.port(Port("s1", 1))["capacity"] / 1e6


def test_changed_file_is_noticed(undisturbed):
    undisturbed.write_config(config(2))
    wait_equal(lambda: capacity(undisturbed), 2, "the new capacity")


def test_sighup_reloads_even_an_untouched_file(undisturbed):
    position = len(undisturbed.log)
    undisturbed.send_signal(signal.SIGHUP)
    undisturbed.wait_log("Reloaded the configuration", since=position)


def test_bad_file_changes_nothing_and_its_line_is_named(undisturbed):
    before = capacity(undisturbed)
    position = undisturbed.reload(config(3, "{forwarding: {proactive-limt: 5}}"))
    undisturbed.wait_log("was not reloaded", since=position)
    undisturbed.wait_log(r":2\b.*proactive-limit", since=position)
    assert capacity(undisturbed) == before


def test_changed_app_restarts_without_loss_and_a_removed_one_takes_its_rules(started):
    network, daemon = started
    h1, h3 = network.hosts["h1"], network.hosts["h3"]
    probe = Probe(h1, h3)
    probe.wait_for(20)
    mark = probe.mark()
    position = daemon.reload(config(1, "{forwarding: {proactive-limit: 1000}}"))
    daemon.wait_log("Started app forwarding", since=position)
    daemon.wait_settled()
    probe.wait_for(100)
    assert probe.report(since=mark).lost == 0

    daemon.reload(config(1, "{}"))
    wait_until(lambda: not network.switches["s1"].flows(f"dl_dst={h3.mac}"), "the rules to go")
    probe.wait_dead()
    daemon.reload(config(1))
    probe.wait_for(20)
