"""Runs a command in private namespaces that hold their own Open vSwitch.

The supervisor stays outside and owns the cgroup, the only thing that outlives namespaces. The
sandbox's first process prepares the mounts and the switch; when it ends, the kernel ends the rest.
"""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

from holdfast_lab import ovs
from holdfast_lab.cgroup import Cgroup
from holdfast_lab.commands import LabError, run

CGROUP_PREFIX = "holdfast-lab-"
SENT_BY_TERMINAL = 0x80  # SI_KERNEL


def _own_cgroup() -> Path:
    mounts = run("findmnt", "--noheadings", "--list", "-t", "cgroup2", "-o", "TARGET", check=False)
    if not mounts:
        raise LabError("No cgroup2 file system is mounted")
    memberships = Path("/proc/self/cgroup").read_text().splitlines()
    own = next(line.removeprefix("0::/") for line in memberships if line.startswith("0::"))
    path = Path(mounts.splitlines()[-1], own)
    return path if path.is_dir() else Path(mounts.splitlines()[-1])


def _remove_abandoned_cgroups(parent: Path) -> None:
    """Tidies up after supervisors that were killed outright."""
    for path in parent.glob(CGROUP_PREFIX + "*"):
        with contextlib.suppress(OSError):
            cgroup = Cgroup(path)
            supervisor = Path("/proc", path.name.removeprefix(CGROUP_PREFIX))
            if not supervisor.exists() and cgroup.is_empty():
                cgroup.remove()


def _publish() -> None:
    """Opens the one way in: a listener on the machine's loopback, which the command inherits."""
    port = os.environ.pop("HOLDFAST_PUBLISH", "")
    if not port:
        return
    try:
        descriptor = socket.create_server(("127.0.0.1", int(port))).detach()
    except (OSError, OverflowError, ValueError) as error:
        reason = os.strerror(error.errno) if isinstance(error, OSError) else "Not a port"
        raise LabError(f"Cannot listen on 127.0.0.1:{port}: {reason}. "
                       "Set HOLDFAST_PUBLISH to another port.") from None
    os.set_inheritable(descriptor, True)
    os.environ["HOLDFAST_PUBLISHED_FD"] = str(descriptor)


def _supervise(command: list[str]) -> int:
    _publish()
    watched = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGCHLD}
    signal.pthread_sigmask(signal.SIG_BLOCK, watched)
    parent = _own_cgroup()
    _remove_abandoned_cgroups(parent)
    cgroup = Cgroup.create(f"{CGROUP_PREFIX}{os.getpid()}", parent)

    def prepare_child() -> None:
        cgroup.join()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, watched)

    try:
        child = subprocess.Popen(
            ["setpriv", "--pdeathsig", "KILL", "unshare", "--net", "--mount", "--pid", "--cgroup",
             "--fork", "--kill-child", "--mount-proc",
             sys.executable, "-m", "holdfast_lab.sandbox", *command],
            preexec_fn=prepare_child, close_fds=False)
        while child.poll() is None:
            received = signal.sigwaitinfo(watched)
            # Ctrl-C reaches the command too, and a shell or Mininet's prompt means to survive it.
            if received.si_signo != signal.SIGCHLD and received.si_code != SENT_BY_TERMINAL:
                child.kill()
                child.wait()
                return 128 + received.si_signo
        return _shell_status(child.returncode)
    finally:
        cgroup.remove()


def _shell_status(code: int) -> int:
    return code if code >= 0 else 128 - code


def _furnish() -> None:
    # Every JVM writes a file named after its process id here, and sandboxes repeat those ids.
    jvm_counters = Path("/tmp/hsperfdata_root")
    jvm_counters.mkdir(exist_ok=True)
    # Mounts that are merely covered stay listed, and Java 17 then fails on their cgroups.
    run("umount", "--no-mtab", "--lazy", "/sys", check=False)
    for kind, target in [("sysfs", "/sys"), ("bpf", "/sys/fs/bpf"), ("cgroup2", "/sys/fs/cgroup")]:
        run("mount", "--no-mtab", "-t", kind, kind, target)
    for target in ["/run", str(jvm_counters)]:
        run("mount", "--no-mtab", "-t", "tmpfs", "-o", "mode=755", "tmpfs", target)
    os.mkdir("/run/tmp")
    os.environ.update({ovs.SANDBOX_MARKER: "1", "TMPDIR": "/run/tmp"})
    run("ip", "link", "set", "lo", "up")
    # Switch ports live in this namespace, and must not speak for themselves.
    Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")
    ovs.start()


def _be_first_process(command: list[str]) -> int:
    _furnish()
    signal.signal(signal.SIGINT, lambda *_: None)
    try:
        child = subprocess.Popen(command, close_fds=False)
    except OSError as error:
        raise LabError(f"Cannot run {command[0]}: {error.strerror}") from None
    while True:
        pid, status = os.wait()  # Orphans are ours to reap.
        if pid == child.pid:
            return _shell_status(os.waitstatus_to_exitcode(status))


def main() -> int:
    try:
        return (_be_first_process if os.getpid() == 1 else _supervise)(sys.argv[1:])
    except (LabError, OSError) as error:
        print(f"lab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main())
