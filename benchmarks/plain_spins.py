"""Chains on spins as other people write them, and their logs. They share nothing with ours."""

import math

import numpy as np

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import compiled, inlined

# A row is a sweep of Metropolis, one attempted flip of it, or one cluster.
CHAINS = ("sweeps", "flips", "clusters")


def plain_log(
    graph: Graph, beta: float, rows: int, seed: int, chain: str = "sweeps", hot: bool = True
) -> tuple[Integers, Integers]:
    """The total energy and magnetisation in each row, from random or from aligned spins."""
    offsets, neighbours = graph.offsets.astype(int), graph.arcs[:, 0].astype(int)
    attempts = {"sweeps": graph.n, "flips": 1, "clusters": 0}[chain]
    energy, magnetisation = _run(offsets, neighbours, beta, rows, seed, attempts, hot)
    return energy, magnetisation


def as_csv(**columns: Integers | Floats) -> bytes:
    rows = zip(*(map(str, column.tolist()) for column in columns.values()), strict=True)
    return "\n".join((",".join(columns), *map(",".join, rows), "")).encode()


@compiled
def _run(
    offsets: Integers,
    neighbours: Integers,
    beta: float,
    rows: int,
    seed: int,
    attempts: int,
    hot: bool,
) -> Integers:
    np.random.seed(seed)
    n = len(offsets) - 1
    spins, stack, log = np.ones(n, np.int64), np.empty(n, np.int64), np.empty((2, rows), np.int64)
    totals = np.array([-(len(neighbours) // 2), n])
    for v in range(n):
        if hot and np.random.random() < 0.5:
            _flip(offsets, neighbours, spins, v, totals)
    bond = 1 - math.exp(-2 * beta)
    for row in range(rows):
        for _ in range(attempts):
            v = int(np.random.random() * n)
            rise = _rise(offsets, neighbours, spins, v)
            if rise <= 0 or np.random.random() < math.exp(-beta * rise):
                _flip(offsets, neighbours, spins, v, totals)
        if not attempts:
            stack[0], size = int(np.random.random() * n), 1
            sign = spins[stack[0]]
            _flip(offsets, neighbours, spins, stack[0], totals)
            while size:
                size -= 1
                u = stack[size]
                for v in neighbours[offsets[u] : offsets[u + 1]]:
                    if spins[v] == sign and np.random.random() < bond:
                        _flip(offsets, neighbours, spins, v, totals)
                        stack[size], size = v, size + 1
        log[0, row], log[1, row] = totals[0], totals[1]
    return log


@inlined
def _rise(offsets: Integers, neighbours: Integers, spins: Integers, v: Word) -> Word:
    field = 0
    for arc in range(offsets[v], offsets[v + 1]):
        field += spins[neighbours[arc]]
    return 2 * spins[v] * field


@inlined
def _flip(
    offsets: Integers, neighbours: Integers, spins: Integers, v: Word, totals: Integers
) -> None:
    totals[0] += _rise(offsets, neighbours, spins, v)
    totals[1] -= 2 * spins[v]
    spins[v] = -spins[v]
