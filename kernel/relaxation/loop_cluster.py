"""States drawn from the worm's π by a chain that shares none of the worm's bottlenecks.

A sweep adds each vacant edge to a closed state with probability x, which gives the random-cluster
model, and then takes a uniform closed subset of those bonds (Grimmett and Janson's coupling, both
ways). Flipping the path between two vertices of one cluster gives an open state. The n ways to be
closed and the Σs(s−1) ordered pairs in clusters of sizes s then weigh the two as π does.
"""

import numpy as np

from kernel.chains.random import random_word, stream_keys, uniform
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import compiled, inlined
from kernel.model.ising import Model

# What a sweep records. The open state's weight is relative to the closed one's.
BONDS, CLOSED_EDGES, OPEN_EDGES, OPEN_WEIGHT, HEAD, TAIL = COLUMNS = range(6)
# Bits of a vertex's parity: it is odd in the closed subset so far, or on the path.
_IN_LOOPS, _ON_PATH = 1, 2
_FIRST_STREAM = 2**41  # far from the numbers of any run's chains


class LoopClusterChain:
    """Starts from no bonds or, if `cold`, from all of them."""

    def __init__(self, model: Model, seed: int, chain: int, cold: bool) -> None:
        self._graph, self._x, self._cold = model.graph, model.x, cold
        self._key = stream_keys(seed, _FIRST_STREAM + chain, 1)[0]
        self._loops: Integers = np.zeros(0, np.uint32)
        self._sweeps = 0

    def advance(self, sweeps: int) -> Floats:
        """A record of each sweep, as [sweep, column]."""
        records, graph = np.zeros((sweeps, len(COLUMNS))), self._graph
        self._loops = _sweep(
            graph.edges, graph.n, self._x, self._cold, self._key, self._sweeps, self._loops, records
        )
        self._sweeps += sweeps
        return records


@inlined
def _root(parent: Integers, v: Word) -> Word:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


@inlined
def _add_bonds(bonds: Integers, count: Word, taken: Integers, x: Word, key: Word) -> Word:
    """Add each edge that is not yet taken with probability x, leaping over those left out."""
    for i in range(count):
        taken[bonds[i]] = 1
    before, scale, edge, draws = count, 1 / np.log1p(-x), -1.0, 0
    while True:
        edge += 1 + np.floor(scale * np.log(1 - uniform(random_word(key, draws))))
        draws += 1
        if edge >= len(taken):
            break
        bonds[count] = np.uint32(edge)
        count += 1 - taken[np.uint32(edge)]
    for i in range(before):
        taken[bonds[i]] = 0
    return count


@inlined
def _mark_ends(
    parent: Integers, sizes: Integers, parity: Integers, key: Word, record: Floats
) -> None:
    """Mark a uniform pair of vertices that share a cluster, and record it with its weight."""
    pairs = 0
    for v in range(len(parent)):
        parent[v] = _root(parent, np.uint32(v))
        pairs += sizes[parent[v]] - 1
    if pairs:
        rank, u = np.int64(uniform(random_word(key, 0)) * pairs), 0
        while rank >= sizes[parent[u]] - 1:
            rank -= sizes[parent[u]] - 1
            u += 1
        v = -1
        while rank >= 0:
            v += 1
            rank -= (parent[v] == parent[u]) & (v != u)
        parity[u] ^= _ON_PATH
        parity[v] ^= _ON_PATH
        record[HEAD], record[TAIL], record[OPEN_WEIGHT] = u, v, pairs / len(parent)


@compiled
def _sweep(
    edges: Integers,
    n: int,
    x: float,
    cold: bool,
    key: Word,
    first: int,
    loops: Integers,
    records: Floats,
) -> Integers:
    """Fill `records`, and return the edges of the last closed state."""
    bonds, taken = np.empty(len(edges) + 1, np.uint32), np.zeros(len(edges), np.uint8)
    parent, sizes = np.empty(n, np.uint32), np.empty(n, np.int64)
    # A spanning forest: each vertex's degree in it, and the XOR of its edges, which names a leaf's.
    degree, links = np.zeros(n, np.uint32), np.zeros(n, np.uint32)
    parity = np.zeros(n, np.uint8)
    kept = len(loops)
    bonds[:kept] = loops
    for sweep in range(first, first + len(records)):
        chance = 1.0 if cold and sweep == 0 else x
        count = _add_bonds(bonds, kept, taken, chance, random_word(key, 3 * sweep))
        for v in range(n):
            parent[v], sizes[v] = v, 1

        # A coin decides each bond that closes a loop, and parity then decides the forest's.
        kept, coin_key = 0, random_word(key, 3 * sweep + 1)
        for i in range(count):
            edge = bonds[i]
            u, v = edges[edge, 0], edges[edge, 1]
            a, b = _root(parent, u), _root(parent, v)
            if a == b:
                coin = np.uint8(random_word(coin_key, i) >> np.uint64(63))
                parity[u] ^= coin
                parity[v] ^= coin
                bonds[kept] = edge
                kept += int(coin)
                continue
            a, b = (a, b) if sizes[a] > sizes[b] else (b, a)
            parent[b] = a
            sizes[a] += sizes[b]
            for end in (u, v):
                degree[end] += 1
                links[end] ^= edge
        record = records[sweep - first]
        _mark_ends(parent, sizes, parity, random_word(key, 3 * sweep + 2), record)

        gained = 0  # by flipping the path
        for start in range(n):
            leaf = np.uint32(start)
            while degree[leaf] == 1:
                edge, odd = links[leaf], parity[leaf]
                inner = np.uint32(edges[edge, 0] ^ edges[edge, 1] ^ leaf)
                degree[leaf], links[leaf], parity[leaf] = 0, 0, 0
                degree[inner] -= 1
                links[inner] ^= edge
                parity[inner] ^= odd
                bonds[kept] = edge
                kept += odd & _IN_LOOPS
                gained += int(odd == _ON_PATH) - int(odd == _ON_PATH | _IN_LOOPS)
                leaf = inner
        record[BONDS], record[CLOSED_EDGES], record[OPEN_EDGES] = count, kept, kept + gained
    return bonds[:kept].copy()
