"""Drawings: where each vertex goes, and the strokes that show each edge."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.lattices import Lattice
from kernel.graphs.search import distance_rows
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import compiled

_STUB = 0.5
_STRESS_TERMS = 250_000
_STRESS_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Layout:
    """`strokes` has rows (x0, y0, x1, y1), and the first m are the edges in order.

    An edge that wraps around a torus is a stub at each border: its second stub comes later.
    """

    points: Floats
    strokes: Floats
    edge_of_stroke: Integers
    box: Floats | None = None  # the twelve strokes around a solid lattice

    def frame(self, margin: float) -> Floats:
        """Two opposite corners around everything, with a margin as a share of the longer side."""
        low, high = self._bounds
        pad = margin * (high - low).max()
        return np.array([low - pad, high + pad])

    def strokes_of(self, edge: int) -> list[int]:
        second = self._second_stubs.get(edge)
        return [edge] if second is None else [edge, second]

    def outline(self) -> Floats:
        """Strokes around everything."""
        if self.box is not None:
            return self.box
        (left, bottom), (right, top) = self._bounds
        corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
        return np.hstack((corners, np.roll(corners, 1, axis=0)))

    def part(self, corners: Floats) -> tuple["Layout", Integers]:
        """What may show between two corners, and which vertices its points are."""
        (left, bottom), (right, top) = corners
        x, y = self.points.T
        vertices = np.flatnonzero((left <= x) & (x <= right) & (bottom <= y) & (y <= top))
        x0, y0, x1, y1 = self._stroke_bounds
        strokes = np.flatnonzero((left <= x1) & (x0 <= right) & (bottom <= y1) & (y0 <= top))
        part = Layout(self.points[vertices], self.strokes[strokes], self.edge_of_stroke[strokes])
        return part, vertices

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        boxed = () if self.box is None else (self.box.reshape(-1, 2),)
        corners = np.vstack((self.points, self.strokes.reshape(-1, 2), *boxed)).T.copy()
        return corners.min(axis=1), corners.max(axis=1)

    @cached_property
    def _stroke_bounds(self) -> Floats:
        start, end = self.strokes.T[:2], self.strokes.T[2:]
        return np.array([*np.minimum(start, end), *np.maximum(start, end)], np.float32)

    @cached_property
    def _second_stubs(self) -> dict[int, int]:
        later = np.flatnonzero(self.edge_of_stroke != np.arange(len(self.strokes)))
        return dict(zip(self.edge_of_stroke[later].tolist(), later.tolist(), strict=True))


def layout(graph: Graph) -> Layout:
    points = _filled_in(graph, graph.place()) if graph.place else stress_positions(graph)
    return _with_strokes(graph, points, graph.lattice)


def is_solid(graph: Graph) -> bool:
    return graph.lattice is not None and len(graph.lattice.long_sides) == 3


def turned_layout(graph: Graph, yaw: float, pitch: float) -> Layout:
    """A solid lattice, seen from `yaw` degrees to the right and `pitch` degrees above."""
    if graph.lattice is None or not is_solid(graph):
        raise ValueError(f"{graph.name} is not a solid lattice")
    (cos_y, cos_p), (sin_y, sin_p) = np.cos(angles := np.radians((yaw, pitch))), np.sin(angles)
    axes = ((sin_y, cos_y * sin_p), (0.0, cos_p), (cos_y, -sin_y * sin_p))
    return _with_strokes(graph, (turned := replace(graph.lattice, axes=axes)).positions(), turned)


def _with_strokes(graph: Graph, points: Floats, lattice: Lattice | None) -> Layout:
    start, end = points[graph.edges[:, 0]], points[graph.edges[:, 1]]
    strokes, edges = np.hstack((start, end)), np.arange(graph.m)
    box = _box(lattice) if lattice and is_solid(graph) else None
    if lattice is None or not lattice.periodic or len(lattice.sides) < 2:
        return Layout(points, strokes, edges, box)
    if graph.m < lattice.cells * len(lattice.bonds):  # so thin that wrapping edges were merged
        return Layout(points, strokes, edges, box)
    bond = np.tile(lattice.bond_vectors(), (lattice.cells, 1))
    wraps = np.flatnonzero(np.abs(end - start - bond).sum(axis=1) > 1e-6)
    strokes[wraps, 2:] = start[wraps] + _STUB * bond[wraps]
    stubs = np.hstack((end[wraps] - _STUB * bond[wraps], end[wraps]))
    return Layout(points, np.vstack((strokes, stubs)), np.concatenate((edges, wraps)), box)


def _box(lattice: Lattice) -> Floats:
    beyond = _STUB if lattice.periodic else 0
    corners = itertools.product(*((-beyond, side - 1 + beyond) for side in lattice.sides))
    ends = [pair for pair in itertools.combinations(corners, 2) if np.not_equal(*pair).sum() == 1]
    return np.asarray(np.array(ends) @ np.array(lattice.axes)).reshape(-1, 4)


def _filled_in(graph: Graph, points: Floats) -> Floats:
    """Put each vertex that a file gave no position among its neighbours."""
    missing = np.isnan(points[:, 0])
    if not missing.any():
        return points
    if 2 * missing.sum() > graph.n or not np.ptp(points[~missing], axis=0).any():
        return stress_positions(graph)
    extent = np.ptp(points[~missing], axis=0).max()
    apart = np.random.default_rng(0).normal(0, 0.015 * extent, (missing.sum(), 2))
    points[missing] = points[~missing].mean(axis=0)
    for _ in range(_STRESS_ROUNDS):
        totals = np.add.reduceat(points[graph.arcs[:, 0]], graph.offsets[:-1].astype(np.intp))
        points[missing] = (totals / graph.degrees[:, None])[missing]
    points[missing] += apart
    return points


def stress_positions(graph: Graph) -> Floats:
    """Place the vertices so that distances on the page follow distances in the graph.

    Stochastic descent on the stress. A large graph keeps only its edges and the distances to a
    few pivots, so the work grows with its size and not with the square. networkx's layouts take
    minutes on a few thousand vertices, and hold the GIL meanwhile.
    """
    random = np.random.default_rng(0)
    pivots = random.permutation(graph.n)[: max(20, _STRESS_TERMS // graph.n)]
    distances = distance_rows(graph, pivots).astype(float)
    pivot, vertex = np.nonzero(distances > 0)
    ends = np.vstack((np.column_stack((pivots[pivot], vertex)), graph.edges))
    lengths = np.concatenate((distances[pivot, vertex], np.ones(graph.m)))
    # A pivot stands for many vertices, so it pulls on others but is not pulled back.
    mutual = np.arange(len(ends)) >= (0 if len(pivots) == graph.n else len(pivot))
    order = random.permutation(len(ends))
    points = random.normal(size=(graph.n, 2))
    _relax(points, ends[order], lengths[order], mutual[order].astype(float))
    points -= points.mean(axis=0)
    turned: Floats = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]  # long side across
    return turned


@compiled
def _relax(points: Floats, ends: Integers, lengths: Floats, mutual: Floats) -> None:
    first_rate, last_rate = lengths.max() ** 2, 0.02
    for turn in range(_STRESS_ROUNDS):
        rate = first_rate * (last_rate / first_rate) ** (turn / (_STRESS_ROUNDS - 1))
        for term in range(len(ends)):
            u, v = ends[term, 0], ends[term, 1]
            dx, dy = points[v, 0] - points[u, 0], points[v, 1] - points[u, 1]
            apart = np.sqrt(dx * dx + dy * dy) + 1e-9
            pull = min(1.0, rate / lengths[term] ** 2) * (apart - lengths[term]) / (2 * apart)
            points[v, 0] -= pull * dx
            points[v, 1] -= pull * dy
            points[u, 0] += mutual[term] * pull * dx
            points[u, 1] += mutual[term] * pull * dy
