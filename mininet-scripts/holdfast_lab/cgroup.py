"""Control groups, to which eBPF programs for sockets are attached."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from holdfast_lab.waiting import wait_until

SANDBOX_ROOT = Path("/sys/fs/cgroup")


@dataclass(frozen=True)
class Cgroup:
    path: Path

    @staticmethod
    def create(name: str, parent: Path = SANDBOX_ROOT) -> "Cgroup":
        (parent / name).mkdir(exist_ok=True)
        return Cgroup(parent / name)

    def join(self) -> None:
        """Moves this process in."""
        (self.path / "cgroup.procs").write_text("0")

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets and processes made inside this block belong to the cgroup for good."""
        self.join()
        try:
            yield
        finally:
            Cgroup(SANDBOX_ROOT).join()

    def is_empty(self) -> bool:
        return "populated 0" in (self.path / "cgroup.events").read_text()

    def remove(self) -> None:
        """Removes it and its descendants, once their processes have ended."""
        wait_until(self.is_empty, f"the processes of {self.path} to end")
        for folder in sorted(self.path.glob("**"), reverse=True):
            folder.rmdir()
