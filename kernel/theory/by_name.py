"""Exact values of the observables, by name, each by the first method that reaches it."""

import math
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from kernel.errors import TooLargeError
from kernel.model.ising import Model
from kernel.theory import cumulants
from kernel.theory.density_of_states import MEANS, density_of_states
from kernel.theory.elimination import chi_and_energy
from kernel.theory.kaufman import square_torus_sides, torus_energy, torus_specific_heat
from kernel.theory.observables import OBSERVABLES, from_means, slabs_of
from kernel.theory.schedule import WORK_PER_VERTEX, best_schedule

_CHEAP_EFFORT = 1 / 32
_CHEAP_WORK = 2.5e7  # of one elimination; all the observables together take six
_BY_KAUFMAN = {"energy": torus_energy, "specific_heat": torus_specific_heat}
_BY_CUMULANTS = {
    "specific_heat": cumulants.specific_heat,
    "binder": cumulants.binder,
    "xi": cumulants.xi,
}


class ExactObservables(NamedTuple):
    """Exact values by name, with the methods that gave them.

    `limits` says why a name is missing from `values`.
    """

    values: dict[str, float]
    methods: list[str]
    limits: list[str]


def cheap_values(model: Model, names: Iterable[str] | None = None) -> dict[str, float]:
    """Whichever observables are known exactly in well under a second. It never raises.

    What does not depend on β is kept with the graph. Fewer `names` take less time.

    >>> from kernel.model import load_model
    >>> list(cheap_values(load_model("torus:64", 0.4)))
    ['energy', 'specific_heat']
    >>> round(cheap_values(load_model("petersen", 0.1), ["binder", "xi"])["binder"], 6)
    0.116867
    """
    if not 0 < model.beta < math.inf:
        return {}
    wanted = list(OBSERVABLES if names is None else names)
    return measure_exactly(model, wanted, _CHEAP_EFFORT, _CHEAP_WORK).values


def measure_exactly(
    model: Model, names: Collection[str], effort: float = 1.0, work: float = math.inf
) -> ExactObservables:
    """`effort` scales the time and memory allowed, and `work` caps each elimination further."""
    graph = model.graph

    def by_kaufman(wanted: list[str]) -> tuple[str, dict[str, float]]:
        return "Kaufman's formula", {name: _BY_KAUFMAN[name](sides, model.beta) for name in wanted}

    def by_counting(wanted: list[str]) -> tuple[str, dict[str, float]]:
        counted = density_of_states(graph, effort)
        means = counted.means(model.beta)
        return counted.method, {name: from_means(model, name, means) for name in wanted}

    def by_elimination(wanted: list[str]) -> tuple[str, dict[str, float]]:
        # On a huge graph even the search for an order is slow.
        schedule = best_schedule(graph, effort) if graph.n * WORK_PER_VERTEX < work else None
        if schedule is None or schedule.work > work:
            raise TooLargeError("The elimination takes too long.")
        values = {n: _BY_CUMULANTS[n](model, schedule) for n in wanted if n in _BY_CUMULANTS}
        if {"chi", "energy"} & set(wanted):
            values["chi"], values["energy"] = chi_and_energy(model, schedule)
        return schedule.method, values

    sides = square_torus_sides(graph)
    ways: list[tuple[Callable[[list[str]], tuple[str, dict[str, float]]], Collection[str]]] = [
        (by_counting, [name for name, each in OBSERVABLES.items() if each.way_with(MEANS)]),
        (by_kaufman, _BY_KAUFMAN if sides else ()),
        (
            by_elimination,
            {"chi", "energy", *_BY_CUMULANTS} - (set() if slabs_of(graph) else {"xi"}),
        ),
    ]
    found: dict[str, float] = {}
    methods, reasons = [], dict.fromkeys(names, "No method is known.")
    for way, reached in ways:
        if wanted := [name for name in names if name in reached and name not in found]:
            try:
                method, values = way(wanted)
            except TooLargeError as error:
                reasons |= dict.fromkeys(wanted, str(error))
            else:
                methods.append(method)
                found |= {name: values[name] for name in wanted}
    reasons |= dict.fromkeys(found, "It is too large for a float.")
    known = {name: found[name] for name in names if math.isfinite(found.get(name, math.inf))}
    return ExactObservables(
        known, methods, _limits({n: reasons[n] for n in names if n not in known})
    )


def _limits(reasons: dict[str, str]) -> list[str]:
    """One sentence for all the names that share a reason."""
    limits = []
    for reason in dict.fromkeys(reasons.values()):
        *others, last = (name for name in reasons if reasons[name] == reason)
        subject = f"{', '.join(others)} and {last} are" if others else f"{last} is"
        limits.append(f"The exact {subject} out of reach. {reason}")
    return limits
