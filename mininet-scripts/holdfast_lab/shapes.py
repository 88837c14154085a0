"""The standard topologies, by names such as `ring:5` and `torus:3x3`."""

import importlib
import itertools
import re
from pathlib import Path
from typing import Callable, Iterable

from holdfast_lab.commands import LabError
from holdfast_lab.topology import Link, Topology


def _one_host_each(switches: int, pairs: Iterable[tuple[int, int]]) -> Topology:
    """Host hN is on port 1 of switch sN."""
    hosts = [Link(f"h{n}", f"s{n}") for n in range(1, switches + 1)]
    return Topology(hosts + [Link(f"s{a}", f"s{b}") for a, b in pairs])


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise LabError(rule)


def ring(size: int) -> Topology:
    _require(size >= 3, "A ring needs at least 3 switches")
    return _one_host_each(size, [(n, n % size + 1) for n in range(1, size + 1)])


def mesh(size: int) -> Topology:
    _require(size >= 1, "A mesh needs at least 1 switch")
    return _one_host_each(size, itertools.combinations(range(1, size + 1), 2))


def _lattice(rows: int, columns: int, wrap: bool) -> Topology:
    pairs = []
    for row, column in itertools.product(range(rows), range(columns)):
        here = row * columns + column + 1
        if wrap or column + 1 < columns:
            pairs.append((here, row * columns + (column + 1) % columns + 1))
        if wrap or row + 1 < rows:
            pairs.append((here, (row + 1) % rows * columns + column + 1))
    return _one_host_each(rows * columns, pairs)


def grid(rows: int, columns: int) -> Topology:
    """Switches are numbered row by row."""
    _require(min(rows, columns) >= 1, "A grid needs at least 1 row and 1 column")
    return _lattice(rows, columns, wrap=False)


def torus(rows: int, columns: int) -> Topology:
    _require(min(rows, columns) >= 3, "A torus needs at least 3 rows and 3 columns")
    return _lattice(rows, columns, wrap=True)


def fattree(k: int) -> Topology:
    """Core switches are numbered first, then aggregation, then edge, each layer pod by pod."""
    _require(k >= 2 and k % 2 == 0, "A fat tree needs an even k of at least 2")
    half = k // 2
    first_aggregation = half * half + 1
    first_edge = first_aggregation + k * half
    links = [Link(f"h{n + 1}", f"s{first_edge + n // half}") for n in range(k * half * half)]
    triples = list(itertools.product(range(k), range(half), range(half)))
    links += [Link(f"s{first_edge + pod * half + edge}", f"s{first_aggregation + pod * half + up}")
              for pod, edge, up in triples]
    links += [Link(f"s{first_aggregation + pod * half + own}", f"s{own * half + up + 1}")
              for pod, own, up in triples]
    return Topology(links)


SHAPES: dict[str, tuple[Callable[..., Topology], str]] = {
    "ring": (ring, "N"),
    "mesh": (mesh, "N"),
    "grid": (grid, "NxN"),
    "torus": (torus, "NxN"),
    "fattree": (fattree, "N"),
}


def named(description: str) -> Topology:
    """Reads a shape (`fattree:4`), a list of links (`h1-s1 s1-h2`) or the name of a file."""
    name, _, size = description.partition(":")
    if name in SHAPES:
        build, form = SHAPES[name]
        _require(bool(re.fullmatch(form.replace("N", "[0-9]+"), size)),
                 f"Cannot read {description!r}: write {name}:{form}")
        return build(*map(int, size.split("x")))
    if re.match(r"\s*[sh][0-9]+(-[sh][0-9]+)?(\s|$)", description):
        return Topology(description)
    shapes = ", ".join(f"{name}:{form}" for name, (_, form) in SHAPES.items())
    _require(Path(description).is_file(),
             f"{description!r} is not a file, a list of links or one of {shapes}")
    # Imported late: the readers need libraries that the shapes do without.
    loaded: Topology = importlib.import_module("holdfast_lab.topology_files").load(
        Path(description))
    return loaded
