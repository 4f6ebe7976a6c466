"""Observe the mixing and relaxation times in one call."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from typing import Any

from kernel.errors import InputError
from kernel.graphs.graph import GraphSize
from kernel.machine.cores import available_cores
from kernel.model.ising import Model
from kernel.model.load import load_model
from kernel.relaxation.cold_start import (
    FEWEST_CHAINS,
    MOST_CHAINS,
    SHARES_OF_DELTA,
    ColdStart,
    check_memory,
    cold_start,
    usual_chains,
)
from kernel.relaxation.distance import CONFIDENCE, Curve
from kernel.relaxation.effort import Effort
from kernel.relaxation.slowest_mode import DEFAULT_BUDGET, ModeSearch, SlowestMode
from kernel.relaxation.summary import GROUPS
from kernel.runs.estimation import Progress
from kernel.stats.intervals import Estimate
from kernel.text.display import Displayed, Rows, Summary, counted
from kernel.text.inputs import proper_fraction, seed_or_fresh, whole_number
from kernel.text.names import CROWD_STEPS
from kernel.text.temperature import AtBeta, beta_in_words, with_temperature

LOWER_BOUNDS = "Each estimates a lower bound on the true time, in lazy steps."


@dataclass(frozen=True)
class Mixing(Displayed, AtBeta):
    """Observed times, under the names of the bounds on them. Each estimates a lower bound.

    A time that was out of reach has no `value`; its `low` then says what it is at least. `steps`
    counts all the crowd's chains together. Trust the bands only when `reliable` is true.
    """

    graph: GraphSize
    beta: float
    delta: float
    seed: int
    chains: int
    steps: int
    seconds: float
    t_mix_from_empty: Estimate
    burn_in_chi: Estimate
    burn_in_g: Estimate
    t_rel: Estimate
    curve: Curve = field(repr=False)
    reliable: bool
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that ``worm mixing --json`` prints."""
        parts = {key: asdict(getattr(self, key)) for key in ("graph", *SHARES_OF_DELTA, "t_rel")}
        lists = {"curve": self.curve.to_list(), "warnings": list(self.warnings)}
        return with_temperature(vars(self)) | parts | lists

    def _summary(self) -> Summary:
        heading, *rows = mixing_rows(self)
        return Summary(
            title=f"Observed mixing at {beta_in_words(self.beta)}; {self.graph}",
            facts=describe_crowd(self),
            heading=heading,
            rows=rows,
            notes=[LOWER_BOUNDS],
            warnings=self.warnings,
        )


def describe_crowd(found: Mixing) -> str:
    return (
        f"{found.chains:,} chains from the empty set, of "
        f"{counted(found.steps // found.chains, 'step')} each (seed {found.seed}), "
        f"in {found.seconds:.2f} s"
    )


def mixing_rows(found: Mixing) -> Rows:
    """A heading, and then each time with the distance that it is to, and its band."""
    rows = [("", "to distance", "observed", f"{CONFIDENCE:.0%} band")]
    for name in (*SHARES_OF_DELTA, "t_rel"):
        time, share = getattr(found, name), SHARES_OF_DELTA.get(name)
        shown = str(time) if time.value is not None or time.low else "not known"
        rows.append((name, f"{share * found.delta:g}" if share else "", shown, _band(time)))
    return rows


def _band(time: Estimate) -> str:
    low, high = time.low or 0, time.high or 0
    decimals = 0 if low >= 100 or low == int(low) else 2
    return f"{low:,.{decimals}f} to {high:,.{decimals}f}" if high else ""


def mixing(
    graph: object,
    beta: float | str | None = None,
    *,
    temperature: float | str | None = None,
    delta: float = 0.25,
    chains: int | None = None,
    seed: int | None = None,
    steps: float = CROWD_STEPS,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Mixing:
    """Observe how long the paper's chain takes to forget the empty set, and to relax.

    A crowd of `chains` runs from the empty set. Its distance from π is measured on a summary of the
    state, such as its number of occupied edges, and so can only be less than the
    chain's own. `t_mix_from_empty` is the step at which it falls to `delta`; `burn_in_chi` and
    `burn_in_g` are to a half and a quarter of that. `t_rel` is a Rayleigh–Ritz estimate.

    The crowd takes at most `steps`, all chains together, and 1 GiB, at a byte an edge for each
    chain. The same seed gives the same numbers for any number of `threads`. `progress` is called a
    few times a second; if it returns True, the run stops early.

    >>> found = mixing("grid:3x3", beta="critical", seed=1)
    >>> round(found.t_rel.value, -1), found.t_mix_from_empty.high < 100, found.reliable
    (30.0, True, True)
    """
    delta = proper_fraction(delta, "δ (delta)")
    seed, budget = seed_or_fresh(seed), whole_number(steps, "steps")
    workers = available_cores() if threads is None else whole_number(threads, "threads", 1)
    model = load_model(graph, beta, temperature)
    chains = usual_chains(model.graph, delta) if chains is None else chains
    chains = whole_number(chains, "chains", FEWEST_CHAINS, MOST_CHAINS)
    check_memory(model.graph, chains)
    if budget < chains:
        raise InputError(
            f"The {chains:,} chains share the steps, so {budget:,} would give them none. "
            "Raise --steps, or lower --chains."
        )

    began = time.perf_counter()
    with ThreadPoolExecutor(min(workers, GROUPS)) as pool:
        effort = Effort(pool if workers > 1 else None, progress)
        goal = delta * min(SHARES_OF_DELTA.values())
        crowd = cold_start(model, seed, chains, budget, goal, effort)
    mode = _slowest_mode(model, seed, min(budget, DEFAULT_BUDGET), effort)
    times = crowd.times(delta)
    missing = [name for name, each in times.items() if each.value is None]
    warnings = list(model.warnings)
    if effort.stopped:
        warnings.append("The run was stopped early.")
    if missing:
        warnings.append(_shortfall(crowd, missing, delta))
    loose = [name for name in crowd.loose_times(delta) if name not in missing]
    if loose:
        warnings.append(
            f"The floor under {_listed(loose)} may be loose: the distance lingers near that level, "
            "so the little that the crowd cannot see of it may be worth many steps."
        )
    return Mixing(
        graph=model.graph.size,
        beta=model.beta,
        delta=delta,
        seed=seed,
        chains=chains,
        steps=chains * int(crowd.curve.steps[-1]),
        seconds=time.perf_counter() - began,
        **times,
        t_rel=mode.t_rel,
        curve=crowd.curve,
        reliable=mode.reliable and {*missing, *loose} <= {"burn_in_g"},
        warnings=(*warnings, *mode.warnings),
    )


def _slowest_mode(model: Model, seed: int, budget: int, effort: Effort) -> SlowestMode:
    if effort.stopped:
        return SlowestMode()
    search = ModeSearch(model, seed, budget, CONFIDENCE)
    while not (search.done or effort.stopped):
        before = search.spent
        search.advance()
        effort.spend(search.spent - before, 0 if search.done else max(budget - search.spent, 0))
    return search.mode


def _shortfall(crowd: ColdStart, missing: list[str], delta: float) -> str:
    curve, distance = crowd.curve, delta * SHARES_OF_DELTA[missing[0]]
    if crowd.drift:
        cause = "the equilibrium to compare with did not settle. Raise --steps"
    elif distance < MOST_CHAINS**-0.5:
        cause = f"no crowd is large enough to tell a distance of {distance:g}. Raise --delta"
    elif crowd.is_too_small_for(distance):
        cause = (
            f"{crowd.chains:,} chains cannot tell a distance of {distance:g} from their noise. "
            "Raise --chains"
        )
    else:
        cause = (
            f"after {counted(int(curve.steps[-1]), 'step')} the crowd was still "
            f"{curve.distance[-1]:.2g} from equilibrium. Raise --steps"
        )
    return f"Only a floor is known for {_listed(missing)}: {cause}."


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
