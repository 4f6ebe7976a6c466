"""The immutable graph that every sampler runs on."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.lattices import Lattice
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import compiled
from kernel.machine.memory import require_memory
from kernel.text.display import Displayed, Summary

MAX_VERTICES = 10_000_000
MAX_EDGES = 40_000_000
_NAMES_SHOWN = 5
_SORTING_BYTES = 32  # for an edge: two copies of its two arcs


@dataclass(frozen=True)
class GraphSize:
    """The three numbers that the paper's bounds depend on."""

    n: int
    m: int
    max_degree: int

    def __str__(self) -> str:
        return f"n = {self.n:,}, m = {self.m:,}, Δ = {self.max_degree:,}"


@dataclass(frozen=True)
class Limits:
    """The largest graph that a caller is willing to build."""

    vertices: int = MAX_VERTICES
    edges: int = MAX_EDGES
    random_edges: int = 10_000_000  # networkx builds these in Python, at some 500 bytes an edge
    file_bytes: int = 256 << 20  # after unpacking

    def check(self, n: float, m: float) -> None:
        """Refuse a graph of this size. Call it before allocating anything."""
        for count, limit, noun in ((n, self.vertices, "vertices"), (m, self.edges, "edges")):
            if count > limit:
                size = f"{round(count):,}" if count < 1e18 else "more than 10^18"
                raise InputError(f"The graph has {size} {noun}; the limit is {limit:,}.")


@dataclass(frozen=True, eq=False, repr=False)
class Graph(Displayed):
    """A simple graph on the vertices 0…n−1, with its adjacency in compressed rows.

    `edges` has a row (u, v) for each edge. The arcs out of u are
    ``arcs[offsets[u]:offsets[u + 1]]``, each a row (neighbour, edge), in order of neighbour.
    """

    name: str
    n: int
    edges: Integers
    labels: Sequence[Hashable] | None = None
    aliases: Sequence[str] | None = None  # a file's ids, where its vertices also have names
    lattice: Lattice | None = None
    known_critical_beta: float | None = None
    place: Callable[[], Floats] | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        edges = np.ascontiguousarray(self.edges, dtype=np.uint32).reshape(-1, 2)
        object.__setattr__(self, "edges", _frozen(edges))

    def __repr__(self) -> str:
        return f"<Graph {self.name}: {self.n} vertices, {self.m} edges>"

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that ``worm graph --json`` prints."""
        return {"graph": asdict(self.size), "warnings": list(self.warnings)}

    def _summary(self) -> Summary:
        if self.labels is None:
            names = f"0 to {self.n - 1}"
        else:
            first = ", ".join(quoted(label, 20) for label in self.labels[:_NAMES_SHOWN])
            names = first + (", …" if self.n > _NAMES_SHOWN else "")
        return Summary(f"{self.name}: {self.size}", f"Vertices {names}", warnings=self.warnings)

    @property
    def m(self) -> int:
        return len(self.edges)

    @cached_property
    def degrees(self) -> Integers:
        return _frozen(np.bincount(self.edges.ravel(), minlength=self.n))

    @cached_property
    def size(self) -> GraphSize:
        return GraphSize(self.n, self.m, int(self.degrees.max()))

    @property
    def is_regular(self) -> bool:
        return self.n * self.size.max_degree == 2 * self.m

    @cached_property
    def offsets(self) -> Integers:
        return _frozen(np.concatenate(([0], np.cumsum(self.degrees))).astype(np.uint32))

    @cached_property
    def arcs(self) -> Integers:
        subject = f"The neighbours along {self.m:,} edges"
        require_memory(_SORTING_BYTES * self.m, subject, "Use a smaller graph.")
        return _frozen(_sorted_arcs(self.edges, self.offsets))

    def arcs_from(self, u: int) -> Integers:
        return self.arcs[self.offsets[u] : self.offsets[u + 1]]

    def edge_between(self, u: int, v: int) -> int | None:
        arcs = self.arcs_from(u)
        place = np.searchsorted(arcs[:, 0], v)
        return int(arcs[place, 1]) if place < len(arcs) and arcs[place, 0] == v else None

    def label(self, vertex: int) -> str:
        return str(vertex if self.labels is None else self.labels[vertex])

    def index(self, vertex: object) -> int:
        """Find a vertex by its label, or by its label's text."""
        text = str(vertex).strip()
        if self.labels is None:
            if text.isascii() and text.isdigit() and len(text) < 20 and int(text) < self.n:
                return int(text)
            known = f"its vertices are 0 to {self.n - 1}"
        else:
            for key in (vertex, str(vertex), text):
                if isinstance(key, Hashable) and key in self._index_by_label:
                    return self._index_by_label[key]
            examples = ", ".join(quoted(label, 20) for label in self.labels[:3])
            known = f"its vertices have names such as {examples}"
        raise InputError(f"The graph has no vertex {quoted(vertex)}: {known}.")

    @cached_property
    def _index_by_label(self) -> dict[Hashable, int]:
        labels = list(enumerate(self.labels or ()))
        index: dict[Hashable, int] = {alias: i for i, alias in enumerate(self.aliases or ())}
        return index | {str(label): i for i, label in labels} | {label: i for i, label in labels}


def _frozen(array: Integers) -> Integers:
    array.setflags(write=False)
    return array


@compiled
def _sorted_arcs(edges: Integers, offsets: Integers) -> Integers:
    """Two counting sorts: reading the first in order of vertex sorts the second's rows."""
    unsorted = np.empty((2 * len(edges), 2), np.uint32)
    free = offsets.copy()
    for edge in range(len(edges)):
        for side in range(2):
            u = edges[edge, side]
            unsorted[free[u], 0] = edges[edge, 1 - side]
            unsorted[free[u], 1] = edge
            free[u] += 1
    arcs = np.empty_like(unsorted)
    free = offsets.copy()
    for v in range(len(offsets) - 1):
        for arc in range(offsets[v], offsets[v + 1]):
            u = unsorted[arc, 0]
            arcs[free[u], 0] = v
            arcs[free[u], 1] = unsorted[arc, 1]
            free[u] += 1
    return arcs
