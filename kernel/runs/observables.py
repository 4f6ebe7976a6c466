"""The table of observables. Each is a smooth function of the means that a sampler offers by name.

A new entry appears by itself in results, JSON, sweeps and exports, from each sampler that offers
its means. Its error, band and verdict come from `analysis.py`.
"""

import math
from collections.abc import Callable, Collection
from functools import cache
from inspect import signature
from typing import Any, NamedTuple

from kernel.graphs.graph import Graph

Way = Callable[..., Any]
"""Its first argument is the `Model`. The others are named after means, and may come as arrays."""


class Model(NamedTuple):
    graph: Graph
    beta: float


class Observable(NamedTuple):
    symbol: str
    ways: tuple[Way, ...]  # to compute it; the first whose means the sampler offers is taken
    least: float = -math.inf  # that it can be in any ferromagnet

    def way_with(self, means: Collection[str]) -> Way | None:
        return next((way for way in self.ways if set(needs(way)) <= set(means)), None)


OBSERVABLES = {
    "chi": Observable(
        "χ", (lambda model, squared_magnetisation: squared_magnetisation / model.graph.n,), least=1
    ),
    "energy": Observable("energy", (lambda model, hamiltonian: hamiltonian / model.graph.n,)),
}
CORRELATION = Observable("g", (lambda _model, spin_product: spin_product,), least=0)
"""There is one of these for each chosen pair."""


@cache
def needs(way: Way) -> tuple[str, ...]:
    return tuple(signature(way).parameters)[1:]


def symbol_of(name: str) -> str:
    """A pickle may come from a version with more observables."""
    return OBSERVABLES[name].symbol if name in OBSERVABLES else name
