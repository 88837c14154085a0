from collections import Counter

import pytest

from holdfast_lab import LabError, Link, Topology
from holdfast_lab.shapes import named


@pytest.mark.parametrize("name, switches, hosts, links, degrees", [
    ("ring:5", 5, 5, 5, {3}),
    ("mesh:4", 4, 4, 6, {4}),
    ("grid:2x3", 6, 6, 7, {3, 4}),
    ("torus:3x4", 12, 12, 24, {5}),
    ("fattree:4", 20, 16, 32, {4}),
    ("fattree:6", 45, 54, 108, {6}),
])
def test_shapes(name, switches, hosts, links, degrees):
    topology = named(name)
    pairs = {frozenset([link.a, link.b]) for link in topology.links if link.joins_switches}
    ends = Counter(end.node for link in topology.links for end in link.ends)
    assert (len(topology.switches), len(topology.hosts), len(pairs)) == (switches, hosts, links)
    assert {ends[switch] for switch in topology.switches} == degrees


def test_ports_are_numbered_in_order_around_the_given_ones():
    topology = Topology(["h1-s1", "s1-s2", Link("s1", "s2", a_port=2), "s3"])
    assert [(link.a_port, link.b_port) for link in topology.links] == [(0, 1), (3, 1), (2, 2)]
    assert topology.limited(10).switches == ["s1", "s2", "s3"]


@pytest.mark.parametrize("description, message", [
    ("ring:2", "at least 3"),
    ("fattree:3", "even k"),
    ("torus:3", "write torus:NxN"),
    ("star:3", "one of ring:N"),
    ("h1-s1 h1-s2", "h1 has 2 links"),
    ("h1-h2", "no switch"),
    ("s1-s2 s2-x;y", "'x;y' is neither"),
])
def test_mistakes_are_named(description, message):
    with pytest.raises(LabError, match=message):
        named(description)
