"""The critical inverse temperature of a graph: known, estimated, or none."""

import math
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.inputs import positive_beta

_ARC_UPDATES = 10**8
_TOLERANCE = 1e-9


class CriticalPoint(NamedTuple):
    beta: float
    estimated: bool


def critical_point(graph: Graph) -> CriticalPoint | None:
    """The family's critical point, or else atanh(1/λ) for the non-backtracking matrix's top λ."""
    if graph.known_critical_beta is not None:
        return CriticalPoint(graph.known_critical_beta, estimated=False)
    if graph.m <= graph.n:  # at most one cycle
        return None
    return CriticalPoint(math.atanh(1 / _non_backtracking_growth(graph)), estimated=True)


def resolve_beta(graph: Graph, beta: object) -> tuple[float, tuple[str, ...]]:
    """Read a number or the word "critical". Returns β, and any warning about it."""
    if not (isinstance(beta, str) and beta.strip().lower() == "critical"):
        return positive_beta(beta), ()
    critical = critical_point(graph)
    if critical is None:
        raise InputError(
            "This graph has no critical point, as it has at most one cycle. Give β as a number."
        )
    note = f"The critical β, {critical.beta:.6g}, is an estimate from the non-backtracking matrix."
    return critical.beta, (note,) if critical.estimated else ()


def _non_backtracking_growth(graph: Graph) -> float:
    """Power iteration on B + 1: the shift damps the oscillation of bipartite graphs."""
    ends = graph.edges.astype(np.intp)
    walks = np.full(ends.shape, 1 / ends.size)  # walks[e, side] last crossed e toward that side
    growth = previous = 0.0
    for _ in range(min(5000, max(30, _ARC_UPDATES // ends.size))):
        arriving = np.bincount(ends.ravel(), walks.ravel(), graph.n)
        walks += (arriving[ends] - walks)[:, ::-1]
        total = walks.sum()
        walks /= total
        previous, older, growth = growth, previous, float(total) - 1
        if abs(growth - previous) + abs(previous - older) < _TOLERANCE:
            break
    # Two cycles in one component make λ > 1, however slowly the iteration shows it.
    return max(growth, 1 + 1 / graph.m)
