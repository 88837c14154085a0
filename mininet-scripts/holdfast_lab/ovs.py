"""The sandbox's own Open vSwitch."""

import contextlib
import ctypes
import functools
import os
import shutil
import socket
from pathlib import Path

from holdfast_lab.commands import LabError, run

SANDBOX_MARKER = "HOLDFAST_SANDBOX"
RUN_DIR = Path("/run/openvswitch")
LOG = RUN_DIR / "ovs-vswitchd.log"

SO_SNDBUFFORCE = 32
SO_RCVBUFFORCE = 33
SYS_PIDFD_GETFD = 438


def start() -> None:
    RUN_DIR.mkdir()
    database = RUN_DIR / "conf.db"
    detached = ["--pidfile", "--detach", "-vconsole:off", "-vsyslog:off"]
    run("ovsdb-tool", "create", database)
    run("ovsdb-server", database, f"--remote=punix:{RUN_DIR}/db.sock", *detached)
    vsctl("--no-wait", "init")
    run("ovs-vswitchd", f"--log-file={LOG}", *detached)


def vsctl(*arguments: object) -> str:
    if SANDBOX_MARKER not in os.environ:
        raise LabError("This would alter the machine's own network: run it as `bin/lab COMMAND`")
    return run("ovs-vsctl", *arguments)


def appctl(*arguments: object) -> str:
    return run("ovs-appctl", *arguments)


@functools.cache
def datapath() -> str:
    """Gives "kernel" where the kernel has Open vSwitch's module, and "user" otherwise."""
    chosen = os.environ.get("HOLDFAST_DATAPATH")
    if chosen in ("kernel", "user"):
        return chosen
    if chosen:
        raise LabError(f"HOLDFAST_DATAPATH is {chosen!r}, but must be kernel or user")
    if shutil.which("modprobe"):
        run("modprobe", "--quiet", "openvswitch", check=False)
    return "kernel" if Path("/sys/module/openvswitch").exists() else "user"


def enlarge_socket_buffers() -> None:
    """Keeps the userspace datapath from losing packets that a real switch would not.

    It sends to all ports through one socket, so one full queue would use up the send buffer of
    every port; and a port's receive buffer overflows when the process waits some milliseconds for
    a core. Open vSwitch has no setting for either, and the sysctls are those of the whole machine.
    """
    pid = int((RUN_DIR / "ovs-vswitchd.pid").read_text())
    rows = Path("/proc/net/packet").read_text().splitlines()[1:]
    packet_sockets = {f"socket:[{row.split()[-1]}]" for row in rows}
    process = os.pidfd_open(pid)
    syscall = ctypes.CDLL(None).syscall
    for entry in Path(f"/proc/{pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):  # Descriptors come and go.
            if os.readlink(entry) not in packet_sockets:
                continue
            if (copy := syscall(SYS_PIDFD_GETFD, process, int(entry.name), 0)) >= 0:
                with socket.socket(fileno=copy) as shared:
                    shared.setsockopt(socket.SOL_SOCKET, SO_SNDBUFFORCE, 128 << 20)
                    shared.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 2 << 20)
    os.close(process)
