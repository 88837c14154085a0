"""Silent failures, which the switches notice once the daemon has turned BFD on."""

import pytest

from holdfast_lab import Probe, ovs, wait_equal, wait_until
from holdfast_lab.fortify import FIGURE_5, config, wait_for_bfd

pytestmark = pytest.mark.alone

# The controller must not be the one to notice.
PATIENT = "network: {link-timeout: 5m}\n"


def bfd(port):
    return ovs.vsctl("get", "interface", port.interface, "bfd").strip()


def test_bfd_starts_without_loss_and_catches_silent_failures(lab):
    network, daemon = lab.start(FIGURE_5, PATIENT + config("bfd-interval: 0s", ovsdb=True),
                                ovsdb=True)
    theirs = network.link("s3", "s2").ends
    for end in theirs:
        ovs.vsctl("set", "interface", end.interface, "bfd:enable=true", "bfd:min_tx=300")
    probe = Probe(network.hosts["h5"], network.hosts["h4"])
    probe.wait_for(10)
    with network.silence("s5", "s4"):
        probe.wait_dead(500)
    probe.wait_for(10)

    mark = probe.mark()
    daemon.reload(PATIENT + config("bfd-interval: 50ms", ovsdb=True))
    wait_for_bfd(daemon)
    daemon.restart()
    daemon.wait_discovered(network)
    wait_for_bfd(daemon)
    report = probe.report(since=mark)
    assert (report.lost, report.duplicates) == (0, 0)
    assert bfd(network.link("s5", "s4").port("s5")) == '{enable="true", min_rx="50", min_tx="50"}'
    assert bfd(theirs[0]) == '{enable="true", min_tx="300"}'
    assert bfd(network.attachment("h5")) == "{}"

    daemon.kill()
    with network.silence("s5", "s4"):
        probe.wait_for(10)
        assert probe.path() == ["s5", "s2", "s4"]
        with network.silence_one_way("s2", "s4"):
            probe.wait_for(10)
            assert probe.path() == ["s5", "s2", "s5", "s3", "s2", "s1", "s4"]
    wait_equal(probe.path, ["s5", "s4"], "traffic to return")


def test_the_database_may_come_late_and_tells_the_hosts_mtu(lab):
    network, daemon = lab.start("ring:3", config(ovsdb=True), learn_hosts=False)
    daemon.wait_log("Cannot use OVSDB at 127.0.0.1:6640")
    ovs.vsctl("set", "interface", network.attachment("h1").interface, "mtu_request=9000")
    remote = "ptcp:6640:127.0.0.1"
    ovs.appctl("-t", "ovsdb-server", "ovsdb-server/add-remote", remote)
    try:
        wait_until(lambda: "true" in bfd(network.link("s1", "s2").port("s1")), "BFD")
        daemon.wait_log(r"too small for a 9000-byte packet .*raise it to 9004")
    finally:
        ovs.appctl("-t", "ovsdb-server", "ovsdb-server/remove-remote", remote)
