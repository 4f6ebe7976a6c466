"""Correct worms as other people write them. They share no moves with the kernel."""

import math

import numpy as np

from kernel.checking.reading import Trace
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers
from kernel.machine.jit import compiled

# Each kind's chance to hold, and whether it moves only one end between closures.
KINDS = {"lazy": (0.5, False), "not lazy": (0.0, False), "one end": (0.0, True)}


def plain_trace(graph: Graph, beta: float, steps: int, seed: int, kind: str) -> Trace:
    offsets, arcs = graph.offsets.astype(int), graph.arcs.astype(int)
    flipped = _walk(offsets, arcs, math.tanh(beta), steps, seed, *KINDS[kind])
    return Trace(np.flatnonzero(flipped >= 0) + 1, flipped[flipped >= 0])


@compiled
def _walk(
    offsets: Integers, arcs: Integers, x: float, steps: int, seed: int, holds: float, one_end: bool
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
        if one_end or tail not in (head, v):
            odds *= degrees[head] / degrees[v]
        if np.random.random() < odds:
            occupied[edge], head, flipped[step] = not occupied[edge], v, edge
    return flipped
