"""What a run asks of a sampler: sums of a few columns over consecutive spans of steps."""

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.pairs import PairMap, chosen_pairs, nothing_tracked
from kernel.machine.arrays import Flags, Floats, Integers

# Every mean is a column over NORM, scaled and shifted. SERIES and SQUARES start three
# columns each, for the series whose autocorrelation is measured; the first is the one behind χ.
STEPS, NORM, SURPRISES, CHI, ENERGY, SPARE_ENERGY, EVENTS = range(7)
SERIES_COUNT = 3
SERIES, SQUARES, PAIRS = (EVENTS + 1 + SERIES_COUNT * place for place in range(3))
# The parts of a reading: spins that follow the Ising law once they count with its WEIGHT.
# MAGNETISATION has its sign. WAVE is |Σ σ·exp(2πi·slab/slabs)|², or 0 without `Gauges.slabs`.
WEIGHT, HAMILTONIAN, MAGNETISATION, WAVE, READING_PARTS = range(5)
_NO_READINGS = np.zeros((0, 0, READING_PARTS))


class Formula(NamedTuple):
    """The mean ``offset + scale · Σ column / Σ NORM``, where the column is never negative.

    With a scale of 0 it is known without sampling.
    """

    column: int
    scale: float = 1.0
    offset: float = 0.0
    ceiling: float | None = None  # the most that column / NORM can be, if a run may stick there
    norm: int = NORM  # another column to divide by
    varies_with: int | None = None  # a column of events, if the ratio stands still between them


Means = dict[str, tuple[Formula, ...]]
"""By name. Of several formulas for one, the first whose column is often non-zero is taken."""


class Gauges(NamedTuple):
    """Which pairs of vertices to count. A histogram with no columns is switched off.

    Only the two worms fill the histograms, for the Watch tab.
    """

    pairs: PairMap
    pair_gaps: Integers
    pair_slots: int
    pair_ends: Integers  # [slot, end]: one pair from each slot
    shell_map: PairMap
    shells: Floats  # [chain, distance]
    field_map: PairMap
    field: Floats  # [1, class], and then one last class for NORM
    slabs: int = 0  # equal runs of consecutive vertices, over which a reading's wave turns once


def no_gauges(graph: Graph) -> Gauges:
    pairs, nothing, unused = chosen_pairs(graph, []), nothing_tracked(graph), np.zeros((1, 0))
    return Gauges(pairs.map, pairs.gaps, 0, pairs.ends, nothing, unused, nothing, unused)


class Samples(NamedTuple):
    sums: Floats  # [chain, span, column], zero to begin with
    detail: Floats  # [chain, series, step]: every step's values, unless it has no steps
    # Unless it has no places, the steps at which the first series is not zero, and its values.
    spikes: Floats  # [place, chain, (step, value)]
    spike_counts: Integers  # by chain, zero to begin with
    # Unless it has no chains, one for each time that the batch reaches a multiple of the interval.
    readings: Floats = _NO_READINGS  # [chain, reading, part]


class ChainState(NamedTuple):
    """A chain's state, in whichever of these terms it has."""

    occupied: Flags | None = None  # by edge
    ends: tuple[int, ...] | None = None  # the odd vertices; empty while a worm is closed
    spins: Flags | None = None  # by vertex; true is up


class WormState(NamedTuple):
    """An edge set, as a flag for each edge, with its two odd vertices."""

    occupied: Flags
    ends: tuple[int, int]


class ChainBatch(Protocol):
    """A few independent chains that move together on one core."""

    lists_spikes: bool  # whether it can fill `Samples.spikes`

    @property
    def step(self) -> int: ...

    def look(self) -> ChainState:
        """A copy of the first chain's state."""
        ...

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        """Move to step `until`, adding up spans that end at the multiples of `width`."""
        ...


class RunSoFar(NamedTuple):
    """What a run's own history says of it since the burn-in. Times are in steps."""

    steps: float  # of all the chains together
    slowest_tau: float
    mean_wait: float  # until the NORM column is next counted
    chi_error: float  # relative


class Scouts(Protocol):
    """Copies of a chain that start in unusual states, as evidence from outside a run's history."""

    def advance(self, run_steps: int) -> None:
        """Do the share of work that suits a run of that many steps, all chains together."""
        ...

    def doubt(self, run: RunSoFar) -> str | None:
        """What they have found, if it is states that the run has not had the time to explore."""
        ...


class Sampler(Protocol):
    """An algorithm, set up for one graph and β."""

    name: str
    series: tuple[str, ...]
    events: str  # what the EVENTS column counts, such as "closure"
    batch_size: int
    means: Means  # at least "squared_magnetisation" and "hamiltonian"

    @property
    def stride(self) -> int:
        """Steps that take a few hundredths of a second; a power of two."""
        ...

    def pair(self, column: int, copies: int) -> Formula:
        """The mean product of two spins, from a slot's column, which pools `copies` pairs."""
        ...

    def batch(self, seed: int, chains: range) -> ChainBatch: ...


@runtime_checkable
class GivesSpins(Protocol):
    """A sampler whose batches can fill `Samples.readings`. That must not change how they move."""

    reading_interval: int  # in steps; a power of two


@runtime_checkable
class Packed(Protocol):
    """A sampler whose chains are the bits of a word, and so come only in whole batches."""

    lanes: int


@runtime_checkable
class MayStick(Protocol):
    """A sampler that can stay in one corner of its states for ever, and look settled there."""

    def scouts(self, seed: int) -> Scouts | None: ...


@runtime_checkable
class MaySkip(Protocol):
    """A sampler whose means may leave steps out, as only a faulty one does."""

    sample_columns: tuple[int, ...]  # which add up to the number of samples


def split_into_batches(chains: int, size: int) -> list[range]:
    """
    >>> split_into_batches(6, 4)
    [range(0, 4), range(4, 6)]
    """
    return [range(chains)[first:][:size] for first in range(0, chains, size)]
