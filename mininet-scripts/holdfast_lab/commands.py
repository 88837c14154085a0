"""Runs programs from argument lists, never through a shell."""

import os
import shlex
import subprocess
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
LIBRARIES = PROJECT / "controller-daemon/target/lib/*"
SLOWNESS = 10 if "HOLDFAST_GUEST" in os.environ else 1  # bin/guest may have to emulate the CPU.


class LabError(Exception):
    """The lab could not do what was asked, or what it waited for did not happen."""


def run(*command: object, stdin: str = "", check: bool = True, timeout: float = 60) -> str:
    """Returns a program's standard output. Unless `check` is off, failure raises LabError."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, input=stdin, capture_output=True, text=True,
                              timeout=timeout * SLOWNESS)
    except (FileNotFoundError, subprocess.TimeoutExpired) as error:
        raise LabError(str(error)) from None
    if check and done.returncode != 0:
        output = (done.stderr or done.stdout).strip()
        raise LabError(f"`{shlex.join(words)}` exited with {done.returncode}: {output}")
    return done.stdout


def compile_java(*sources: Path, into: object, libraries: Path = LIBRARIES) -> None:
    run("javac", "-proc:none", "-cp", libraries, "-d", into, *sources)
