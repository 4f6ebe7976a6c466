"""The worm's rule typed straight into numba: what the kernel's speed is measured against."""

import numpy as np

from kernel.machine.arrays import Integers
from kernel.machine.jit import compiled


@compiled
def plain_worm(
    offsets: Integers, arcs: Integers, x: float, steps: int, pair: tuple[int, int]
) -> tuple[int, int, int]:
    """Returns the closed steps, their total of occupied edges, and the steps at the pair."""
    n = len(offsets) - 1
    occupied = np.zeros(len(arcs) // 2, np.bool_)
    u = other = edges = closed_steps = closed_edges = pair_steps = 0
    for _ in range(steps):
        if np.random.random() < 0.5:
            closed = u == other
            if closed:
                u = other = np.random.randint(0, n)
            elif np.random.random() < 0.5:
                u, other = other, u
            degree = offsets[u + 1] - offsets[u]
            arc = offsets[u] + np.random.randint(0, degree)
            v, edge = arcs[arc, 0], arcs[arc, 1]
            chance = 1 / x if occupied[edge] else x
            if not closed and v != other:
                chance *= degree / (offsets[v + 1] - offsets[v])
            if np.random.random() < chance:
                edges += -1 if occupied[edge] else 1
                occupied[edge] = not occupied[edge]
                u = v
        if u == other:
            closed_steps += 1
            closed_edges += edges
        elif (u == pair[0] and other == pair[1]) or (u == pair[1] and other == pair[0]):
            pair_steps += 1
    return closed_steps, closed_edges, pair_steps
