"""Open states from which a worm may be slow to close, drawn with the help of a spanning tree.

The random-cluster model holds at least the bonds of percolation at x = tanh β. Those can be laid in
two rounds. The first is drawn here, and the tree follows its clusters. The second is summed over,
on the tree's other edges. So the product of the tree's weights from u to v is in the mean a floor
under g(u,v), and it sees a lone edge between two clusters however rarely that edge has a bond.
"""

from typing import NamedTuple

import numpy as np

from kernel.chains.protocol import WormState
from kernel.chains.random import random_word, uniform
from kernel.machine.arrays import Flags, Floats, Integers, Word
from kernel.machine.jit import compiled, inlined
from kernel.model.ising import Model


class SlowStart(NamedTuple):
    """A path that crosses `edge`. With `weight`, a mean over starts is one over all the pairs."""

    state: WormState
    edge: int
    weight: float


class _Tree(NamedTuple):
    """Each array is by vertex, and describes the edge to its parent. The root's weight is 0."""

    parent: Integers
    edge: Integers
    weight: Floats
    below: Floats  # the sum of the products of weights from the vertex into its subtree
    above: Floats  # the same from its parent, into the rest
    wait: Floats  # a guess at the steps that two ends take to come back together across the edge


def slow_starts(model: Model, key: Word, count: int) -> list[SlowStart]:
    """Pairs are drawn by their weight times the wait that the tree predicts for them."""
    graph = model.graph
    occupied, ends = np.zeros((count, graph.m), bool), np.zeros((count, 2), np.int64)
    edges, weights = _draw(graph.offsets, graph.arcs, model.x, key, occupied, ends)
    states = map(WormState, occupied, ((u, v) for u, v in ends.tolist()))
    return list(map(SlowStart, states, edges.tolist(), weights.tolist()))


@inlined
def _first_round(offsets: Integers, x: Word, u: Word, v: Word) -> Word:
    """An edge's chance: just enough to join up a dense part, which a tree alone would underrate."""
    degree = min(offsets[u + 1] - offsets[u], offsets[v + 1] - offsets[v])
    return min(x / 2, 3 / degree) if degree > 2 else 0.0


@compiled
def _grow(offsets: Integers, arcs: Integers, x: float, key: Word, tree: _Tree) -> Integers:
    """Search breadth first, but finish each cluster before leaving it. Returns the order."""
    order = np.zeros(len(tree.parent), np.int64)
    tree.parent[0], found, in_cluster, between, arc = 0, 1, 0, 0, 0
    while found < len(order):
        if in_cluster < found:
            u, in_cluster = order[in_cluster], in_cluster + 1
            for inner in range(offsets[u], offsets[u + 1]):
                v, edge = arcs[inner, 0], arcs[inner, 1]
                if tree.parent[v] >= 0:
                    continue
                if uniform(random_word(key, edge)) < _first_round(offsets, x, u, v):
                    tree.parent[v], tree.edge[v], tree.weight[v] = u, edge, 1.0
                    order[found], found = v, found + 1
        elif arc == offsets[order[between] + 1]:
            between += 1
            arc = int(np.int64(offsets[order[between]]))
        else:
            v, edge, arc = arcs[arc, 0], arcs[arc, 1], arc + 1
            if tree.parent[v] < 0:
                u = tree.parent[v] = order[between]
                first = _first_round(offsets, x, u, v)
                tree.edge[v], tree.weight[v] = edge, (x - first) / (1 - first)
                order[found], found = v, found + 1
    return order


@compiled
def _sum_up(
    offsets: Integers, arcs: Integers, x: float, key: Word, order: Integers, tree: _Tree
) -> None:
    # Each other edge adds a random number at one end and takes it away at the other. A subtree's
    # sum then has a mean square of the number of edges that leave it, which are ways round.
    leak = np.zeros(len(order), np.complex128)
    for v in order[:0:-1]:
        parent = tree.parent[v]
        for u, edge in arcs[offsets[v] : offsets[v + 1]]:
            if u != parent and tree.parent[u] != v:
                word = random_word(key, edge)
                step = complex(uniform(word) - 0.5, uniform(word << np.uint64(32)) - 0.5)
                leak[v] += step if u < v else -step
        leak[parent] += leak[v]
        tree.below[parent] += tree.weight[v] * tree.below[v]
    for v in order[1:]:
        parent, below = tree.parent[v], tree.below[v]
        around = tree.below[parent] + tree.weight[parent] * tree.above[parent]
        above = tree.above[v] = max(around - tree.weight[v] * below, 1.0)
        degree = max(offsets[v + 1] - offsets[v], offsets[parent + 1] - offsets[parent])
        ways = 1 + 6 * x * (leak[v].real ** 2 + leak[v].imag ** 2)
        tree.wait[v] = degree * below * above / (below + above) / ways


@inlined
def _next_vertex(
    offsets: Integers, arcs: Integers, tree: _Tree, came_from: Word, u: Word, luck: Word
) -> Word:
    """Go on along the tree in proportion to the weight that lies each way. Returns u to stop."""
    point = luck * (tree.below[u] if tree.parent[u] == came_from else tree.above[came_from])
    for arc in range(offsets[u], offsets[u + 1]):
        v = np.int64(arcs[arc, 0])
        if v != came_from and tree.parent[v] == u:
            point -= tree.weight[v] * tree.below[v]
        elif v != came_from and tree.parent[u] == v:
            point -= tree.weight[u] * tree.above[u]
        if point < 0:
            return v
    return u


@compiled
def _draw(
    offsets: Integers, arcs: Integers, x: float, key: Word, occupied: Flags, ends: Integers
) -> tuple[Integers, Floats]:
    n = len(offsets) - 1
    tree = _Tree(np.full(n, -1), np.full(n, 0), np.zeros(n), np.ones(n), np.zeros(n), np.zeros(n))
    order = _grow(offsets, arcs, x, random_word(key, 0), tree)
    _sum_up(offsets, arcs, x, random_word(key, 1), order, tree)
    all_pairs, slowness, so_far = 0.0, np.zeros(n), 0.0
    for v in range(n):
        all_pairs += tree.below[v] + tree.weight[v] * tree.above[v]
        so_far += 2 * tree.weight[v] * tree.below[v] * tree.above[v] * tree.wait[v]
        slowness[v] = so_far

    crossed, weights, draws = np.full(len(ends), 0), np.zeros(len(ends)), 2
    for start in range(len(ends)):
        point, child = (start + uniform(random_word(key, draws))) / len(ends) * so_far, 1
        while child < n - 1 and slowness[child] <= point:
            child += 1
        crossed[start], wait = tree.edge[child], tree.wait[child]
        occupied[start, tree.edge[child]] = True
        for end in range(2):
            last, u = (child, tree.parent[child]) if end else (tree.parent[child], child)
            while True:
                draws += 1
                v = _next_vertex(offsets, arcs, tree, last, u, uniform(random_word(key, draws)))
                if v == u:
                    break
                lower = v if tree.parent[v] == u else u
                occupied[start, tree.edge[lower]] = True
                last, u, wait = u, v, wait + tree.wait[lower]
            ends[start, end] = u
        weights[start], draws = so_far / (all_pairs * wait), draws + 1
    return crossed, weights
