"""Every state of the worm on a small graph, with π and the transition matrix.

The matrix is written from the paper's definition and shares no code with the compiled chain, so
that each can check the other.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from kernel.errors import TooLargeError, magnitude
from kernel.graphs.graph import Graph
from kernel.graphs.search import distances_from
from kernel.machine.arrays import Flags, Floats, Integers
from kernel.model.ising import Model

MAX_STATES = 120_000


def count_states(graph: Graph) -> int:
    """Each choice of no or two odd vertices has one state for each element of the cycle space."""
    return (1 + math.comb(graph.n, 2)) << (graph.m - graph.n + 1)


class StateSpace:
    """The edge sets with no or two odd vertices. State 0 is the empty set; closed ones come first.

    A state is fixed by its odd vertices and by its chords, the edges outside a spanning tree. Its
    index is ``ends · closed_count + chords``, so a flip finds its target without a search.

    `masks` has a row of bytes for each state, with edge e at bit e % 8 of byte e // 8.

    >>> from kernel.model import load_model
    >>> space = StateSpace(load_model("cycle:3", 0.5))
    >>> len(space), space.closed_count, space.mask(1), space.index(0b111)
    (8, 2, 7, 1)
    """

    def __init__(self, model: Model) -> None:
        graph = model.graph
        if (count := count_states(graph)) > MAX_STATES:
            raise TooLargeError(
                f"The worm has {magnitude(count)} states on this graph; "
                f"the limit for its transition matrix is {MAX_STATES:,}."
            )
        self.graph, self.x = graph, model.x
        self.closed_count = 1 << (graph.m - graph.n + 1)
        self._low, self._high = (np.r_[0, side] for side in np.triu_indices(graph.n, 1))
        self._ends = np.zeros((graph.n, graph.n), int)  # 0 on the diagonal, which is closed
        self._ends[self._low, self._high] = np.arange(len(self._low))
        self._ends += self._ends.T

        single_edges = np.packbits(np.eye(graph.m, dtype=bool), axis=1, bitorder="little")
        to_root, chords = _spanning_tree(graph, single_edges)
        self._chord_bit = np.zeros(graph.m, int)
        self._chord_bit[chords] = 1 << np.arange(len(chords))
        loops = np.zeros_like(single_edges[:1])
        for chord in chords:
            u, v = graph.edges[chord]
            loops = np.vstack((loops, loops ^ single_edges[chord] ^ to_root[u] ^ to_root[v]))
        paths = to_root[self._low] ^ to_root[self._high]
        self.masks: Integers = (paths[:, None] ^ loops).reshape(count, -1)

    def __len__(self) -> int:
        return len(self.masks)

    def mask(self, state: int) -> int:
        """The state's edges, as the bits of one integer."""
        return int.from_bytes(self.masks[state].tobytes(), "little")

    def index(self, mask: int) -> int:
        """The state with these edges. Raises KeyError if they have over two odd vertices."""
        return self._index_by_mask[mask]

    def occupied(self, state: int) -> Flags:
        return np.unpackbits(self.masks[state], count=self.graph.m, bitorder="little").astype(bool)

    def odd_vertices(self, state: int) -> tuple[int, ...]:
        ends = state // self.closed_count
        return (int(self._low[ends]), int(self._high[ends])) if ends else ()

    @cached_property
    def closed(self) -> Flags:
        return np.arange(len(self)) < self.closed_count

    @cached_property
    def edge_counts(self) -> Integers:
        counts: Integers = np.bitwise_count(self.masks).sum(axis=1, dtype=int)
        return counts

    @cached_property
    def pi(self) -> Floats:
        weights: Floats = self.x**self.edge_counts * np.where(self.closed, self.graph.n, 2.0)
        return weights / float(weights.sum())

    @cached_property
    def transitions(self) -> Any:
        """P of the lazy chain, as a sparse matrix in compressed rows."""
        n, degrees = self.graph.n, self.graph.degrees
        # Three axes: the arc u → v that is proposed, the end that stays put, and the chords.
        u = np.repeat(np.arange(n), degrees)[:, None, None]
        v, edge = self.graph.arcs.T.astype(int)[:, :, None, None]
        other, chords = np.arange(n)[:, None], np.arange(self.closed_count)
        source = self._ends[u, other] * self.closed_count + chords
        target = self._ends[v, other] * self.closed_count + (chords ^ self._chord_bit[edge])

        odds = np.where(self.edge_counts[target] > self.edge_counts[source], self.x, 1 / self.x)
        ratio = np.where((other == u) | (other == v), 1.0, degrees[u] / degrees[v])
        proposed = np.where(other == u, 1 / (2 * n), 1 / 4) / degrees[u]
        chances = proposed * np.minimum(1.0, odds * ratio)
        moves = sparse.csr_array(
            (chances.ravel(), (source.ravel(), target.ravel())), shape=(len(self), len(self))
        )
        return (moves + sparse.diags_array(1 - moves.sum(axis=1))).tocsr()

    @cached_property
    def _index_by_mask(self) -> dict[int, int]:
        return {self.mask(state): state for state in range(len(self))}


def _spanning_tree(graph: Graph, single_edges: Integers) -> tuple[Integers, Integers]:
    """The mask of each vertex's path to vertex 0, and the edges that no such path uses."""
    depth = distances_from(graph, 0)
    to_root = np.zeros((graph.n, single_edges.shape[1]), np.uint8)
    is_chord = np.ones(graph.m, bool)
    for v in np.argsort(depth)[1:].tolist():
        arcs = graph.arcs_from(v)
        parent, edge = arcs[depth[arcs[:, 0]].argmin()]
        to_root[v] = to_root[parent] ^ single_edges[edge]
        is_chord[edge] = False
    return to_root, np.flatnonzero(is_chord)
