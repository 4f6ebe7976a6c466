"""Readings of the spins: their moments by block, and a thinned record of them for reweighting.

Only a run that asks for more than χ and the energy takes them.
"""

import math

import numpy as np

from kernel.chains.protocol import (
    HAMILTONIAN,
    MAGNETISATION,
    NORM,
    READING_PARTS,
    STEPS,
    WAVE,
    WEIGHT,
    Formula,
    Means,
)
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats
from kernel.machine.jit import hot
from kernel.model.ising import Model
from kernel.stats.blocks import Blocks

_ABSOLUTE, _SQUARE, _FOURTH, _UNSATISFIED, _SQUARED_UNSATISFIED, _WAVE, _COLUMNS = range(2, 9)
_UNSEEN_FLIPS = 2  # so that a band reaches the 3.7 which a count of none allows


def means_of_readings(model: Model) -> Means:
    """None varies until an edge is unsatisfied. In deep cold all but the wave are known."""
    columns = {
        "absolute_magnetisation": _ABSOLUTE,
        "squared_magnetisation": _SQUARE,
        "fourth_magnetisation": _FOURTH,
        "unsatisfied": _UNSATISFIED,
        "squared_unsatisfied": _SQUARED_UNSATISFIED,
        "wave": _WAVE,
    }
    formulas = {name: Formula(at, varies_with=_UNSATISFIED) for name, at in columns.items()}
    if _is_frozen(model):
        n = float(model.graph.n)
        for name, known in zip(columns, (n, n**2, n**4, 0.0, 0.0), strict=False):
            formulas[name] = formulas[name]._replace(scale=0, offset=known)
    return {name: (formula,) for name, formula in formulas.items()}


def _is_frozen(model: Model) -> bool:
    """Whether all else than order is lost in rounding. An edge is unsatisfied below e^(−2β)."""
    graph, beta = model.graph, model.beta
    return beta > 1 and 2 * math.log(2 * graph.m) + 2 * (math.log(beta) - beta) < math.log(2**-53)


def unseen_shifts(model: Model, batches: Floats, samples: float) -> Floats:
    """By column, how far the means could be moved by what is too rare to have been seen."""
    means = batches.sum(axis=0) / batches[:, NORM].sum()
    shifts = _unseen_split(model, means, samples)
    shifts[_SQUARED_UNSATISFIED] = _unseen_flip(model, means[_UNSATISFIED], max(samples, 1))
    return shifts


def _unseen_flip(model: Model, unsatisfied: float, samples: float) -> float:
    """One spin against its many neighbours can be much of Var U, while weaker edges vary often."""
    graph, beta = model.graph, model.beta
    counts = np.bincount(graph.degrees)
    costs = np.maximum(np.arange(len(counts)) * (1 - 2 * unsatisfied / graph.m), 1)
    chances = np.minimum(_UNSEEN_FLIPS / samples, counts * np.exp(-2 * beta * costs))
    return float(np.max(chances * costs**2))


def _unseen_split(model: Model, means: Floats, samples: float) -> Floats:
    """How far the means would move if the graph's halves were now and then opposed."""
    split = means.copy()
    split[[_ABSOLUTE, _SQUARE, _FOURTH, _WAVE]] = 0, 0, 0, means[_WAVE] + means[_SQUARE] / 2
    shifts: Floats = (split - means) * unseen_split_chance(model, samples)
    return shifts


def unseen_split_chance(model: Model, samples: float) -> float:
    """How often the graph's halves may be opposed, though none of the samples shows it.

    In the cold that can be most of Var |M|, and many errors of χ. It is given the chance of one
    independent sample, or less where the halves are known to have many edges between them.
    """
    graph, beta = model.graph, model.beta
    if graph.lattice:
        waist = graph.lattice.cells / max(graph.lattice.sides)
    else:  # the families with a known critical point are expanders
        waist = graph.n / 8 if graph.known_critical_beta else 1
    return min(1 / max(samples, 1), math.exp(-2 * beta * waist))


class Readings:
    """Those of one batch. It keeps at most `capacity` of each chain, evenly spaced."""

    def __init__(
        self, graph: Graph, chains: int, like: Blocks, interval: int, slabs: int, capacity: int
    ) -> None:
        self.interval, self.slabs = interval, slabs
        self.moments = Blocks(like.capacity, (chains, _COLUMNS), width=max(interval, like.width))
        self._edges = graph.m
        self._kept = np.zeros((capacity - capacity % 2, chains, READING_PARTS))
        self._thinning = 1

    def due(self, step: int, until: int) -> int:
        return until // self.interval - step // self.interval

    def add(self, step: int, readings: Floats) -> None:
        """Take readings[chain, reading, part], the first of which was due next after `step`."""
        first, count = step // self.interval, readings.shape[1]
        until = (first + count) * self.interval
        per_block = self.moments.width // self.interval
        blocks = self.moments.filled(until)
        _add_moments(readings, first, per_block, self.interval, self._edges, blocks)
        while first + count > len(self._kept) * self._thinning:
            self._kept[: len(self._kept) // 2] = self._kept[::2]
            self._thinning *= 2
        chosen = readings[:, -first % self._thinning :: self._thinning].swapaxes(0, 1)
        self._kept[-(-first // self._thinning) :][: len(chosen)] = chosen

    def kept(self, since: int, until: int) -> Floats:
        """By [reading, chain, part]."""
        first, last = (-(-(step // self.interval) // self._thinning) for step in (since, until))
        return self._kept[first:last]


@hot
def _add_moments(
    readings: Floats, first: int, per_block: int, interval: int, edges: int, blocks: Floats
) -> None:
    for chain in range(readings.shape[0]):
        for place in range(readings.shape[1]):
            reading, sums = readings[chain, place], blocks[(first + place) // per_block, chain]
            weight, absolute = reading[WEIGHT], abs(reading[MAGNETISATION])
            unsatisfied = (reading[HAMILTONIAN] + edges) / 2
            sums[STEPS] += interval
            sums[NORM] += weight
            sums[_ABSOLUTE] += weight * absolute
            sums[_SQUARE] += weight * absolute**2
            sums[_FOURTH] += weight * absolute**4
            sums[_UNSATISFIED] += weight * unsatisfied
            sums[_SQUARED_UNSATISFIED] += weight * unsatisfied**2
            sums[_WAVE] += weight * reading[WAVE] * (unsatisfied > 0)  # or it is rounding
