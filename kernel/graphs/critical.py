"""The critical inverse temperature of a graph: known, estimated, or none."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

from kernel.errors import InputError
from kernel.graphs import non_backtracking
from kernel.graphs.graph import Graph
from kernel.text.inputs import is_critical, positive_beta

_LONGEST_OVER_SHORTEST_SIDE = 2


class CriticalPoint(NamedTuple):
    """`caveat` says how far to trust it, unless it is the known value for graphs of this kind."""

    beta: float
    caveat: str | None = None

    @property
    def estimated(self) -> bool:
        return self.caveat is not None


_estimates: WeakKeyDictionary[Graph, CriticalPoint] = WeakKeyDictionary()


def critical_point(graph: Graph) -> CriticalPoint | None:
    """The family's critical point, or else atanh(1/λ) for the non-backtracking matrix's top λ."""
    if (known := graph.known_critical_beta) is not None:
        return CriticalPoint(known, _too_thin(graph, known))
    if graph.m <= graph.n:  # at most one cycle
        return None
    if graph not in _estimates:
        beta = math.atanh(1 / non_backtracking.growth(graph))
        _estimates[graph] = CriticalPoint(
            beta,
            f"The critical β, {beta:.6g}, is a rough estimate from the non-backtracking matrix. "
            "Short loops make it too low: by 21% on a square lattice, and 9% on a cubic one.",
        )
    return _estimates[graph]


def resolve_beta(graph: Graph, beta: object) -> tuple[float, tuple[str, ...]]:
    """Read a number or the word "critical". Returns β, and any warning about it."""
    if not is_critical(beta):
        return positive_beta(beta), ()
    critical = critical_point(graph)
    if critical is None:
        raise InputError(
            "This graph has no critical point, as it has at most one cycle. "
            "Give β or T as a number."
        )
    return critical.beta, (critical.caveat,) if critical.caveat else ()


def _too_thin(graph: Graph, beta: float) -> str | None:
    sides = sorted(graph.lattice.long_sides) if graph.lattice else []
    if not sides or sides[-1] <= _LONGEST_OVER_SHORTEST_SIDE * sides[0]:
        return None
    lattice = "cubic" if len(sides) == 3 else "flat"
    if sides[-2] > _LONGEST_OVER_SHORTEST_SIDE * sides[0]:
        shape = f"a slab {sides[0]} thick, which orders at a higher β, in two dimensions"
    else:
        shape = f"a strip {sides[0]} across, which has no sharp transition along its length"
    return f"The critical β, {beta:.6g}, is the infinite {lattice} lattice's. This is {shape}."
