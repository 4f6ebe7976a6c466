"""What the samplers share whose chains move one at a time: the batch, and its bookkeeping."""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from kernel.chains.protocol import PAIRS, SERIES, SQUARES, STEPS, ChainState, Gauges, Samples
from kernel.chains.random import random_word
from kernel.chains.reader import Reader, Readers
from kernel.chains.showing import DescribesSteps, StepDescription
from kernel.chains.worm.rule import next_multiple
from kernel.graphs.pairs import PairMap
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import compiled, inlined, trailing_zeros

BATCH_SIZE = 4
_UNREAD = -1.0


class Sheet(NamedTuple):
    """Where one chain writes its steps origin…until−1, in spans that end at multiples of width."""

    origin: int
    until: int
    width: int
    pairs: PairMap
    pair_ends: Integers  # [slot, end]
    alike: Floats  # [slot]: as last read, and kept from one sheet to the next
    sums: Floats  # [span, column]
    detail: Floats  # [series, step]
    chain: int = 0  # in its batch


class SerialChain(Protocol):
    """One chain of a sampler whose chains move one at a time."""

    def look(self) -> ChainState: ...

    def fill(self, sheet: Sheet, reader: Reader | None) -> None:
        """Take the sheet's steps, and write them down."""
        ...


class SerialBatch:
    """Chains that take turns, so that each has the cache to itself."""

    lists_spikes = False

    def __init__(self, chains: Sequence[SerialChain], readers: Readers | None = None) -> None:
        self.step = 0
        self._chains, self._readers = chains, readers
        self._pair_ends: Integers | None = None
        self._alike = np.empty((len(chains), 0))

    def look(self) -> ChainState:
        return self._chains[0].look()

    def looks(self) -> list[ChainState]:
        return [chain.look() for chain in self._chains]

    def describe_step(self, before: ChainState, step: int) -> StepDescription | None:
        first = self._chains[0]
        return first.describe_step(before, step) if isinstance(first, DescribesSteps) else None

    def first_alone(self) -> "SerialBatch":
        alone = copy.copy(self)
        alone._chains, alone._pair_ends = self._chains[:1], None
        return alone

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        if gauges.pair_ends is not self._pair_ends:
            self._pair_ends = gauges.pair_ends
            self._alike = np.full((len(self._chains), gauges.pair_slots), _UNREAD)
        pages = zip(self._alike, samples.sums, samples.detail, strict=True)
        heading = self.step, until, width, gauges.pairs, gauges.pair_ends
        reader = self._readers.starting_at(self.step, gauges, samples) if self._readers else None
        for number, (chain, page) in enumerate(zip(self._chains, pages, strict=True)):
            chain.fill(Sheet(*heading, *page, number), reader)
        self.step = until


def power_of_two_below(count: float) -> int:
    """
    >>> power_of_two_below(100), power_of_two_below(64), power_of_two_below(0.3)
    (64, 64, 1)
    """
    return 1 << (max(1, int(count)).bit_length() - 1)


def threshold(chance: float) -> np.uint64:
    """A random word is below this with the given chance, to within 2⁻⁶⁴."""
    return np.uint64(min(int(chance * 2.0**64), 2**64 - 1))


def chance_below(word: Word) -> float:
    """The inverse of `threshold`."""
    return int(word) / 2**64


def drawn_index(key: Word, counter: int, count: int) -> int:
    """The uniform index that a compiled loop takes from that random word, for telling of it."""
    return int(word_at(key, counter)) * count >> 64


@compiled
def word_at(key: Word, counter: int) -> Word:
    return random_word(key, counter)


@inlined
def span_of(sheet: Sheet, step: Word) -> Word:
    shift = trailing_zeros(np.uint64(sheet.width))
    return np.uint64((step >> shift) - (sheet.origin >> shift))


@inlined
def piece_end(sheet: Sheet, step: Word, interval: Word) -> Word:
    """Where the span ends, or sooner if there are pairs to read every `interval` steps."""
    width = min(sheet.width, interval) if len(sheet.alike) else sheet.width
    return next_multiple(step, width, sheet.until)


@inlined
def hold(sheet: Sheet, sums: Floats, first: Word, last: Word, a: Word, b: Word, c: Word) -> None:
    """Note that the three series stood at a, b and c after each of the steps first…last−1."""
    steps = np.float64(last - first)
    sums[STEPS] += steps
    values = np.float64(a), np.float64(b), np.float64(c)
    for series in range(len(values)):
        sums[SERIES + series] += steps * values[series]
        sums[SQUARES + series] += steps * values[series] * values[series]
    if sheet.detail.shape[1]:
        for time in range(first - sheet.origin, last - sheet.origin):
            for series in range(len(values)):
                sheet.detail[series, np.uint64(time)] = values[series]


@inlined
def count_alike(
    sheet: Sheet, sums: Floats, first: Word, last: Word, interval: Word, labels: Integers
) -> None:
    """Count the steps first…last−1 for each pair whose ends have the same label.

    The labels are read every `interval` steps, a power of two, and a reading stands till the next.
    """
    due = first & (interval - 1) == 0
    for slot in range(len(sheet.alike)):
        if due or sheet.alike[slot] == _UNREAD:
            u, v = sheet.pair_ends[slot, 0], sheet.pair_ends[slot, 1]
            sheet.alike[slot] = labels[u] == labels[v]
        sums[PAIRS + slot] += (last - first) * sheet.alike[slot]
