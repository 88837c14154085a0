"""`holdfast bench` counts only what a controller really does."""

import pytest

from holdfast_lab import LabError
from holdfast_lab.experiments._bench import bench, bench_network

CONTROLLER = "127.0.0.1:6653"


def test_a_network_is_set_up_and_repairs_send_only_what_changes(lab):
    daemon = lab.daemon("apps: {forwarding: {proactive-limit: 0}}")
    result = bench_network(CONTROLLER, "torus:5x5", hosts=4, failures=2)
    assert (result["switches"], result["links"], result["hosts"]) == (25, 50, 100)
    assert len(daemon.log_lines("is down: carrier lost")) == 2
    for repair in result["repairs"]:
        assert 0 < repair["flowMods"] < result["rules"] / 10
        assert repair["unchanged"] == 0


def test_a_controller_that_sends_nothing_back_gets_no_figure(lab):
    lab.daemon("apps: {fortify: {controller: '127.0.0.1:6633'}}")  # Nothing listens there.
    with pytest.raises(LabError, match="sent no packet back"):
        bench(CONTROLLER, seconds=1, switches=1, outstanding=4)
