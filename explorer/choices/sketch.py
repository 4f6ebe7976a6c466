"""A graph being drawn by hand. Each edit makes a new sketch, so undo is a list of old ones."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Self

import numpy as np

from explorer.choices.sketch_layout import untangled
from kernel import InputError
from kernel.graphs import Graph, Layout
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

    @classmethod
    def from_parts(
        cls, labels: Iterable[str], points: Iterable[Point], edges: Iterable[tuple[int, int]]
    ) -> Self:
        """Check the `parts` that a link or a browser has held."""
        sketch = cls(
            tuple(label.encode().decode() for label in labels),
            tuple((float(x), float(y)) for x, y in points),
            tuple(dict.fromkeys((int(min(u, v)), int(max(u, v))) for u, v in edges)),
        )
        n = len(sketch.labels)
        in_range = all(0 <= u < v < n for u, v in sketch.edges) and len(sketch.edges) <= MAX_EDGES
        placed = len(sketch.points) == n and all(abs(x) + abs(y) < 1e9 for x, y in sketch.points)
        if not (in_range and placed and len(set(sketch.labels)) == n <= MAX_VERTICES):
            raise InputError("It is not a drawing of a simple graph.")
        return sketch

    @property
    def parts(self) -> tuple[object, ...]:
        return self.labels, self.points, self.edges

    def layout(self) -> Layout:
        return untangled(self._positions(), np.array(self.edges, int).reshape(-1, 2))

    def graph(self) -> Graph:
        edges = np.array(self.edges, int)
        return Graph("drawing", len(self.labels), edges, self.labels, place=self._positions)

    def vertex_near(self, point: Point) -> int | None:
        return _nearest(self._positions() - point, _REACH)

    def without_part_at(self, point: Point) -> Self:
        """Remove the vertex or the edge there. On a fine lattice, both are always in reach."""
        vertex, edge = self.vertex_near(point), self._edge_near(point)
        if vertex is not None:
            points = self._positions()
            gaps = np.hypot(*(np.delete(points, vertex, axis=0) - points[vertex]).T)
            if edge is None or math.dist(point, points[vertex]) <= gaps.min() / 4:
                return self.without_vertex(vertex)
        return self.without_edge(edge) if edge else self

    def _edge_near(self, point: Point) -> tuple[int, int] | None:
        layout = self.layout()
        start, end = layout.strokes[:, :2], layout.strokes[:, 2:]
        span = end - start
        along = ((point - start) * span).sum(axis=1) / ((span**2).sum(axis=1) + 1e-12)
        found = _nearest(start + along.clip(0, 1)[:, None] * span - point, _REACH)
        return None if found is None else self.edges[layout.edge_of_stroke[found]]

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
