"""Runs the network tests, each file in a sandbox of its own and several files at a time."""

import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from holdfast_lab.commands import PROJECT

TESTS = PROJECT / "mininet-scripts" / "tests" / "network"


def _passes(file: Path) -> bool:
    done = subprocess.run(
        [str(PROJECT / "bin" / "lab"), sys.executable, "-m", "pytest", "--quiet", str(file)],
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    passed = done.returncode == 0
    summary = done.stdout.strip().rpartition("\n")[2] if passed else f"FAILED\n{done.stdout}"
    print(f"{file.name:<40} {summary}", flush=True)
    return passed


def _run(files: list[Path], at_once: int) -> list[Path]:
    """Returns the files that failed."""
    with ThreadPoolExecutor(at_once) as pool:
        return [file for file, passed in zip(files, pool.map(_passes, files)) if not passed]


def main() -> int:
    started = time.monotonic()
    # The largest go first, so that no long file runs by itself at the end.
    files = sorted(TESTS.glob("test_*.py"), key=lambda file: -file.stat().st_size)
    alone = [file for file in files if re.search(r"\bmark\.alone\b", file.read_text())]
    at_once = int(os.environ.get("HOLDFAST_TEST_JOBS", min(len(os.sched_getaffinity(0)), 4)))
    failed = _run([file for file in files if file not in alone], at_once) + _run(alone, 1)
    print(f"{len(files) - len(failed)} of {len(files)} files passed "
          f"in {time.monotonic() - started:.0f} s")
    for file in failed:
        print(f"Failed: bin/test --network {file.relative_to(PROJECT)}")
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
