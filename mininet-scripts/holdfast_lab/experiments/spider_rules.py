"""SPIDER: rules per switch on grids of 5x5 to 15x15, beside the original's table."""

import argparse
import itertools
import json
import re
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from holdfast_lab import run, shapes, spider
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.host import ipv4_address
from holdfast_lab.output import plot, step, table

# The mean and the most for each size of grid, from Cascone et al.'s slides.
ORIGINAL = {5: (775, 968), 6: (1115, 1603), 7: (1670, 2404), 8: (2232, 3726), 9: (2884, 4509),
            10: (3584, 6153), 11: (4249, 7558), 12: (5124, 9697), 13: (6218, 11025),
            14: (7151, 15436), 15: (8461, 16347)}

Cell = tuple[int, int]


class Result(NamedTuple):
    demands: int
    least: int
    mean: int
    most: int
    seconds: float


def outer_cells(size: int) -> list[Cell]:
    return [(row, column) for row in range(size) for column in range(size)
            if {row, column} & {0, size - 1}]


def number(cell: Cell, size: int) -> int:
    return cell[0] * size + cell[1] + 1


def walk(corners: list[Cell], size: int) -> list[str]:
    """The switches on straight lines from each corner to the next."""
    cells = corners[:1]
    for goal in corners[1:]:
        while (at := cells[-1]) != goal:
            cells.append((at[0] + (goal[0] > at[0]) - (goal[0] < at[0]),
                          at[1] + (goal[1] > at[1]) - (goal[1] < at[1])))
    return [f"s{number(cell, size)}" for cell in cells]


def end_to_end(a: Cell, b: Cell, size: int) -> dict[str, object]:
    """A demand with one detour for all failures, so that most of them bounce back to its start."""
    if a[0] == b[0]:
        row = a[0] - 1 if a[0] else 1
        corners = [(row, a[1]), (row, b[1])]
    elif a[1] == b[1]:
        column = a[1] - 1 if a[1] else 1
        corners = [(a[0], column), (b[0], column)]
    else:
        corners = [(b[0], a[1])]
    return {"from": ipv4_address(f"h{number(a, size)}"), "to": ipv4_address(f"h{number(b, size)}"),
            "primary": walk([a, (a[0], b[1]), b], size), "detours": [walk([a, *corners, b], size)]}


def compile_grid(size: int, settings: str = "") -> Result:
    links = [f"{link.a}-{link.b}" for link in shapes.grid(size, size).links if link.joins_switches]
    hosts = {f"h{number(cell, size)}": f"s{number(cell, size)}" for cell in outer_cells(size)}
    with tempfile.TemporaryDirectory() as folder:
        config, topology = Path(folder, "holdfast.yaml"), Path(folder, "grid.yaml")
        config.write_text(spider.config(settings))
        topology.write_text(json.dumps({"links": links, "hosts": hosts}))
        start = time.monotonic()
        summary = run(HOLDFAST, "spider", "compile", "-c", config, "-t", topology, "--summary")
        seconds = time.monotonic() - start
    (counts,) = re.findall(r"(?s)(\d+) demands.*rules per switch: min (\d+), mean (\d+), max (\d+)",
                           summary)
    demands, least, mean, most = map(int, counts)
    return Result(demands, least, mean, most, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", choices=ORIGINAL, default=list(ORIGINAL))
    sizes = parser.parse_args().sizes
    planned, worst = {}, {}
    for size in sizes:
        step(f"{size}x{size}, with a host on each outer switch")
        planned[size] = compile_grid(size)
        demands = [end_to_end(a, b, size) for a, b in itertools.combinations(outer_cells(size), 2)]
        worst[size] = compile_grid(size, f"demands: {json.dumps(demands)}")

    table(["Grid", "Demands", "Min", "Mean", "Max", "Seconds", "End to end: mean", "max",
           "Original: mean", "max"],
          [(f"{size}x{size}", *planned[size], worst[size].mean, worst[size].most, *ORIGINAL[size])
           for size in sizes], save_as="spider-rules")
    curves = {"Holdfast": [(each.mean, each.most) for each in planned.values()],
              "Holdfast, end-to-end detours": [(each.mean, each.most) for each in worst.values()],
              "Original": [ORIGINAL[size] for size in sizes]}
    with plot("spider-rules", columns=2, sharey=True) as panels:
        for index, (axes, title) in enumerate(zip(panels, ("Mean", "Max"))):
            for label, counts in curves.items():
                axes.plot(sizes, [pair[index] for pair in counts], marker="o", label=label)
            axes.set(title=title, xlabel="Side of the grid", ylabel="Rules per switch")
            axes.legend()
