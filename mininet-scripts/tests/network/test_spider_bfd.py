"""SPIDER without the agent: fast-failover groups and BFD."""

import pytest

from holdfast_lab import Probe, spider

pytestmark = pytest.mark.alone


def test_bfd_finds_a_silent_failure_with_the_daemon_dead(lab):
    network, daemon = lab.start(spider.TWO_WAYS, spider.config("bfd-interval: 100ms", bfd=True),
                                ovsdb=True)
    spider.wait_detection(daemon, "bfd")
    daemon.wait_log("BFD on 7 of 7 links: 3 intervals of 100ms, in steps of 1ms")
    daemon.kill()
    with Probe(network.hosts["h1"], network.hosts["h2"], rate=200) as probe:
        for fail in (network.silence, network.silence_one_way):
            spider.wait_route(probe, spider.PRIMARY)
            with fail("s3", "s4"):
                spider.wait_route(probe, spider.DETOUR)
        spider.wait_route(probe, spider.PRIMARY)
        assert probe.stop().duplicates == 0
