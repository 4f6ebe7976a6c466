"""The law of the summary under π, which a crowd is compared with.

The crowd's own late steps would not do. Behind a bottleneck they stand still for as long as one
cares to wait, and look like an equilibrium.
"""

import math
from typing import NamedTuple

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.model.ising import Model
from kernel.relaxation.effort import SLICE_STEPS, Effort
from kernel.relaxation.loop_cluster import (
    BONDS,
    CLOSED_EDGES,
    COLUMNS,
    HEAD,
    OPEN_EDGES,
    OPEN_WEIGHT,
    TAIL,
    LoopClusterChain,
)
from kernel.relaxation.summary import (
    CLOSED,
    GROUPS,
    OPEN,
    OPEN_OR_CLOSED,
    Bins,
    Places,
    count_kinds,
    places_of,
)

_FEWEST_SWEEPS, _FIRST_TRIAL, _MOST_SWEEPS = 4, 32, 2**17  # of each chain
# The later half of the trial must hold this many independent samples of each chain.
_SETTLED_SAMPLES = 8
_STEPS_PER_PART = 6  # the worm's steps in the time that a sweep gives to a vertex or a bond


class Equilibrium(NamedTuple):
    """`weights` is [group, kind, bin], and `by_place` is [group, class of the ends]."""

    bins: Bins
    weights: Floats
    settled: bool  # whether hot and cold starts agree
    by_place: Floats


def find_equilibrium(
    model: Model,
    seed: int,
    samples: int,
    budget: int,
    effort: Effort,
    places: Places,
    kinds: Integers = OPEN_OR_CLOSED,
) -> Equilibrium:
    """Aim for that many independent samples, in about the time of `budget` steps of the worm."""
    chains = [LoopClusterChain(model, seed, g, cold=g % 2 == 1) for g in range(GROUPS)]
    cost = GROUPS * _STEPS_PER_PART * math.ceil(model.graph.n + min(2 * model.x, 1) * model.graph.m)
    allowed = min(max(budget // cost, _FEWEST_SWEEPS), _MOST_SWEEPS)

    def extended(records: Floats, length: int) -> Floats:
        parts, missing = [records], min(length, allowed) - records.shape[1]
        while missing > 0 and not (effort.stopped and parts[-1].size):
            sweeps = min(missing, max(1, SLICE_STEPS // cost))
            parts.append(np.array(effort.share(LoopClusterChain.advance, chains, sweeps)))
            missing -= sweeps
            effort.spend(sweeps * cost)
        return np.concatenate(parts, axis=1)

    records = extended(np.zeros((GROUPS, 0, len(COLUMNS))), _FIRST_TRIAL)
    while not (settled := _has_settled(records)) and records.shape[1] < allowed:
        if effort.stopped:
            break
        records = extended(records, 2 * records.shape[1])
    burn_in = records.shape[1] // 2
    if settled:
        # The length is fixed by the trial: to stop at the first small error would bias the error.
        needed = samples / GROUPS * _sweeps_per_sample(records[:, burn_in:, CLOSED_EDGES])
        records = extended(records, burn_in + math.ceil(needed))
    kept = records[:, burn_in:]
    return Equilibrium(*_histograms(kept, kinds), settled, _by_place(kept, places))


def _has_settled(records: Floats) -> bool:
    later = records[:, records.shape[1] // 2 :, BONDS]
    long_enough = later.shape[1] >= _SETTLED_SAMPLES * _sweeps_per_sample(later)
    return bool(records.shape[1] >= _FIRST_TRIAL and long_enough)


def _sweeps_per_sample(series: Floats) -> float:
    """2·τ_int of a series by [chain, sweep], from how far the chains' means lie apart."""
    variance = float(series.var())
    between = float(series.mean(axis=1).var(ddof=1))
    return max(1.0, series.shape[1] * between / variance) if variance else 1.0


def _histograms(records: Floats, kinds: Integers) -> tuple[Bins, Floats]:
    edges, weights = np.empty((2, GROUPS, 2, records.shape[1]))
    edges[:, OPEN], weights[:, OPEN] = records[..., OPEN_EDGES], records[..., OPEN_WEIGHT]
    edges[:, CLOSED], weights[:, CLOSED] = records[..., CLOSED_EDGES], 1.0
    bins = Bins.suiting(edges, weights)
    kind = np.full(edges.shape, CLOSED)
    ends = (records[..., end].astype(np.int64) for end in (HEAD, TAIL))
    kind[:, OPEN] = kinds[tuple(ends)] if len(kinds) else OPEN
    summed = np.zeros((GROUPS, count_kinds(kinds), bins.number))
    np.add.at(summed, (np.arange(GROUPS)[:, None, None], kind, bins.of(edges)), weights)
    return bins, summed


def _by_place(records: Floats, places: Places) -> Floats:
    summed = np.zeros((GROUPS, places.number))
    for group, sweeps in enumerate(records if places.number else ()):
        classes = places_of(places, *(sweeps[:, end].astype(np.int64) for end in (HEAD, TAIL)))
        summed[group] = np.bincount(classes, sweeps[:, OPEN_WEIGHT], places.number)
        summed[group, 0] = len(sweeps)
    return summed
