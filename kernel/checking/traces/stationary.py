"""Does a trace sample π?

Its χ is compared with the true one. Sharper tests use πP = π: under π, the change that the paper's
matrix P expects in any quantity averages to zero, whichever chain drew the states. That average
moves fastest when the states are weighted wrongly by that very quantity.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtr

from kernel.checking.traces import tally as t
from kernel.checking.traces.reading import STATE_THE_START, Trace
from kernel.checking.traces.tally import Tally
from kernel.checking.verdicts import NOT_YET_PROOF, SUSPICIOUS, Outcome, Verdict
from kernel.errors import quoted
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats
from kernel.model.ising import Model
from kernel.runs.estimation import Progress, estimate
from kernel.stats.intervals import Estimate, ratio
from kernel.theory.exact import exact_values

# Each test's chance of a false alarm. A wrong edge weight is the hardest to see, and gets most.
_CHI_ALARMS = 0.0005
_DRIFT_ALARMS = {
    t.EDGE_DRIFT: 0.002,
    t.CLOSED_DRIFT: 0.0005,
    t.DEGREE_DRIFT: 0.0003,
    t.BUSY_DRIFT: 0.0002,
}
_BATCH_COUNTS = (128, 64, 32, 16)
_EVENTS_IN_A_BATCH = 20
_MAX_CORRELATION = 0.3  # between quarters of a batch; whole batches then have under a tenth
_GROSS_SCORE, _COLD_STARTS = 15, 10
_PRECISE = 0.05  # the relative error of χ that is needed to agree
_EXACT_EFFORT = 0.1
_REFERENCE_SEED = 2**100 + 1  # not one that the trace is likely to share
_REFERENCE_STEPS = 10**7, 10**9
_OTHER_WEIGHT = 0.1  # in its logarithm; a wrong β can pass for a smaller difference

Weigh = Callable[[Floats], Floats]


class Stationarity(NamedTuple):
    """`closed_weight` is that of closed states, over the paper's, if nothing else is amiss."""

    verdict: Verdict
    findings: list[str]
    closed_weight: Estimate | None = None


def judge_stationary(
    tally: Tally, beta: float, progress: Callable[[Progress], object] | None = None
) -> Stationarity:
    truth, trace = cache(partial(_true_chi, tally, beta, progress)), tally.trace
    weight = trace.closed_weight
    weigh = partial(_with_closed_weight, weight)
    drifts = [] if trace.start.how == "unknown" else _drifts_off(tally, weigh)
    verdict, findings = _judge_chi(tally, weigh, truth)
    if weight != 1:
        findings.insert(0, f"Closed states were given {weight:.4g} times their weight, as stated.")
    # χ needs only the ends, which are sure. The drifts need every edge.
    unsure = trace.start.how == "unknown" or (trace.start.how == "doubted" and drifts)
    if unsure and verdict != "differs":
        begins = "begins" if trace.start.how == "unknown" else "may begin"
        trouble = (
            f"The trace {begins} after a warm-up, and its flips do not settle which edges were "
            f"occupied then. So only χ was tested. {STATE_THE_START}"
        )
        return Stationarity("undecided", [trouble, *findings])
    if not drifts and verdict == "agrees" and (doubts := _doubts(tally, weigh)):
        return Stationarity("undecided", [*findings, *doubts])
    if not drifts and verdict != "differs":
        return Stationarity(verdict, findings)
    if other := _only_another_closed_weight(tally, truth):
        return other._replace(findings=[*findings, *other.findings])
    return Stationarity("differs", findings if unsure else [*findings, *drifts])


def has_the_chi_of(trace: Trace, graph: Graph, other: Graph, beta: float) -> bool:
    """Return whether a trace on `graph` confirms the exact χ of another graph."""
    if (chi := exact_values(Model(other, beta), [], _EXACT_EFFORT).chi) is None:
        return False
    tally = Tally(trace, Model(graph, beta))
    tally.advance(len(trace.steps))
    weigh = partial(_with_closed_weight, trace.closed_weight)
    return _judge_chi(tally, weigh, lambda: (Estimate.exactly(chi), "")).verdict == "agrees"


def _doubts(tally: Tally, weigh: Weigh) -> list[str]:
    """Return what stands in the way of a pass, though no drift proves a fault."""
    if _independent_batches(tally.blocks[t.BURN_IN_BLOCKS :], t.FLIPS, t.EDGE_DRIFT) is None:
        return ["The trace is too short to test the weight of its edges."]
    suspect = _drifts_off(tally, weigh, least_alarms=2 * float(ndtr(-SUSPICIOUS)))
    return (
        [*suspect, "That is suspicious but not yet proof. Try a longer trace."] if suspect else []
    )


def _drifts_off(tally: Tally, weigh: Weigh, least_alarms: float = 0.0) -> list[str]:
    blocks = tally.blocks[t.BURN_IN_BLOCKS :]
    findings = []
    for drift, alarms in _DRIFT_ALARMS.items():
        if drift == t.DEGREE_DRIFT and tally.graph.is_regular:
            continue
        events = {t.CLOSED_DRIFT: t.CLOSURES, t.BUSY_DRIFT: t.BUSY_FLIPS}.get(drift, t.FLIPS)
        if (batches := _independent_batches(blocks, events, drift)) is not None:
            score = _score(weigh(batches)[:, drift])
            if _chance(score, len(batches)) < max(alarms, least_alarms):
                findings.append(_describe(tally, drift, score))
        elif score := _gross_score(tally, weigh(blocks), events, drift):
            findings.append(_describe(tally, drift, score))
    return findings


def _judge_chi(tally: Tally, weigh: Weigh, true_chi: Callable[[], tuple[Estimate, str]]) -> Outcome:
    blocks = tally.blocks[t.BURN_IN_BLOCKS :]
    batches = _independent_batches(blocks, t.CLOSURES, t.CLOSED_STEPS)
    if batches is None:
        short = (
            f"The trace is too short to measure χ: the worm closes "
            f"{tally.blocks[:, t.CLOSURES].sum():,.0f} times in {tally.steps:,} steps, and its "
            "stretches are not yet independent."
        )
        return Outcome("undecided", [short])

    steps, closed = weigh(batches)[:, [t.STEPS, t.CLOSED_STEPS]].T
    # The odds are χ − 1. Their logarithm is near normal, whether open or closed steps are rare.
    odds = ratio(steps - closed, closed, 0.95)
    chi, (truth, source) = odds.transformed(1, 1), true_chi()
    if truth.value is None or odds.value is None:
        unknown = f"The trace gives χ = {chi}, but no true value is in reach to compare it with."
        return Outcome("undecided", [unknown])
    true_odds = max(truth.value - 1, 1e-16)
    own_error = math.hypot((odds.stderr or 0) / odds.value, 1 / blocks[:, t.CLOSURES].sum())
    error = math.hypot(own_error, (truth.stderr or 0) / true_odds)
    score = math.log(odds.value / true_odds) / error
    shown = truth if truth.stderr else f"{truth.value:.5g}"
    comparison = f"The trace gives χ = {chi}; {source} is {shown}."
    if _chance(score, len(batches)) < _CHI_ALARMS:
        return Outcome("differs", [comparison])
    if abs(score) > SUSPICIOUS:
        doubt = f"That is {abs(score):.1f} standard errors off, {NOT_YET_PROOF}."
        return Outcome("undecided", [comparison, f"{doubt} Try a longer trace."])
    if (relative := error * odds.value / (1 + odds.value)) > _PRECISE:
        needed = 2 * tally.steps * (relative / _PRECISE) ** 2
        rough = f"That is too rough to confirm; about {float(f'{needed:.1g}'):,.0f} steps would do."
        return Outcome("undecided", [comparison, rough])
    return Outcome("agrees", [comparison])


def _with_closed_weight(weight: float, sums: Floats) -> Floats:
    """The sums as they would be under π, if closed states had this many times their weight."""
    return sums + t.closed_parts(sums) * (1 / weight - 1)


def _with_balanced_flows(sums: Floats) -> Floats:
    """The same at the weight that balances openings and closings, batch by batch to first order.

    So the spread of the batches includes the error of that weight.
    """
    closed = t.closed_parts(sums).sum(axis=0)
    openings = -closed[t.CLOSED_DRIFT]
    closings = sums[:, t.CLOSED_DRIFT].sum() + openings
    weighed = _with_closed_weight(openings / closings, sums)
    weighed += np.outer(weighed[:, t.CLOSED_DRIFT], closed / openings)
    return weighed


def _only_another_closed_weight(
    tally: Tally, true_chi: Callable[[], tuple[Estimate, str]]
) -> Stationarity | None:
    batches = _independent_batches(tally.blocks[t.BURN_IN_BLOCKS :], t.CLOSURES, t.CLOSED_DRIFT)
    if batches is None:
        return None
    openings = -t.closed_parts(batches)[:, t.CLOSED_DRIFT]
    weight = ratio(openings, batches[:, t.CLOSED_DRIFT] + openings, 0.95)
    if not weight.value or not weight.stderr:
        return None
    change = abs(math.log(weight.value / tally.trace.closed_weight))
    if change < max(_OTHER_WEIGHT, 5 * weight.stderr / weight.value):
        return None
    chi = _judge_chi(tally, _with_balanced_flows, true_chi)
    if chi.verdict == "differs" or _drifts_off(tally, _with_balanced_flows):
        return None
    n = tally.graph.n
    simple = {
        "1/2": 0.5,
        "2": 2,
        f"1/{n}": 1 / n,
        f"2/{n}": 2 / n,
        f"1/{2 * n}": 0.5 / n,
        f"{n}": n,
    }
    near = (name for name, each in simple.items() if abs(each - weight.value) < 3 * weight.stderr)
    factor = next(near, f"{weight.value:.4g}")
    findings = [
        f"Only the weight of its closed states differs from π: it is {weight} times the paper's.",
        f"The program may mean that. Its χ is then 1 + {factor} × (open steps)/(closed steps), and "
        f"its g needs the same factor. If so, write the comment '# closed weight: {factor}'.",
        chi.findings[0].replace("The trace", "With that factor, the trace"),
    ]
    return Stationarity("differs", findings, weight)


def _independent_batches(blocks: Floats, events: int, series: int) -> Floats | None:
    """As many batches as are long enough for this series, and for the slow edge count."""
    if not blocks[:, t.STEPS].all():
        return None
    for count in _BATCH_COUNTS:
        quarters = blocks.reshape(4 * count, -1, blocks.shape[1]).sum(axis=1)
        batches: Floats = quarters.reshape(count, 4, -1).sum(axis=1)
        means = quarters[:, [t.EDGES, series]] / quarters[:, [t.STEPS]]
        means -= means.mean(axis=0)
        loose = (means[1:] * means[:-1]).sum(axis=0) <= _MAX_CORRELATION * (means**2).sum(axis=0)
        if loose.all() and np.median(batches[:, events]) >= _EVENTS_IN_A_BATCH:
            return batches
    return None


def _gross_score(tally: Tally, blocks: Floats, events: int, drift: int) -> float:
    """A drift too large for any correlation between batches to excuse, or else 0."""
    batches = blocks.reshape(min(_BATCH_COUNTS), -1, blocks.shape[1]).sum(axis=1)
    score = _score(batches[:, drift])
    # A cold start drifts too, but by no more than the m edges that it can gain.
    pace = tally.rows / tally.moves[: t.KINDS, t.EXPECTED].sum()
    past_any_start = abs(batches[:, drift].sum()) * pace > _COLD_STARTS * tally.graph.m
    busy_enough = np.median(batches[:, events]) >= _EVENTS_IN_A_BATCH
    return score if past_any_start and busy_enough and abs(score) > _GROSS_SCORE else 0.0


def _score(sums: Floats) -> float:
    # A sum cannot be resolved more finely than one step's share of it.
    return float(sums.sum()) / math.hypot(sums.std(ddof=1) * math.sqrt(len(sums)), 1)


def _chance(score: float, batches: int) -> float:
    return 2 * float(stdtr(batches - 1, -abs(score)))


def _true_chi(
    tally: Tally, beta: float, progress: Callable[[Progress], object] | None
) -> tuple[Estimate, str]:
    if (chi := exact_values(Model(tally.graph, beta), [], _EXACT_EFFORT).chi) is not None:
        return Estimate.exactly(chi), "the exact value"
    fewest, most = _REFERENCE_STEPS
    steps = min(max(20 * tally.steps, fewest), most)
    run = estimate(tally.graph, beta, steps=steps, seed=_REFERENCE_SEED, progress=progress)
    return run.chi if run.reliable else Estimate(), "the value from a long run of the paper's worm"


def _describe(tally: Tally, drift: int, score: float) -> str:
    """The paper's matrix pushes back: a falling quantity is one that the trace has too much of."""
    states = {
        t.EDGE_DRIFT: "States with more edges",
        t.CLOSED_DRIFT: "Closed states",
        t.DEGREE_DRIFT: "States with their ends at vertices of high degree",
        t.BUSY_DRIFT: f"States with an end at vertex {quoted(tally.graph.label(tally.busy))}",
    }[drift]
    amount = "more" if score < 0 else "less"
    return f"{states} get {amount} time than π gives them, by {abs(score):.1f} standard errors."
