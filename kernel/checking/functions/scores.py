"""How many standard errors each residual's average is from zero, and the chance of that.

An error is the larger of two. Batch means follow the chain's memory, but are too small when a rare
event has not happened yet. The law's own variance, times the lifetime of a local fluctuation,
knows of that event.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from kernel.checking.functions.laws import Array, Terms, Topic
from kernel.machine.arrays import Flags, Floats

RESIDUAL, VARIANCE, SQUARE, ABOVE, BELOW = range(5)
Sums = dict[Topic, Floats]
"""By [block, one of the five above, quantity]. The blocks are a multiple of 16."""

CHANGES, FLIPS, BONDS = range(3)
FEWEST_CHANGES = 64
_WHOLE: tuple[Topic, ...] = ("coupling", "order", "field", "degree")
_SITES: tuple[Topic, ...] = ("step", "lean", "end", "edge")
_MAX_CORRELATION = 0.35  # between quarters of a batch; whole batches then have under a tenth
_FEWEST_BATCHES, _GROSS_BATCHES = 16, 8
_TURNOVER = 20  # changes of each edge, after which a start is taken to be forgotten locally
# A residual that has had one of its signs in few blocks may belong to a site that is seldom
# updated. It is allowed to be this many times slower than the rest.
_FEWEST_BLOCKS, _SLOWER = 16, 30


class Departure(NamedTuple):
    topic: Topic
    place: int
    score: float
    chance: float  # that some quantity, of all those tested, strays as far in a correct chain


class Scored(NamedTuple):
    """By quantity. `doubt` is the chance without the cautions that an accusation needs."""

    score: Floats
    chance: Floats
    doubt: Floats
    error: Floats


class Scores(NamedTuple):
    topics: dict[Topic, Scored]
    lifetime: float  # in states: 2τ_int of a typical site's residual
    settled: bool  # are the batches long enough, and the chain's changes enough?

    @property
    def chance(self) -> float:
        return min(float(scored.chance.min()) for scored in self.topics.values())

    @property
    def doubt(self) -> float:
        return min(float(scored.doubt.min()) for scored in self.topics.values())

    @property
    def largest(self) -> float:
        return max(float(np.abs(scored.score).max()) for scored in self.topics.values())

    def departures(self, level: float) -> list[Departure]:
        """The largest first."""
        found = [
            Departure(topic, place, float(scored.score[place]), float(scored.chance[place]))
            for topic, scored in self.topics.items()
            for place in np.flatnonzero(scored.chance < level).tolist()
        ]
        return sorted(found, key=lambda departure: -abs(departure.score))


class Spread(NamedTuple):
    """The variance of each column's total, from batch means."""

    variance: Floats
    freedom: Floats
    independent: Flags


def parts(terms: Terms) -> Iterator[tuple[Topic, Array]]:
    """What `Sums` adds up, by [state, one of the five, quantity]."""
    for topic, (residual, variance) in terms.items():
        five = residual, variance, residual**2, residual > 0, residual < 0
        yield topic, np.stack(five, axis=1, dtype=np.float32)


def motion(bonds: Flags, before: Flags) -> Array:
    """By state: whether it is unlike the one before, in how many bonds, and its number of them."""
    flips = (bonds != np.concatenate((before, bonds[:-1]))).sum(axis=1)
    return np.column_stack((flips > 0, flips, bonds.sum(axis=1)))


def spread_of(blocks: Floats) -> Spread:
    """From the shortest batches that are independent, or else from a few long ones."""
    count, columns = blocks.shape

    def variance_of(batches: int) -> Floats:
        totals = blocks.reshape(batches, -1, columns).sum(axis=1)
        return batches * totals.var(axis=0, ddof=1)

    variance, freedom = variance_of(_GROSS_BATCHES), np.full(columns, _GROSS_BATCHES - 1.0)
    independent = np.zeros(columns, bool)
    for batches in (count // 16, count // 4):
        if batches < _FEWEST_BATCHES:
            continue
        quarters = blocks.reshape(4 * batches, -1, columns).sum(axis=1)
        quarters = quarters - quarters.mean(axis=0)
        squares = np.maximum((quarters**2).sum(axis=0), 1e-300)
        correlation = (quarters[1:] * quarters[:-1]).sum(axis=0) / squares
        loose = correlation <= _MAX_CORRELATION
        # What correlation is left would make the variance too low, by about half as much.
        variance = np.where(loose, variance_of(batches) * (1 + correlation.clip(0) / 2), variance)
        freedom[loose], independent = batches - 1, independent | loose
    return Spread(variance, freedom, independent)


def score(sums: Sums, moved: Floats, width: int) -> Scores:
    """`moved` has the sums of `motion` by block, and a block has `width` states."""
    states, (changes, flips, _) = width * len(moved), moved.sum(axis=0)
    turned_over = flips >= _TURNOVER * sums["edge"].shape[2]
    level = bool(spread_of(moved[:, [BONDS]]).independent[0])
    # A correct chain that is still on its way has residuals too: they are what drives it. Their
    # score is about its net gain of bonds, over that of a random walk of as many flips.
    drift = 2 * abs(moved[-1, BONDS] - moved[0, BONDS]) / width / np.sqrt(max(flips, 1))
    spreads = {topic: spread_of(blocks[:, RESIDUAL]) for topic, blocks in sums.items()}
    totals = {topic: blocks.sum(axis=0) for topic, blocks in sums.items()}

    def lifetime_of(topic: Topic) -> float:
        total = totals[topic]
        alone = float((total[SQUARE] - total[RESIDUAL] ** 2 / states).sum())
        varies = alone > 1e-5 * total[SQUARE].sum()  # by more than rounding
        return max(float(spreads[topic].variance.sum()) / alone, 1.0) if varies else 1.0

    sites = [topic for topic in _SITES if topic in sums]
    lifetime = max(map(lifetime_of, sites))
    lively = bool(changes >= FEWEST_CHANGES and (level or turned_over))
    settled = lively and all(spreads[topic].independent.mean() > 0.75 for topic in sites)
    topics = {}
    for topic, blocks in sums.items():
        spread, total = spreads[topic], totals[topic]
        if topic in _WHOLE:
            floor = cautious = lifetime * total[VARIANCE]
            fair = (spread.independent & settled) | (lively and turned_over)
        else:
            floor = max(lifetime, lifetime_of(topic)) * np.maximum(total[VARIANCE], total[SQUARE])
            seen = (blocks[:, [ABOVE, BELOW]] > 0).sum(axis=0).min(axis=0)
            cautious = floor * np.where(seen < _FEWEST_BLOCKS, _SLOWER, 1)
            fair = spread.independent & settled
        # What is left of a cold start, or one freak excursion, lies in one half of the run.
        early = blocks[: len(blocks) // 2, RESIDUAL].sum(axis=0)
        fair = fair & (np.abs(2 * early - total[RESIDUAL]) <= np.abs(total[RESIDUAL]) / 2)

        error, wider = np.sqrt(np.maximum(spread.variance, (floor, cautious))) + 1e-30
        size = np.abs(total[RESIDUAL])
        tails = stdtr(spread.freedom, (-size / error, drift - size / wider))
        doubt, chance = np.minimum(2 * tails * len(sums) * len(error), 1)
        topics[topic] = Scored(total[RESIDUAL] / error, np.where(fair, chance, 1), doubt, error)
    return Scores(topics, lifetime, settled)
