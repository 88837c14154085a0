"""A failure that is in force until it is undone."""

import time
from typing import Callable, Optional


class Fault:
    """Call `undo()`, or use it in a `with` block."""

    def __init__(self, apply: Callable[[int], None]) -> None:
        """`apply` is called with +1 now, and with -1 to undo."""
        self.started = time.time()
        self._apply: Optional[Callable[[int], None]] = apply
        apply(+1)

    def undo(self) -> None:
        if self._apply:
            apply, self._apply = self._apply, None
            apply(-1)

    def __enter__(self) -> "Fault":
        return self

    def __exit__(self, *_: object) -> None:
        self.undo()
