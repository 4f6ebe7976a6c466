"""Correct worms as other people write them. They share no moves with the kernel."""

import math
from random import Random

import numpy as np

from kernel.checking.traces.reading import Trace
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers
from kernel.machine.jit import compiled

# Each kind's chance to hold, and whether it moves only one end between closures.
KINDS = {"lazy": (0.5, False), "not lazy": (0.0, False), "one end": (0.0, True)}


def plain_trace(
    graph: Graph, beta: float, steps: int, seed: int, kind: str, closed_weight: float = 1.0
) -> Trace:
    offsets, arcs = graph.offsets.astype(int), graph.arcs.astype(int)
    flipped = _walk(offsets, arcs, math.tanh(beta), steps, seed, *KINDS[kind], closed_weight)
    return Trace(np.flatnonzero(flipped >= 0) + 1, flipped[flipped >= 0])


def bond_number_trace(graph: Graph, beta: float, steps: int, seed: int) -> Trace:
    """Prokof'ev and Svistunov's worm, in which an edge with k bonds has the weight β^k/k!."""
    random, bonds, rows = Random(seed), [0] * graph.m, []
    arcs = [graph.arcs_from(u).tolist() for u in range(graph.n)]
    head = tail = 0
    for step in range(1, steps + 1):
        if head == tail:
            head = tail = random.randrange(graph.n)
        (v, edge), change = random.choice(arcs[head]), random.choice((1, -1))
        odds = beta / (bonds[edge] + 1) if change > 0 else bonds[edge] / beta
        if random.random() < odds * len(arcs[head]) / len(arcs[v]):
            bonds[edge], head = bonds[edge] + change, v
            rows.append((step, edge))
    flipping_steps, edges = np.array(rows).T.copy()
    return Trace(flipping_steps, edges)


@compiled
def _walk(
    offsets: Integers,
    arcs: Integers,
    x: float,
    steps: int,
    seed: int,
    holds: float,
    one_end: bool,
    closed_weight: float,
) -> Integers:
    np.random.seed(seed)
    occupied, flipped = np.zeros(len(arcs) // 2, np.bool_), np.full(steps, -1)
    degrees = offsets[1:] - offsets[:-1]
    head = tail = 0
    for step in range(steps):
        if np.random.random() < holds:
            continue
        if head == tail:
            head = tail = int(np.random.random() * len(degrees))
        elif not one_end and np.random.random() < 0.5:
            head, tail = tail, head
        arc = offsets[head] + int(np.random.random() * degrees[head])
        v, edge = arcs[arc, 0], arcs[arc, 1]
        odds = 1 / x if occupied[edge] else x
        odds *= 1 / closed_weight if head == tail else closed_weight if v == tail else 1
        if one_end or tail not in (head, v):
            odds *= degrees[head] / degrees[v]
        if np.random.random() < odds:
            occupied[edge], head, flipped[step] = not occupied[edge], v, edge
    return flipped
