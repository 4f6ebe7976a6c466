"""The table of observables. Each is a smooth function of some means, which it asks for by name.

A sampler offers a few means itself, and readings of its spins give the others (`runs/readings.py`).
A new entry appears by itself in results, JSON, sweeps and exports. Its error, band and verdict come
from `runs/analysis.py`.
"""

import math
from collections.abc import Callable, Collection, Iterable
from functools import cache
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.model.ising import Model
from kernel.text.names import known_observables

Way = Callable[..., Any]
"""Its first argument is the `Model`. The others are named after means, and may come as arrays."""


class Observable(NamedTuple):
    symbol: str
    ways: tuple[Way, ...]  # to compute it; the first whose means are on offer is taken
    least: float = -math.inf  # that it can be in any ferromagnet
    on_request: bool = False  # whether it waits for --measure to name it
    needs_wave: bool = False  # and so a periodic lattice
    most: float = math.inf
    square: Way | None = None  # if it is the root of something that noise can make negative

    def way_with(self, means: Collection[str]) -> Way | None:
        return next((way for way in self.ways if set(needs(way)) <= set(means)), None)


def _magnetisation(model: Model, absolute_magnetisation: Any) -> Any:
    return absolute_magnetisation / model.graph.n


def _chi_connected(model: Model, squared_magnetisation: Any, absolute_magnetisation: Any) -> Any:
    return (squared_magnetisation - absolute_magnetisation**2) / model.graph.n


def _specific_heat(model: Model, unsatisfied: Any, squared_unsatisfied: Any) -> Any:
    variance = 4 * (squared_unsatisfied - unsatisfied**2)
    return variance * model.beta * model.beta / model.graph.n  # β² alone may overflow


def _binder(_model: Model, squared_magnetisation: Any, fourth_magnetisation: Any) -> Any:
    return 1 - fourth_magnetisation / (3 * squared_magnetisation**2)


def _squared_xi(model: Model, squared_magnetisation: Any, wave: Any) -> Any:
    return (squared_magnetisation / wave - 1) / (2 * math.sin(math.pi / slabs_of(model.graph))) ** 2


def _xi(model: Model, squared_magnetisation: Any, wave: Any) -> Any:
    return np.sqrt(_squared_xi(model, squared_magnetisation, wave))


OBSERVABLES = {
    "chi": Observable(
        "χ", (lambda model, squared_magnetisation: squared_magnetisation / model.graph.n,), least=1
    ),
    "energy": Observable("energy", (lambda model, hamiltonian: hamiltonian / model.graph.n,)),
    "magnetisation": Observable("magnetisation", (_magnetisation,), 0, on_request=True, most=1),
    "chi_connected": Observable("connected χ", (_chi_connected,), 0, on_request=True),
    "specific_heat": Observable("specific heat", (_specific_heat,), 0, on_request=True),
    "binder": Observable("Binder cumulant", (_binder,), on_request=True, most=2 / 3),
    "xi": Observable("ξ", (_xi,), 0, on_request=True, needs_wave=True, square=_squared_xi),
}
CORRELATION = Observable("g", (lambda _model, spin_product: spin_product,), least=0)
"""There is one of these for each chosen pair."""


@cache
def needs(way: Way) -> tuple[str, ...]:
    return tuple(signature(way).parameters)[1:]


def symbol_of(name: str) -> str:
    """A pickle may come from a version with more observables."""
    return OBSERVABLES[name].symbol if name in OBSERVABLES else name


def slabs_of(graph: Graph) -> int:
    """The first side of a periodic lattice, along which ξ is measured; 0 for any other graph."""
    lattice = graph.lattice
    return lattice.long_sides[0] if lattice and lattice.periodic and lattice.long_sides else 0


def read_measure(graph: Graph, measure: str | Iterable[str] | None) -> tuple[str, ...]:
    """The further observables that were asked for, in the table's order.

    "all" is all that the graph has.

    >>> from kernel import load_graph
    >>> read_measure(load_graph("petersen"), "binder, chi, Specific-heat")
    ('specific_heat', 'binder')
    """
    names = known_observables(measure, OBSERVABLES)
    possible = [n for n, each in OBSERVABLES.items() if slabs_of(graph) or not each.needs_wave]
    if impossible := names - {"all", *possible}:
        raise InputError(
            f"{min(impossible)} needs a periodic lattice, such as torus:16. "
            "Leave it out of --measure."
        )
    return tuple(n for n in possible if OBSERVABLES[n].on_request and {n, "all"} & names)
