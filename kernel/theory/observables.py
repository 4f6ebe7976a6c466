"""The table of observables. Each is a smooth function of some means, which it asks for by name.

A sampler offers a few means itself, and readings of its spins give the others (`runs/readings.py`).
A count of all the states gives them exactly. A new entry appears by itself in results, exact
values, JSON, sweeps and exports. Its error, band and verdict come from `runs/analysis.py`.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from inspect import signature
from typing import Any, NamedTuple, cast

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph
from kernel.model.ising import Model
from kernel.text.names import observable_name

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


def _chi_connected_from_variance(model: Model, absolute_variance: Any) -> Any:
    return absolute_variance / model.graph.n


def _chi_connected(model: Model, squared_magnetisation: Any, absolute_magnetisation: Any) -> Any:
    return _chi_connected_from_variance(model, squared_magnetisation - absolute_magnetisation**2)


def _heat_from_variance(model: Model, unsatisfied_variance: Any) -> Any:
    return 4 * unsatisfied_variance * model.beta * model.beta / model.graph.n  # β² may overflow


def _specific_heat(model: Model, unsatisfied: Any, squared_unsatisfied: Any) -> Any:
    return _heat_from_variance(model, squared_unsatisfied - unsatisfied**2)


def _binder(_model: Model, squared_magnetisation: Any, fourth_magnetisation: Any) -> Any:
    return 1 - fourth_magnetisation / (3 * squared_magnetisation**2)


def _squared_xi(model: Model, squared_magnetisation: Any, wave: Any) -> Any:
    return (squared_magnetisation / wave - 1) / (2 * math.sin(math.pi / slabs_of(model.graph))) ** 2


def _xi(model: Model, squared_magnetisation: Any, wave: Any) -> Any:
    return np.sqrt(_squared_xi(model, squared_magnetisation, wave))


# Only exact methods offer a variance, whose digits a difference of means would lose in the cold.
OBSERVABLES = {
    "chi": Observable(
        "χ", (lambda model, squared_magnetisation: squared_magnetisation / model.graph.n,), least=1
    ),
    "energy": Observable("energy", (lambda model, hamiltonian: hamiltonian / model.graph.n,)),
    "magnetisation": Observable("magnetisation", (_magnetisation,), 0, on_request=True, most=1),
    "chi_connected": Observable(
        "connected χ", (_chi_connected_from_variance, _chi_connected), 0, on_request=True
    ),
    "specific_heat": Observable(
        "specific heat", (_heat_from_variance, _specific_heat), 0, on_request=True
    ),
    "binder": Observable("Binder cumulant", (_binder,), on_request=True, most=2 / 3),
    "xi": Observable("ξ", (_xi,), 0, on_request=True, needs_wave=True, square=_squared_xi),
}
CORRELATION = Observable("g", (lambda _model, spin_product: spin_product,), least=0)
"""There is one of these for each chosen pair."""


def from_means(model: Model, name: str, means: Mapping[str, float]) -> float:
    """Return an observable's value. The means must be enough for one of its ways."""
    way = cast(Way, OBSERVABLES[name].way_with(means))
    return float(way(model, *(means[each] for each in needs(way))))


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
    names = _names_in(measure)
    possible = [n for n, each in OBSERVABLES.items() if slabs_of(graph) or not each.needs_wave]
    if impossible := names - {"all", *possible}:
        raise InputError(
            f"{min(impossible)} needs a periodic lattice, such as torus:16. "
            "Leave it out of --measure."
        )
    return tuple(n for n in possible if OBSERVABLES[n].on_request and {n, "all"} & names)


def _names_in(measure: object) -> set[str]:
    """Read names, in a list or between commas. "all" may be among them."""
    if not isinstance(measure, Iterable | None):
        raise InputError(f"--measure takes names, not {quoted(measure)}.")
    parts = [measure] if isinstance(measure, str) else [] if measure is None else map(str, measure)
    texts = [text.strip() for part in parts for text in part.split(",") if text.strip()]
    for text in texts:
        if observable_name(text) not in ("all", *OBSERVABLES):
            choices = ", ".join(name for name, each in OBSERVABLES.items() if each.on_request)
            raise InputError(f"Unknown observable {quoted(text)}. Choose all, or {choices}.")
    return set(map(observable_name, texts))
