"""A program that runs in the background, with its output kept."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Mapping, Optional, Sequence

from holdfast_lab.commands import LabError
from holdfast_lab.waiting import TIMEOUT, wait_until


class Process:
    def __init__(self, command: Sequence[object], env: Optional[Mapping[str, str]] = None) -> None:
        self.command = [str(word) for word in command]
        self._env = {**os.environ, **(env or {})}
        descriptor, name = tempfile.mkstemp(suffix=".log")
        os.close(descriptor)
        self._log_file = Path(name)
        self.launch()

    def launch(self) -> None:
        """Starts the program, again if it has ended."""
        self._log_start = self._log_file.stat().st_size
        with self._log_file.open("ab") as log:
            self._child = subprocess.Popen(
                self.command, env=self._env, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                start_new_session=True)

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def running(self) -> bool:
        return self._child.poll() is None

    @property
    def log(self) -> str:
        """Standard output and error since the latest launch."""
        return self._log_file.read_bytes()[self._log_start:].decode(errors="replace")

    @property
    def whole_log(self) -> str:
        return self._log_file.read_text(errors="replace")

    def log_lines(self, pattern: str, since: int = 0) -> list[str]:
        """The lines in which a regular expression is found. `since` is an earlier `len(log)`."""
        return [line for line in self.log[since:].splitlines() if re.search(pattern, line)]

    def wait_log(self, pattern: str, since: int = 0, timeout: float = TIMEOUT) -> str:
        """Waits for such a line and returns it."""
        def found() -> list[str]:
            was_running = self.running
            lines = self.log_lines(pattern, since)
            if not lines and not was_running:
                raise self._ended()
            return lines

        return wait_until(found, f"a log line with {pattern!r}", timeout)[0]

    def _ended(self) -> LabError:
        return LabError(f"{self.command[0]} exited with {self._child.returncode}:\n{self.log}")

    def resident_megabytes(self, peak: bool = False) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:" if peak else "VmRSS:")[1].split()[0]) * 1024 / 1e6

    def send_signal(self, number: int) -> None:
        self._child.send_signal(number)

    def wait(self, timeout: float = TIMEOUT) -> int:
        """Waits for the program to end, and returns its exit code."""
        wait_until(lambda: not self.running, f"{self.command[0]} to end", timeout)
        return self._child.returncode

    def terminate(self) -> int:
        """Sends SIGTERM and returns the exit code."""
        self.send_signal(signal.SIGTERM)
        return self.wait()

    def kill(self) -> None:
        """Ends the program and its children with SIGKILL."""
        if self.running:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
            self._child.wait()
