"""Waits on conditions. A timeout only bounds a failure, so it is generous."""

import time
from typing import Callable, Optional, TypeVar

from holdfast_lab.commands import SLOWNESS, LabError

TIMEOUT = 90.0 * SLOWNESS

T = TypeVar("T")


def wait_until(condition: Callable[[], Optional[T]], what: str, timeout: float = TIMEOUT,
               longest_pause: float = 0.1) -> T:
    """Polls until `condition` gives a true value, and returns that value."""
    deadline = time.monotonic() + timeout
    pause = 0.002
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise LabError(f"Waited {timeout:g} s in vain for {what}")
        time.sleep(pause)
        pause = min(pause * 1.3, longest_pause)
    return value


def wait_equal(read: Callable[[], T], expected: T, what: str, timeout: float = TIMEOUT) -> None:
    """Polls until `read` gives `expected`. The error shows what it gave instead."""
    last: Optional[T] = None

    def equal() -> bool:
        nonlocal last
        last = read()
        return last == expected

    try:
        wait_until(equal, what, timeout)
    except LabError as error:
        raise LabError(f"{error}\nexpected: {expected!r}\nlast saw: {last!r}") from None
