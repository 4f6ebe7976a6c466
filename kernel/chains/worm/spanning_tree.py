"""Open states from which a worm may be slow to close, drawn with the help of a spanning tree.

The random-cluster model holds at least the bonds of percolation at x = tanh β. Those can be laid in
two rounds. The first is drawn here, and the tree follows its clusters. The second is summed over,
on the tree's other edges. So the product of the tree's weights from u to v is in the mean a floor
under g(u,v), and it sees a lone edge between two clusters however rarely that edge has a bond.
Paths that go down the tree from both ends of any other edge are counted too.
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
    ways: Floats  # about how many bonds join the subtree to the rest, if this edge is one
    slowness: Floats  # weight times wait, of the paths through the edges of this and lower vertices


class SpanningTree:
    """One random tree, from which pairs are drawn by their weight times their predicted wait."""

    def __init__(self, model: Model, key: Word) -> None:
        graph = self._graph = model.graph
        self._x, self._key, self._drawn = model.x, key, 0
        parent, edge = np.full((2, graph.n), -1, np.int32)
        weight, above, ways, slowness = np.zeros((4, graph.n))
        self._tree = _Tree(parent, edge, weight, np.ones(graph.n), above, ways, slowness)
        self._all_pairs = _build(graph.offsets, graph.arcs, self._x, key, self._tree)

    def slow_starts(self, count: int) -> list[SlowStart]:
        """Each comes from its own stretch of the vertices, so that together they miss less."""
        graph, total, starts = self._graph, float(self._tree.slowness[-1]), []
        for stretch in range(count):
            occupied, self._drawn = np.zeros(graph.m, bool), self._drawn + 1
            dice = self._key, self._drawn, stretch, count
            u, v, edge, wait = _draw(
                graph.offsets, graph.arcs, self._x, self._tree, *dice, occupied
            )
            weight = total / (self._all_pairs * wait)
            starts.append(SlowStart(WormState(occupied, (u, v)), edge, weight))
        return starts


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


@inlined
def _is_branch(tree: _Tree, u: Word, v: Word) -> Word:
    return tree.parent[u] == v or tree.parent[v] == u


@inlined
def _crossing(offsets: Integers, x: Word, tree: _Tree, v: Word, u: Word) -> tuple[Word, Word]:
    """The weight of the paths that the edge from v to u stands for, and a guess at their wait.

    An end crosses when it is at the edge, among all the places on its side, and then picks it.
    """
    near, far, weight = tree.below[v], tree.above[v], tree.weight[v]
    if u != tree.parent[v]:
        # Each such edge is seen from both ends. Those beside it serve the same pairs.
        far, weight = tree.below[u], x / 2 / max(tree.ways[v], tree.ways[u]) * (tree.parent[u] != v)
    degree = max(offsets[v + 1] - offsets[v], offsets[u + 1] - offsets[u])
    return 2 * weight * near * far, degree * near * far / (near + far) / tree.ways[v]


@compiled
def _build(offsets: Integers, arcs: Integers, x: float, key: Word, tree: _Tree) -> float:
    """Fill the tree, and return the weight of all the pairs."""
    order, key = _grow(offsets, arcs, x, random_word(key, 0), tree), random_word(key, -1)
    # Each other edge adds a random number at one end and takes it away at the other. A subtree's
    # sum then has a mean square of a sixth of the number of edges that leave it.
    leak = np.zeros(len(order), np.complex128)
    for v in order[::-1]:
        for u, edge in arcs[offsets[v] : offsets[v + 1]]:
            if not _is_branch(tree, u, v):
                word = random_word(key, edge)
                step = complex(uniform(word) - 0.5, uniform(word << np.uint64(32)) - 0.5)
                leak[v] += step if u < v else -step
        tree.ways[v] = 1 + 6 * x * (leak[v].real ** 2 + leak[v].imag ** 2)
        leak[tree.parent[v]] += leak[v]
        tree.below[tree.parent[v]] += tree.weight[v] * tree.below[v]
    for v in order[1:]:
        parent = tree.parent[v]
        around = tree.below[parent] + tree.weight[parent] * tree.above[parent]
        tree.above[v] = max(around - tree.weight[v] * tree.below[v], 1.0)
    all_pairs = slowness = 0.0
    for v in range(len(order)):
        all_pairs += tree.below[v] + tree.weight[v] * tree.above[v]
        for arc in range(offsets[v], offsets[v + 1]):
            weight, wait = _crossing(offsets, x, tree, v, arcs[arc, 0])
            all_pairs += weight * (arcs[arc, 0] != tree.parent[v])
            slowness += weight * wait
        tree.slowness[v] = slowness
    return all_pairs


@inlined
def _next_vertex(
    offsets: Integers, arcs: Integers, tree: _Tree, came_from: Word, u: Word, luck: Word
) -> Word:
    """Go on along the tree in proportion to the weight that lies each way. Returns u to stop."""
    climbing = tree.parent[came_from] == u
    point = luck * (tree.above[came_from] if climbing else tree.below[u])
    for arc in range(offsets[u], offsets[u + 1]):
        v = np.int64(arcs[arc, 0])
        if v != came_from and tree.parent[v] == u:
            point -= tree.weight[v] * tree.below[v]
        elif climbing and tree.parent[u] == v:
            point -= tree.weight[u] * tree.above[u]
        if point < 0:
            return v
    return u


@compiled
def _draw(
    offsets: Integers,
    arcs: Integers,
    x: float,
    tree: _Tree,
    key: Word,
    number: int,
    stretch: int,
    stretches: int,
    occupied: Flags,
) -> tuple[Word, Word, Word, float]:
    """Lay a path in `occupied`. Returns its ends, the edge that it was drawn by, and its wait."""
    key, draws = random_word(key, number), 0
    point = (stretch + uniform(random_word(key, 0))) / stretches * tree.slowness[-1]
    near = np.int64(min(np.searchsorted(tree.slowness, point, "right"), len(tree.parent) - 1))
    point, far, edge, wait = tree.slowness[near] - point, near, np.int64(0), 0.0
    for arc in range(offsets[near], offsets[near + 1]):
        weight, its_wait = _crossing(offsets, x, tree, near, arcs[arc, 0])
        if weight > 0 and (point >= 0 or far == near):
            far, edge, wait = np.int64(arcs[arc, 0]), np.int64(arcs[arc, 1]), its_wait
        point -= weight * its_wait
    occupied[edge], ends = True, np.array([near, far])
    for end in range(2):
        last, u, other = (far, near, far) if end == 0 else (near, far, near)
        while True:
            draws += 1
            v = _next_vertex(offsets, arcs, tree, last, u, uniform(random_word(key, draws)))
            if v in (u, other):  # the two halves must not overlap
                break
            lower = v if tree.parent[v] == u else u
            occupied[tree.edge[lower]] = True
            if far == tree.parent[near]:  # any of its edges could have drawn a path of the tree's
                wait += _crossing(offsets, x, tree, lower, tree.parent[lower])[1]
            last, u = u, v
        ends[end] = u
    return ends[0], ends[1], edge, wait
