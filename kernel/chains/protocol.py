"""What a run asks of a sampler: sums of a few columns over consecutive spans of steps."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from kernel.arrays import Flags, Floats, Integers
from kernel.graphs.pairs import PairMap

# Every estimate is a column over NORM, scaled and shifted. SERIES and SQUARES start three
# columns each, for the series whose autocorrelation is measured; the first is the one behind χ.
STEPS, NORM, CHI, ENERGY, SPARE_ENERGY, EVENTS, SERIES, SQUARES, PAIRS = 0, 1, 2, 3, 4, 5, 6, 9, 12
SERIES_COUNT = 3


class Formula(NamedTuple):
    """The estimate ``offset + scale · Σ column / Σ NORM``, where the column is never negative."""

    column: int
    scale: float = 1.0
    offset: float = 0.0
    ceiling: float | None = None  # the most that column / NORM can be, if a run may stick there
    norm: int = NORM  # another column to divide by


class Gauges(NamedTuple):
    """Which pairs of vertices to count. A histogram with no columns is switched off.

    Only the paper's worm fills the histograms, for the Watch tab.
    """

    pairs: PairMap
    pair_gaps: Integers
    pair_slots: int
    pair_ends: Integers  # [slot, end]: one pair from each slot
    shell_map: PairMap
    shells: Floats  # [chain, distance]
    field_map: PairMap
    field: Floats  # [1, class], and then one last class for NORM


class Samples(NamedTuple):
    sums: Floats  # [chain, span, column], zero to begin with
    detail: Floats  # [chain, series, step]: every step's values, unless it has no steps


class Look(NamedTuple):
    """A chain's state, in whichever of these terms it has."""

    occupied: Flags | None = None  # by edge
    ends: tuple[int, ...] = ()
    spins: Flags | None = None  # by vertex; true is up


class Team(Protocol):
    """A few independent chains that move together on one core."""

    @property
    def step(self) -> int: ...

    def look(self) -> Look:
        """A copy of the first chain's state."""
        ...

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        """Move to step `until`, adding up spans that end at the multiples of `width`."""
        ...


class Sampler(Protocol):
    """An algorithm, set up for one graph and β."""

    name: str
    series: tuple[str, ...]
    events: str  # what the EVENTS column counts, such as "closure"
    team_size: int
    chi: Formula
    energy: Sequence[Formula]  # in order of preference

    @property
    def stride(self) -> int:
        """Steps that take a few hundredths of a second; a power of two."""
        ...

    def pair(self, column: int, copies: int) -> Formula:
        """g from a slot's column. `Gauges.pairs` pools `copies` pairs in that slot."""
        ...

    def team(self, seed: int, chains: range) -> Team: ...
