"""Fixtures for tests on real switches. A sandbox holds one network, so use one of them at once."""

import os
import signal
from pathlib import Path

import pytest

from holdfast_lab import Lab, ovs
from holdfast_lab.commands import SLOWNESS

LONGEST_TEST_SECONDS = 400 * SLOWNESS
open_labs = []


def pytest_sessionstart():
    if ovs.SANDBOX_MARKER not in os.environ:
        pytest.exit("These tests need the sandbox: run bin/test --network [FILE] [-k NAME]", 2)
    # A daemon that lives for seconds never earns back the optimising compiler's CPU time.
    os.environ.setdefault("HOLDFAST_JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Dholdfast.rehearsals=0")


def open_lab():
    with Lab() as lab:
        open_labs.append(lab)
        yield lab
        open_labs.remove(lab)


lab = pytest.fixture(open_lab, name="lab")
class_lab = pytest.fixture(open_lab, name="class_lab", scope="class")
module_lab = pytest.fixture(open_lab, name="module_lab", scope="module")


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("HOLDFAST_CORPUS"):
        pytest.skip("HOLDFAST_CORPUS is not set")
    return Path(os.environ["HOLDFAST_CORPUS"])


@pytest.fixture(autouse=True)
def time_limit():
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail("The test hung"))
    signal.alarm(LONGEST_TEST_SECONDS)
    yield
    signal.alarm(0)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """Shows the programs' logs with a failure, since they vanish with the sandbox."""
    report = (yield).get_result()
    if report.failed:
        for process in (process for each in open_labs for process in each.processes):
            tail = "\n".join(process.whole_log.splitlines()[-80:])
            report.sections.append((f"log of {Path(process.command[0]).name}", tail))
        warnings = [line for line in ovs.LOG.read_text().splitlines() if "|INFO|" not in line]
        report.sections.append(("warnings of ovs-vswitchd", "\n".join(warnings[-10:])))
