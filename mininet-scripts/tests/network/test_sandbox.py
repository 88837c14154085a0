"""bin/lab, run inside the test's own sandbox, where all that it leaves behind is easy to see."""

import os
import pty
import signal
import socket
import sys
from pathlib import Path

import pytest

from holdfast_lab import run, wait_equal
from holdfast_lab.commands import PROJECT

LAB = str(PROJECT / "bin" / "lab")
BUSY = "ovs-vsctl add-br s1 -- set bridge s1 datapath_type=netdev; mkdir /sys/fs/cgroup/child;" \
       "setsid sleep 600 & echo ready; exec sleep 600"


def traces():
    processes = run("ps", "-e", "-o", "stat=,comm=").splitlines()
    return (sorted(line.split()[1] for line in processes if not line.startswith("Z")),
            socket.if_nameindex(), sorted(Path("/sys/fs/cgroup").glob("**")))


def test_exit_code_is_passed_on_and_sandboxes_do_not_meet(lab):
    lab.spawn(LAB, "sh", "-c", BUSY).wait_log("ready")
    assert run(LAB, "ovs-vsctl", "list-br") == ""
    assert lab.spawn(LAB, "sh", "-c", "exit 7").wait() == 7
    assert lab.processes[0].terminate() == 128 + signal.SIGTERM


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_signal_leaves_nothing(lab, number):
    before = traces()
    sandbox = lab.spawn(LAB, "sh", "-c", BUSY)
    sandbox.wait_log("ready")
    assert traces() != before
    sandbox.send_signal(number)
    assert sandbox.wait() == 128 + number
    assert traces() == before


def test_ctrl_c_leaves_nothing():
    before = traces()
    pid, terminal = pty.fork()
    if pid == 0:
        os.execv(LAB, [LAB, "sh", "-c", BUSY])
    with open(terminal, "r+b", buffering=0) as screen:
        assert screen.readline().strip() == b"ready"
        screen.write(b"\x03")
        assert os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == 128 + signal.SIGINT
    assert traces() == before


def test_next_run_removes_the_cgroup_of_a_killed_one(lab):
    before = traces()
    sandbox = lab.spawn(LAB, "sh", "-c", BUSY)
    sandbox.wait_log("ready")
    sandbox.send_signal(signal.SIGKILL)
    sandbox.wait()
    wait_equal(lambda: traces()[0], before[0], "the sandbox's processes to end")
    run(LAB, "true")
    assert traces() == before


def test_published_port_reaches_the_command_and_a_clash_is_explained(lab):
    answer = ("import os, socket; listener = socket.socket(fileno=int(os.environ["
              "'HOLDFAST_PUBLISHED_FD'])); listener.accept()[0].send(b'inside')")
    lab.spawn(LAB, sys.executable, "-c", answer, port=8099, env={"HOLDFAST_PUBLISH": "8099"})
    second = lab.spawn(LAB, "true", env={"HOLDFAST_PUBLISH": "8099"})
    assert second.wait() == 1
    assert "127.0.0.1:8099: Address already in use" in second.log
    with socket.create_connection(("127.0.0.1", 8099)) as client:
        assert client.recv(10) == b"inside"
