"""Ports' rates and capacities, as the API gives them."""

import pytest

from holdfast_lab import Port, Probe, ovs, run, wait_until

CONFIG = """
network:
  statistics-interval: 300ms
  capacities: {s1: 100Mbps, "s1:2": 10Mbps}
apps: {forwarding: {}}
"""
RATE, FRAME = 500, 1000
HEADERS = 42


@pytest.fixture(scope="module")
def started(module_lab):
    return module_lab.start("h1-s1 s1-s2 s2-h2", CONFIG, static_arp=True)


def test_capacity_is_the_most_specific_setting_or_else_the_ports_own(started):
    _, daemon = started
    ports = [Port("s1", 2), Port("s1", 1), Port("s2", 1)]
    assert [daemon.port(port)["capacity"] for port in ports] == [10e6, 100e6, 10e9]


def test_rates_follow_the_traffic_in_each_direction(started):
    network, daemon = started

    def shows_the_stream(traffic):
        return (traffic["packetsPerSecond"] == pytest.approx(RATE, rel=0.1)
                and traffic["bitsPerSecond"] == pytest.approx(RATE * FRAME * 8, rel=0.1))

    with Probe(network.hosts["h1"], network.hosts["h2"], rate=RATE, size=FRAME - HEADERS):
        wait_until(lambda: shows_the_stream(daemon.port(Port("s1", 2))["sent"]), "the sent rate")
        wait_until(lambda: shows_the_stream(daemon.port(Port("s2", 1))["received"]), "its twin")
        assert daemon.port(Port("s1", 2))["received"]["packetsPerSecond"] < RATE / 5
    wait_until(lambda: daemon.port(Port("s1", 2))["sent"]["packetsPerSecond"] < RATE / 20,
               "the rate to fall")


def test_totals_and_rates_survive_a_counter_reset(started):
    network, daemon = started
    port = Port("s1", 1)
    Probe(network.hosts["h2"], network.hosts["h1"], seconds=0.3).wait_finished()
    wait_until(lambda: daemon.port(port)["sent"]["packets"] >= 300, "the total")
    readings = [daemon.port(port)["sent"]]

    def counts_again():
        readings.append(daemon.port(port)["sent"])
        return readings[-1]["packets"] >= readings[0]["packets"] + 3

    # Another interface takes over the port's number, with its counters at zero.
    run("ip", "link", "add", "fresh-eth1", "up", "type", "veth", "peer", "fresh-eth2")
    run("ip", "link", "set", "fresh-eth2", "up")
    ovs.vsctl("del-port", port.interface, "--", "add-port", "s1", "fresh-eth1",
              "--", "set", "interface", "fresh-eth1", "ofport_request=1")
    wait_until(counts_again, "the total to grow from where it was")
    totals = [reading["packets"] for reading in readings]
    assert totals == sorted(totals)
    assert all(0 <= reading["packetsPerSecond"] < 1e5 for reading in readings)
