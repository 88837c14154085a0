"""The .deb under a real systemd. It alters the machine, so it runs only in bin/guest."""

import os
from pathlib import Path

import pytest

from holdfast_lab import LabError, run, wait_until
from holdfast_lab.commands import PROJECT
from holdfast_lab.daemon import API, request

pytestmark = pytest.mark.skipif("HOLDFAST_GUEST" not in os.environ, reason="needs bin/guest")

CONFIG = Path("/etc/holdfast/holdfast.yaml")


def unit(field):
    return run("systemctl", "show", "--value", "--property", field, "holdfast").strip()


def ask(resource, method="GET", body=None):
    def answer():
        try:
            return [request(API, method, resource, body)]
        except OSError:
            return None

    return wait_until(answer, "the API")[0]


def test_the_service_starts_reloads_restarts_and_goes(tmp_path):
    deb = run(PROJECT / "bin" / "package", tmp_path).splitlines()[-1]
    run("dpkg", "--install", deb)
    assert [app["name"] for app in ask("apps")] == ["forwarding"]
    first = unit("MainPID")

    run("systemctl", "start", "openvswitch-switch")
    run("ovs-vsctl", "add-br", "s1", "--", "set-controller", "s1", "tcp:127.0.0.1:6653")
    wait_until(lambda: any(each["synchronized"] for each in ask("switches")), "s1")
    ask("static-rules/quiet", "PUT", {"switch": "s1", "match": "udp", "actions": "drop"})

    good = CONFIG.read_text()
    CONFIG.write_text(f"{good}  frotify: {{}}\n")
    with pytest.raises(LabError):
        run("systemctl", "reload", "holdfast")
    assert "did you mean 'fortify'" in run("journalctl", "--unit", "holdfast")
    CONFIG.write_text(f"{good}  fortify: {{}}\n")
    run("systemctl", "reload", "holdfast")
    wait_until(lambda: len(ask("apps")) == 2, "the second app")
    assert unit("MainPID") == first

    run("systemctl", "kill", "--signal", "KILL", "holdfast")
    wait_until(lambda: unit("MainPID") not in (first, "0"), "a restart")
    assert [rule["name"] for rule in ask("static-rules")] == ["quiet"]

    run("systemctl", "stop", "holdfast")
    assert unit("Result") == "success"
    run("dpkg", "--purge", "holdfast")
    assert unit("LoadState") == "not-found"
