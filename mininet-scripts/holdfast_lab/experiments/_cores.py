"""Which cores the controller and the emulated network run on."""

import contextlib
import os

from holdfast_lab import Daemon, ovs


def give_separate_cores(daemon: Daemon) -> None:
    """A real controller does not wait for a processor that its switches are using."""
    switches = int((ovs.RUN_DIR / "ovs-vswitchd.pid").read_text())
    first, *others = sorted(os.sched_getaffinity(0))
    for pid, cores in ((switches, [first]), (os.getpid(), [first]), (daemon.pid, others)):
        for thread in os.listdir(f"/proc/{pid}/task"):
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread), cores or [first])
