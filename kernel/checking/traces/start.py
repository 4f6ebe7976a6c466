"""The state in which a trace begins, where its program wrote nothing during the warm-up.

The ends follow from the first flip that a closed start cannot explain. The edges follow from the
times: under π each is vacant for longer than it is occupied, and the set must have those ends.
"""

from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Floats, Integers, Word
from kernel.machine.jit import compiled, hot, inlined

CLOSED = -1  # both ends of a closed worm
Ends = tuple[int, int]
_CLEAR, _CONTRADICTION = 3, 4  # in standard errors
_UNLIKELY = 1e-3


class Start(NamedTuple):
    """The occupied edges before the first flip.

    If "doubted", they are taken to be none, though the flips lean another way. If "unknown", the
    ends are right and the rest is a guess.
    """

    edges: Integers
    how: Literal["empty", "stated", "inferred", "doubted", "unknown"]


EMPTY = Start(np.zeros(0, np.int64), "empty")


def odd_vertices(graph: Graph, edges: Integers) -> list[int]:
    return np.flatnonzero(np.bincount(graph.edges[edges].ravel()) % 2).tolist()


def ends_of(graph: Graph, edges: Integers) -> Ends:
    head, tail = odd_vertices(graph, edges) or (CLOSED, CLOSED)
    return head, tail


def legal_flips(graph: Graph, edges: Integers, ends: Ends) -> int:
    """How many flips pass, from these ends, before one makes a third and a fourth odd vertex."""
    return _follow(graph.edges, edges, *ends)


def likeliest_ends(graph: Graph, edges: Integers) -> Ends:
    """The starting ends that explain the most flips.

    Where a closed start first fails, the flips so far have four odd vertices. The ends were two.
    """
    closed = CLOSED, CLOSED
    if (count := legal_flips(graph, edges, closed)) == len(edges):
        return closed
    pairs = combinations(odd_vertices(graph, edges[: count + 1]), 2)
    return max((closed, *pairs), key=lambda ends: legal_flips(graph, edges, ends))


def infer_start(graph: Graph, steps: Integers, edges: Integers, ends: Ends, late: bool) -> Start:
    """A trace is `late` if its steps show that some are missing before its first row."""
    leads, spreads = _time_as_at_first(steps, edges, graph.m)
    scores = -leads / np.maximum(spreads, 1)  # above 0 if it seems to have been occupied
    may_be_empty = ends[0] == CLOSED and not late
    if may_be_empty and not (scores > 0).any():
        return EMPTY
    occupied, in_tree = _with_these_ends(graph, scores, ends)
    guess = np.flatnonzero(occupied)
    contradicted = (np.where(occupied, -scores, scores) > _CONTRADICTION).any()
    clear = not contradicted and (np.abs(scores[~in_tree]) > _CLEAR).all()
    if not may_be_empty:
        return Start(guess, "inferred" if clear else "unknown")
    if contradicted or not len(guess):
        return EMPTY
    if occupied.all():
        # A worm that swaps x and 1/x, from the empty set, writes the very same rows.
        share = np.mean(1 + leads / max(steps[-1], 1)) / 2
        rare = graph.m * np.log(share / (1 - share) + 1e-300) < np.log(_UNLIKELY)
        return EMPTY if rare else EMPTY._replace(how="doubted")
    return Start(guess, "inferred") if clear else EMPTY._replace(how="doubted")


def _with_these_ends(graph: Graph, scores: Floats, ends: Ends) -> tuple[Flags, Flags]:
    """Believe the clearest edges. The least clear make a spanning tree, which parity settles."""
    order = np.argsort(np.abs(scores))
    u, v = graph.edges[order].T.astype(np.int32)
    ranks = coo_array((np.arange(1.0, graph.m + 1), (u, v)), (graph.n, graph.n))
    tree = minimum_spanning_tree(ranks.tocsr())
    in_tree = np.zeros(graph.m, bool)
    in_tree[order[tree.data.astype(np.int64) - 1]] = True
    occupied = (scores > 0) & ~in_tree
    wrong = np.bincount(graph.edges[occupied].ravel(), minlength=graph.n) % 2 == 1
    if ends[0] != CLOSED:
        wrong[list(ends)] ^= True
    visits, parents = breadth_first_order(tree, 0, directed=False)
    for vertex in visits[:0:-1].tolist():
        if wrong[vertex]:
            occupied[graph.edge_between(vertex, parents[vertex])] = True
            wrong[parents[vertex]] ^= True
    return occupied, in_tree


@inlined
def ends_after(head: Word, tail: Word, u: Word, v: Word) -> tuple[Word, Word]:
    """The ends after a legal flip of uv. The one that moved comes first."""
    if head == CLOSED:
        return u, v
    if u != head and v != head:
        head, tail = tail, head
    head = u + v - head
    return (CLOSED, CLOSED) if head == tail else (head, tail)


@hot
def _follow(pairs: Integers, edges: Integers, head: int, tail: int) -> int:
    for row in range(len(edges)):
        u, v = np.int64(pairs[edges[row], 0]), np.int64(pairs[edges[row], 1])
        if not (head == CLOSED or u in (head, tail) or v in (head, tail)):
            return row
        head, tail = ends_after(head, tail, u, v)
    return len(edges)


@compiled
def _time_as_at_first(steps: Integers, edges: Integers, m: int) -> tuple[Floats, Floats]:
    """By edge: how much longer it was as at first than otherwise, and the error of that."""
    leads, squares, lead = np.zeros(m), np.zeros(m), np.zeros(m)
    since, changed = np.zeros(m, np.int64), np.zeros(m, np.bool_)
    for row in range(len(edges) + m):  # each edge's last stay is ended after the last row
        edge = edges[row] if row < len(edges) else row - len(edges)
        step = steps[min(row, len(steps) - 1)]
        lead[edge] += since[edge] - step if changed[edge] else step - since[edge]
        if changed[edge] or row >= len(edges):
            leads[edge] += lead[edge]
            squares[edge] += lead[edge] ** 2
            lead[edge] = 0
        since[edge], changed[edge] = step, not changed[edge]
    return leads, np.sqrt(squares)
