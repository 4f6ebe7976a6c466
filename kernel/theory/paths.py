"""The proof's canonical paths, and the encoding that counts them.

An edge set is an integer, with edge e at bit e. The proof numbers the vertices as the graph does,
orders the edges by their two ends, and orders edge sets as a dictionary orders words.
"""

from dataclasses import dataclass
from itertools import accumulate
from operator import xor
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError, TooLargeError
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Integers
from kernel.machine.jit import compiled

MAX_EDGES = 62  # a set must fit a machine word


class Piece(NamedTuple):
    """A path or a cycle, in the order of its flips. A cycle's first vertex is also its last."""

    vertices: tuple[int, ...]
    edges: tuple[int, ...]


class Transition(NamedTuple):
    """T = (A, A△e)."""

    state: int
    edge: int

    @property
    def adds(self) -> bool:
        return not self.state >> self.edge & 1

    @property
    def union(self) -> int:
        return self.state | 1 << self.edge


@dataclass(frozen=True)
class CanonicalPath:
    """The way from I, `start`, to F, `finish`. `pieces` are B₀, which may be empty, and cycles."""

    start: int
    finish: int
    pieces: tuple[Piece, ...]

    @property
    def transitions(self) -> list[Transition]:
        edges = _flips(self.pieces)
        states = accumulate((1 << edge for edge in edges), xor, initial=self.start)
        return [Transition(state, edge) for state, edge in zip(states, edges, strict=False)]

    def encoding(self, transition: Transition) -> int:
        """η_T(I, F) = I△F△(A∪e)."""
        return self.start ^ self.finish ^ transition.union


def canonical_path(graph: Graph, start: int, finish: int) -> CanonicalPath:
    """Raises InputError unless `start` is a state and `finish` is a closed one."""
    if (count := len(odd_vertices(graph, start))) > 2:
        raise InputError(f"I has {count} odd vertices, but a state has none or two.")
    if count := len(odd_vertices(graph, finish)):
        raise InputError(f"F has {count} odd vertices, but it must be closed, with none.")
    return CanonicalPath(start, finish, _split(graph, start ^ finish))


def decode(graph: Graph, transition: Transition, encoding: int) -> tuple[int, int]:
    """I and F, from nothing but T and η_T. That this can be done makes η_T one-to-one."""
    difference = encoding ^ transition.union
    flips = _flips(_split(graph, difference))
    finish = transition.state ^ sum(1 << edge for edge in flips[flips.index(transition.edge) :])
    return finish ^ difference, finish


def odd_vertices(graph: Graph, edges: int) -> list[int]:
    ends = graph.edges[[edge for edge in range(graph.m) if edges >> edge & 1]]
    return np.flatnonzero(np.bincount(ends.ravel(), minlength=graph.n) % 2).tolist()


def edge_set(occupied: Flags) -> int:
    return sum(1 << edge for edge in np.flatnonzero(occupied).tolist())


def ordered_edges(graph: Graph) -> Integers:
    """Rows (lower end, higher end, edge), in the proof's order."""
    if graph.m > MAX_EDGES:
        raise TooLargeError(
            f"The graph has {graph.m:,} edges; the limit for canonical paths is {MAX_EDGES}."
        )
    rows = np.column_stack((np.sort(graph.edges, axis=1), np.arange(graph.m))).astype(np.int64)
    return rows[np.lexsort((rows[:, 1], rows[:, 0]))]


def _flips(pieces: tuple[Piece, ...]) -> list[int]:
    return [edge for piece in pieces for edge in piece.edges]


def _split(graph: Graph, difference: int) -> tuple[Piece, ...]:
    flips = unwind(ordered_edges(graph), graph.n, difference)
    pieces = []
    for number in range(flips[:, 3].max(initial=0) + 1):
        edges, sources, targets, _ = flips[flips[:, 3] == number].T.tolist()
        pieces.append(Piece((*sources[:1], *targets), tuple(edges)))
    return tuple(pieces)


@compiled
def unwind(ordered: Integers, n: int, difference: int) -> Integers:
    """The flips that undo I△F, as rows (edge, from, to, piece)."""
    flips = np.empty((len(ordered), 4), np.int64)
    degrees = np.zeros(n, np.int64)
    left = np.empty(len(ordered), np.bool_)
    for rank in range(len(ordered)):
        left[rank] = difference >> ordered[rank, 2] & 1
        degrees[ordered[rank, 0]] += left[rank]
        degrees[ordered[rank, 1]] += left[rank]
    odd = np.flatnonzero(degrees % 2)
    count = piece = 0
    if len(odd):
        count = _follow_first_shortest(ordered, n, left, odd[0], odd[1], flips, 0)
    flips[:count, 3] = 0
    # The first edge left joins the lowest vertex to its lowest neighbour, so a cycle that starts
    # along it already has the proof's orientation.
    for rank in range(len(ordered)):
        if left[rank]:
            u, v, first = ordered[rank, 0], ordered[rank, 1], count
            left[rank] = False
            flips[count, 0], flips[count, 1], flips[count, 2] = ordered[rank, 2], u, v
            count = _follow_first_shortest(ordered, n, left, v, u, flips, count + 1)
            piece += 1
            flips[first:count, 3] = piece
    return flips[:count]


@compiled
def _follow_first_shortest(
    ordered: Integers, n: int, left: Flags, source: int, target: int, flips: Integers, count: int
) -> int:
    """Move the first of the shortest paths from `left` to `flips`, and return the new count.

    Each edge scores more than all later ones together, so the first path has the highest score.
    """
    m = len(ordered)
    distance, score, onward = np.full(n, -1), np.zeros(n, np.int64), np.zeros(n, np.int64)
    distance[target] = 0
    for level in range(n):
        if distance[source] >= 0:
            break
        for rank in range(m):
            for side in range(2):
                near, far = ordered[rank, side], ordered[rank, 1 - side]
                if left[rank] and distance[near] == level and not 0 <= distance[far] <= level:
                    offer = score[near] + (1 << (m - 1 - rank))
                    if offer > score[far]:
                        distance[far], score[far], onward[far] = level + 1, offer, rank
    here = source
    for _ in range(distance[source]):
        rank = onward[here]
        there = ordered[rank, 0] + ordered[rank, 1] - here
        flips[count, 0], flips[count, 1], flips[count, 2] = ordered[rank, 2], here, there
        left[rank], here, count = False, there, count + 1
    return count
