"""The agent's commands, and Gold's exactly-once delivery."""

import os
import socket
import subprocess
from collections import Counter

import pytest

from holdfast_lab import Probe, run, wait_until
from holdfast_lab.classrecovery import PORTS, agent, config, paths
from holdfast_lab.commands import PROJECT
from holdfast_lab.daemon import HOLDFAST

# Both paths from h1 to h2 cross s3.
BOW_TIE = "h1-s1 s1-s3 s1-s2 s2-s3 s3-s5 s3-s4 s4-s5 s5-h2"


def refusal(*arguments, prefix=()):
    done = subprocess.run([*prefix, HOLDFAST, "agent", *arguments], capture_output=True, text=True)
    assert "Exception" not in done.stderr
    return done.returncode, done.stderr


@pytest.fixture(scope="module")
def started(module_lab):
    return module_lab.start(BOW_TIE, config(), static_arp=True)


@pytest.fixture
def deduplicated(started):
    network, daemon = started
    daemon.wait_discovered(network)
    agent("attach", "dedup", "--bridge", "s3,s5")
    return started


def test_attach_list_and_remove_can_be_repeated_and_spare_other_filters(started):
    def filters():
        return run("tc", "filter", "show", "dev", "s4-eth1", "egress")

    run("tc", "qdisc", "add", "dev", "s4-eth1", "clsact")
    run("tc", "filter", "add", "dev", "s4-eth1", "egress", "u32", "match", "ip", "tos", 1, "0xff")
    foreign = filters()
    assert "dedup attached to s4-eth1" in agent("attach", "dedup", "--bridge", "s4")
    once = filters()
    assert "dedup is already on s4-eth1" in agent("attach", "dedup", "--bridge", "s4")
    assert filters() == once != foreign
    assert "replaced" in agent("attach", "dedup", "--bridge", "s4", "--window", "2s")
    assert filters().count("direct-action") == 1
    assert "dedup s4-eth2 --window=2s duplicates=0" in " ".join(agent("list").split())
    assert "dedup removed from s4-eth2" in agent("remove", "dedup", "--bridge", "s4")
    assert filters() == foreign
    assert agent("remove", "--all", "--bridge", "s4") == "Nothing to remove.\n"


def test_refusals_name_their_cause(started):
    code, text = refusal("list", prefix=["setpriv", "--bounding-set=-sys_admin"])
    assert code == 1 and "lacks CAP_SYS_ADMIN" in text
    assert refusal("attach", "dedup", "--bridge", "s9") == (
        2, "holdfast agent: Open vSwitch has no bridge s9\n")
    run("ip", "link", "add", "name", "policed", "type", "veth", "peer", "name", "plain")
    run("tc", "qdisc", "add", "dev", "policed", "ingress")
    code, text = refusal("attach", "dedup", "--port", "policed,plain")
    assert code == 1 and "policed has an ingress qdisc" in text
    assert run("tc", "filter", "show", "dev", "policed", "ingress") == ""


def test_the_build_goes_on_without_clang(tmp_path):
    done = subprocess.run([PROJECT / "agent" / "build-programs.sh", tmp_path], text=True,
                          capture_output=True, env={**os.environ, "CLANG": "no-such-clang"})
    assert done.returncode == 0 and "without the eBPF programs" in done.stderr
    assert not list(tmp_path.rglob("*.o"))


def test_gold_arrives_exactly_once_through_failures(deduplicated):
    network, daemon = deduplicated
    with Probe(network.hosts["h1"], network.hosts["h2"], port=PORTS["gold"], size=1472,
               rate=100) as probe:
        assert all("s3" in path for path in paths(daemon, probe))
        for fail, link in [(network.silence, ("s3", "s5")), (network.cut, ("s4", "s5"))]:
            probe.wait_for(30)
            with fail(*link):
                probe.wait_for(30)
            daemon.wait_discovered(network)
        report = probe.report()
        assert (report.lost, report.duplicates) == (0, 0)
        agent("remove", "dedup")
        wait_until(lambda: probe.report().duplicates, "second copies, with the agent gone")


def test_what_the_sender_repeats_arrives_as_often_as_it_was_sent(deduplicated):
    network, daemon = deduplicated
    source, destination = network.hosts["h1"], network.hosts["h2"]
    # IPv6 has no identification field, so these packets are equal to the last bit.
    with source.socket(socket.AF_INET6) as sender, destination.socket(socket.AF_INET6) as receiver:
        receiver.bind(("", PORTS["gold"]))
        receiver.settimeout(45)
        arrived = Counter()

        def send(text, times):
            for payload in [text] * times + [b"after " + text]:
                sender.sendto(payload, (destination.ip6, PORTS["gold"]))
            while not arrived[b"after " + text]:
                arrived[receiver.recv(99)] += 1

        send(b"first", 2)
        wait_until(lambda: network.switches["s1"].flows(f"udp6,tp_src={sender.getsockname()[1]}"),
                   "the flow's rules")
        send(b"both paths", 5)
        with network.silence("s3", "s5"):
            send(b"one path", 3)
        send(b"end", 1)
    assert [arrived[text] for text in (b"first", b"both paths", b"one path")] == [2, 5, 3]
