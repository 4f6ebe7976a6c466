"""A graph being drawn by hand. Each edit makes a new sketch, so undo is a list of old ones."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Self

import numpy as np

from kernel import InputError
from kernel.graphs import Graph
from kernel.machine import Floats

MAX_VERTICES, MAX_EDGES = 1100, 5000
_SIDE = 10.0
CANVAS = np.array([[-0.08, -0.08], [1.08, 1.08]]) * _SIDE
_REACH = 0.035 * _SIDE  # how near a click must be
Point = tuple[float, float]


@dataclass(frozen=True)
class Sketch:
    labels: tuple[str, ...] = ()
    points: tuple[Point, ...] = ()
    edges: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, graph: Graph, points: Floats | None) -> Self:
        """Scaled to fit the canvas."""
        if points is None or graph.n > MAX_VERTICES or graph.m > MAX_EDGES:
            raise InputError(
                f"This graph is too large to edit: the limit is {MAX_VERTICES:,} vertices and "
                f"{MAX_EDGES:,} edges. The canvas is blank instead."
            )
        low, high = points.min(axis=0), points.max(axis=0)
        fitted = _SIDE * (0.5 + (points - (low + high) / 2) / (high - low).max())
        return cls(
            tuple(map(graph.label, range(graph.n))),
            tuple((x, y) for x, y in fitted.tolist()),
            tuple((min(edge), max(edge)) for edge in graph.edges.tolist()),
        )

    def graph(self) -> Graph:
        edges = np.array(self.edges, int)
        return Graph("drawing", len(self.labels), edges, self.labels, place=self._positions)

    def vertex_near(self, point: Point) -> int | None:
        return _nearest(self._positions() - point, _REACH)

    def edge_near(self, point: Point) -> tuple[int, int] | None:
        start, end = self._positions()[np.array(self.edges, int).reshape(-1, 2).T]
        span = end - start
        along = ((point - start) * span).sum(axis=1) / ((span**2).sum(axis=1) + 1e-12)
        found = _nearest(start + along.clip(0, 1)[:, None] * span - point, _REACH)
        return None if found is None else self.edges[found]

    def with_vertex(self, point: Point) -> Self:
        if len(self.labels) >= MAX_VERTICES:
            raise InputError(f"A drawing is limited to {MAX_VERTICES:,} vertices.")
        taken = set(self.labels)
        label = next(name for name in map(str, count()) if name not in taken)
        return replace(self, labels=(*self.labels, label), points=(*self.points, point))

    def with_edge(self, u: int, v: int) -> Self:
        edge = min(u, v), max(u, v)
        if len(self.edges) >= MAX_EDGES:
            raise InputError(f"A drawing is limited to {MAX_EDGES:,} edges.")
        return self if u == v or edge in self.edges else replace(self, edges=(*self.edges, edge))

    def moved(self, vertex: int, point: Point) -> Self:
        return replace(self, points=(*self.points[:vertex], point, *self.points[vertex + 1 :]))

    def without_edge(self, edge: tuple[int, int]) -> Self:
        return replace(self, edges=tuple(other for other in self.edges if other != edge))

    def without_vertex(self, vertex: int) -> Self:
        kept = (edge for edge in self.edges if vertex not in edge)
        return type(self)(
            self.labels[:vertex] + self.labels[vertex + 1 :],
            self.points[:vertex] + self.points[vertex + 1 :],
            tuple((u - (u > vertex), v - (v > vertex)) for u, v in kept),
        )

    def _positions(self) -> Floats:
        return np.array(self.points, float).reshape(-1, 2)


def _nearest(offsets: Floats, reach: float) -> int | None:
    distances = np.hypot(*offsets.T)
    return int(distances.argmin()) if len(distances) and distances.min() <= reach else None
