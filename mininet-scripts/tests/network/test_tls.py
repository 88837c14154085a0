"""TLS between switches and the daemon, with certificates from ovs-pki."""

import contextlib
from pathlib import Path

import pytest

from holdfast_lab import ovs, run, wait_equal, wait_until


def wait_three_more_connections():
    def dialled():
        names, values = (line.split() for line in Path("/proc/net/snmp").read_text().splitlines()
                         if line.startswith("Tcp:"))
        return int(values[names.index("ActiveOpens")])

    goal = dialled() + 3
    wait_until(lambda: dialled() >= goal, "the switch to try again")


class TestTls:
    @pytest.fixture(scope="class")
    def pki(self, tmp_path_factory):
        folder = tmp_path_factory.mktemp("pki")
        with contextlib.chdir(folder):
            for command in ["init", "req+sign controller controller", "req+sign trusted switch",
                            "req stranger", "self-sign stranger"]:
                run("ovs-pki", f"--dir={folder}/pki", f"--log={folder}/log", *command.split())
        return folder

    @pytest.fixture(scope="class")
    def started(self, class_lab, pki):
        daemon = class_lab.daemon(f"""
            openflow:
              tls:
                certificate: {pki}/controller-cert.pem
                key: {pki}/controller-privkey.pem
                ca: {pki}/pki/switchca/cacert.pem
            apps: {{forwarding: {{}}}}
        """)
        return class_lab.network("h1-s1 s1-s2 s2-h2"), daemon

    @pytest.fixture
    def network(self, started):
        yield started[0]
        started[0].disconnect()
        wait_equal(started[1].switches, [], "the switches to leave")

    @pytest.fixture
    def daemon(self, started):
        return started[1]

    def present(self, pki, name):
        ovs.vsctl("set-ssl", pki / f"{name}-privkey.pem", pki / f"{name}-cert.pem",
                  pki / "pki/controllerca/cacert.pem")

    def assert_refused(self, network, daemon, target, pattern):
        position = len(daemon.log)
        network.switches["s1"].connect(target)
        daemon.wait_log(pattern)
        wait_three_more_connections()
        assert len(daemon.log_lines("WARN|ERROR|Exception", since=position)) == 1
        assert daemon.switches() == []
        assert network.switches["s1"].flows() == []

    def test_untrusted_switch_is_refused(self, pki, network, daemon):
        self.present(pki, "stranger")
        self.assert_refused(network, daemon, "ssl:127.0.0.1:6653", "certificate is not trusted")

    def test_plain_tcp_is_refused(self, network, daemon):
        self.assert_refused(network, daemon, "tcp:127.0.0.1:6653", "plain TCP")

    def test_trusted_switches_forward(self, pki, network, daemon):
        self.present(pki, "trusted")
        network.connect("ssl:127.0.0.1:6653")
        daemon.wait_discovered(network)
        assert network.unreachable() == []
