"""What demos and experiments show: progress, tables and plots."""

import contextlib
import csv
import math
import os
from pathlib import Path
from typing import Any, Iterable, Iterator, Optional, Sequence

from holdfast_lab.commands import PROJECT

RESULTS = PROJECT / "results"


def step(text: str) -> None:
    print(f"==> {text}", flush=True)


def detail(text: str) -> None:
    print(f"    {text}", flush=True)


def percentile(values: Iterable[float], percent: float) -> float:
    """By nearest rank, so always a value that was measured."""
    ordered = sorted(values)
    return ordered[max(math.ceil(len(ordered) * percent / 100), 1) - 1]


def table(headings: Sequence[str], rows: Iterable[Sequence[object]],
          save_as: Optional[str] = None) -> None:
    """Prints a Markdown table, and with `save_as` writes results/NAME.csv too."""
    rows = list(rows)
    cells = [list(headings), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    print()
    for line in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths)) + " |")
    print(flush=True)
    if save_as:
        with result_file(f"{save_as}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([headings, *rows])


@contextlib.contextmanager
def plot(name: str, rows: int = 1, columns: int = 1, **options: Any) -> Iterator[Any]:
    """Gives Matplotlib axes to draw on, then writes results/NAME.png."""
    from matplotlib.figure import Figure  # Slow to import, and demos do without it.

    figure = Figure(figsize=(4 + 3 * columns, 1.5 + 2.5 * rows), layout="constrained")
    yield figure.subplots(rows, columns, **options)
    path = result_file(f"{name}.png")
    figure.savefig(path, dpi=130)
    print(f"Wrote {path.relative_to(PROJECT)}", flush=True)


def result_file(name: str) -> Path:
    """A file in results/ that belongs to the user, even under sudo."""
    RESULTS.mkdir(exist_ok=True)
    path = RESULTS / name
    path.touch()
    if "SUDO_UID" in os.environ:
        for made in (RESULTS, path):
            os.chown(made, int(os.environ["SUDO_UID"]), int(os.environ["SUDO_GID"]))
    return path


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
