"""Installs each package away from the checkout, and runs a network with it."""

import configparser
import os
import pwd
import shlex
import shutil
import signal
import tempfile
from pathlib import Path

import pytest

from holdfast_lab import Probe
from holdfast_lab.commands import PROJECT, compile_java, run
from holdfast_lab.daemon import API, request
from holdfast_lab.waiting import wait_until

RING = "h1-s1 h2-s2 s1-s2 s2-s3 s3-s1"
EXAMPLE = "examples/learning-switch/src/main"


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    tarball, deb = run(PROJECT / "bin" / "package", tmp_path_factory.mktemp("packages"),
                       timeout=200).splitlines()[-2:]
    return {"tarball": tarball, "deb": deb}


@pytest.fixture
def throwaway_system():
    """What is written to these folders from now on ends with the test, and no one else sees it."""
    folders = ["/etc", "/usr", "/var"] + ([] if Path("/lib").is_symlink() else ["/lib"])
    for folder in folders:
        run("mount", "--no-mtab", "-t", "overlay", "overlay", folder, "-o",
            f"lowerdir={folder},upperdir={tempfile.mkdtemp()},workdir={tempfile.mkdtemp()}")
        os.chmod(folder, 0o755)
    yield
    for folder in reversed(folders):
        run("umount", "--no-mtab", "--lazy", folder)


def ask(resource, method="GET"):
    return request(API, method, resource)


def attach_an_agent_program(holdfast):
    assert "attached to s3-eth1" in run(holdfast, "agent", "attach", "dedup", "--bridge", "s3")
    run(holdfast, "agent", "remove", "--all")


def run_network(lab, *command):
    daemon = lab.spawn(*command)
    network = lab.network(RING, static_arp=True)
    daemon.wait_log("The API and the web page are at")
    network.connect()
    wait_until(lambda: len(ask("links")) == 3, "discovery")
    assert network.unreachable() == []
    return network, daemon


def test_the_deb_runs_as_its_own_user_and_purges_cleanly(packages, throwaway_system, lab):
    run("dpkg", "--install", packages["deb"])
    assert Path("/usr/share/holdfast/lib/holdfast.jsa").exists()
    unit_file = Path("/lib/systemd/system/holdfast.service")
    assert Path("/etc/systemd/system/multi-user.target.wants", unit_file.name).is_symlink()
    if shutil.which("systemd-analyze"):
        run("systemd-analyze", "verify", "--recursive-errors=no", unit_file)
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(unit_file)
    service = unit["Service"]

    # There is no systemd in the sandbox, so this takes the user and the command from the unit.
    network, daemon = run_network(
        lab, "setpriv", "--reuid", service["User"], "--regid", service["Group"], "--clear-groups",
        "--no-new-privs", "--bounding-set=-all", "--reset-env", "env", "--chdir=/",
        *shlex.split(service["ExecStart"]))
    assert os.stat(f"/proc/{daemon.pid}").st_uid == pwd.getpwnam("holdfast").pw_uid != 0
    assert ask("links/s1-s2/drain", "PUT")["state"] == "drained"
    assert Path("/var/lib/holdfast/state.json").exists()
    assert "drained" in run("/usr/bin/holdfast", "links")
    attach_an_agent_program("/usr/bin/holdfast")
    assert daemon.terminate() == 0

    run("dpkg", "--purge", "holdfast")
    assert [path for path in ("/usr/bin/holdfast", "/usr/share/holdfast", "/etc/holdfast",
                              "/var/lib/holdfast", unit_file) if os.path.lexists(path)] == []


def build_example(home, jar):
    classes = tempfile.mkdtemp()
    compile_java(*(home / EXAMPLE).rglob("*.java"), into=classes, libraries=home / "lib/*")
    run("jar", "cf", jar, "-C", classes, ".", "-C", home / EXAMPLE / "resources", ".")


def test_the_tarball_runs_a_third_party_app_which_fortify_protects(packages, lab, tmp_path):
    folder = tmp_path / "with space"
    folder.mkdir()
    run("tar", "-C", folder, "-xf", packages["tarball"])
    home, = folder.iterdir()
    build_example(home, folder / "example.jar")
    config = folder / "holdfast.yaml"
    config.write_text("app-folder: .\napps: {learning-switch: {max-hosts: 9}}\n")
    network, daemon = run_network(lab, home / "bin" / "holdfast", "run", "--config", config)
    probe = Probe(network.hosts["h1"], network.hosts["h2"])

    def cut_while_frozen(expectation):
        wait_until(lambda: len(ask("links")) == 3 and ask("status")["settled"], "the rules")
        assert ask("apps/learning-switch") == [host.mac for host in network.hosts.values()]
        assert probe.path() == ["s1", "s2"]
        daemon.send_signal(signal.SIGSTOP)
        with network.cut("s1", "s2"):
            expectation(100)
        daemon.send_signal(signal.SIGCONT)

    config.write_text("app-folder: .\napps: {learning-switch: {max-hosts: 9}, fortify: }\n"
                      "network: {flap-hold: 0s}\n")
    ask("reload", "POST")
    cut_while_frozen(probe.wait_for)
    daemon.wait_log("Link s1:2-s2:2 is down")

    config.write_text(config.read_text().replace(", fortify: ", ""))
    ask("reload", "POST")
    wait_until(lambda: not network.switches["s1"].groups(), "FORTIFY's groups to go")
    cut_while_frozen(probe.wait_dead)
    attach_an_agent_program(home / "bin" / "holdfast")
