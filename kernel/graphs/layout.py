"""Drawings: where each vertex goes, and the strokes that show each edge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.search import distance_rows
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import compiled

_STUB = 0.5
_STRESS_TERMS = 250_000
_STRESS_ROUNDS = 40


@dataclass(frozen=True)
class Layout:
    """`strokes` has rows (x0, y0, x1, y1), and the first m are the edges in order.

    An edge that wraps around a torus is a stub at each border: its second stub comes later.
    """

    points: Floats
    strokes: Floats
    edge_of_stroke: Integers

    def frame(self, margin: float) -> Floats:
        """Two opposite corners around everything, with a margin as a share of the longer side."""
        corners = np.vstack((self.points, self.strokes.reshape(-1, 2)))
        low, high = corners.min(axis=0), corners.max(axis=0)
        pad = margin * (high - low).max()
        return np.array([low - pad, high + pad])

    def strokes_of(self, edge: int) -> list[int]:
        second = self._second_stubs.get(edge)
        return [edge] if second is None else [edge, second]

    @cached_property
    def _second_stubs(self) -> dict[int, int]:
        later = np.flatnonzero(self.edge_of_stroke != np.arange(len(self.strokes)))
        return dict(zip(self.edge_of_stroke[later].tolist(), later.tolist(), strict=True))


def layout(graph: Graph) -> Layout:
    points = _filled_in(graph, graph.place()) if graph.place else stress_positions(graph)
    start, end = points[graph.edges[:, 0]], points[graph.edges[:, 1]]
    strokes, edges = np.hstack((start, end)), np.arange(graph.m)
    lattice = graph.lattice
    if lattice is None or not lattice.periodic or len(lattice.sides) < 2:
        return Layout(points, strokes, edges)
    if graph.m < lattice.cells * len(lattice.bonds):  # so thin that wrapping edges were merged
        return Layout(points, strokes, edges)
    bond = np.tile(lattice.bond_vectors(), (lattice.cells, 1))
    wraps = np.flatnonzero(np.abs(end - start - bond).sum(axis=1) > 1e-6)
    strokes[wraps, 2:] = start[wraps] + _STUB * bond[wraps]
    stubs = np.hstack((end[wraps] - _STUB * bond[wraps], end[wraps]))
    return Layout(points, np.vstack((strokes, stubs)), np.concatenate((edges, wraps)))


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
