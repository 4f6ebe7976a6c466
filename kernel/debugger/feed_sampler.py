"""Somebody's chain as a sampler of one chain. Its states are read from the tape, and counted."""

import numpy as np

from kernel.chains.protocol import (
    CHI,
    ENERGY,
    EVENTS,
    NORM,
    PAIRS,
    SERIES,
    SPARE_ENERGY,
    SQUARES,
    STEPS,
    ChainState,
    Formula,
    Gauges,
    Means,
    Samples,
)
from kernel.chains.showing import StepDescription
from kernel.chains.spins.state import means_of_unsatisfied_edges
from kernel.chains.worm.sampler import WormSampler, energy_from_loops
from kernel.debugger.feed import Feed
from kernel.graphs.pairs import separation
from kernel.machine.arrays import Flags, Floats, Integers
from kernel.runs.run import Run

Columns = dict[int, Flags | Floats | Integers]

_COUNTS_PER_STRIDE = 4


class FeedSampler:
    """Its run must not pass the tape's end. Until a state has come, it expects spins."""

    batch_size = 1
    series: tuple[str, ...] = (
        "squared magnetisation",
        "unsatisfied edges",
        "absolute magnetisation",
    )
    events = "flip"

    def __init__(self, feed: Feed, name: str) -> None:
        self.feed, self.name, self.stride, self._graph = feed, name, feed.stride, feed.graph
        self.means: Means = {
            "squared_magnetisation": (Formula(SERIES, ceiling=feed.graph.n**2),),
            **means_of_unsatisfied_edges(feed.graph, series=1),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, 2.0, -1.0, ceiling=1)

    def batch(self, seed: int, chains: range) -> "FeedBatch":
        return FeedBatch(self)

    def count(self, states: Flags, gauges: Gauges) -> Columns:
        """What each state adds to each column. The first is only there to compare the next with."""
        up, (u, v) = states[1:], self._graph.edges.T
        magnetisation = 2 * np.count_nonzero(up, axis=1) - self._graph.n
        alike = (up[:, a] == up[:, b] for a, b in gauges.pair_ends)
        return {
            NORM: np.ones(len(up)),
            EVENTS: (up != states[:-1]).any(axis=1),
            SERIES: magnetisation**2,
            SERIES + 1: np.count_nonzero(up[:, u] != up[:, v], axis=1),
            SERIES + 2: np.abs(magnetisation),
            **dict(enumerate(alike, PAIRS)),
        }


class _WormFeedSampler(FeedSampler):
    """The estimators are the paper's, so the states must have its weights."""

    series, events = WormSampler.series, WormSampler.events

    def __init__(self, feed: Feed, name: str) -> None:
        super().__init__(feed, name)
        n = feed.graph.n
        self._separation = separation(feed.graph)
        self._edge_keys = np.sort(feed.graph.edges, axis=1).astype(np.int64) @ (n, 1)
        self.means = {
            "squared_magnetisation": (Formula(CHI, n, n),),
            "hamiltonian": (
                energy_from_loops(feed.model),
                Formula(SPARE_ENERGY, -n / 2),
            ),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, self._graph.n / (2 * copies))

    def count(self, states: Flags, gauges: Gauges) -> Columns:
        odd, n = self.feed.odd_vertices(states), self._graph.n
        is_open = odd.any(axis=1)
        was_open, is_open, odd = is_open[:-1], is_open[1:], odd[1:]
        low, high = odd.argmax(axis=1), n - 1 - odd[:, ::-1].argmax(axis=1)
        edges, slots = np.count_nonzero(states[1:], axis=1), gauges.pairs.classes(low, high)
        return {
            NORM: ~is_open,
            CHI: is_open,
            ENERGY: edges * ~is_open,
            SPARE_ENERGY: is_open & np.isin(low * n + high, self._edge_keys),
            EVENTS: was_open & ~is_open,
            SERIES: ~is_open,
            SERIES + 1: edges,
            SERIES + 2: is_open * self._separation.classes(low, high),
            **{PAIRS + slot: is_open & (slots == slot) for slot in range(gauges.pair_slots)},
        }


class FeedBatch:
    lists_spikes = False

    def __init__(self, sampler: FeedSampler) -> None:
        self.step = 0
        self._sampler, self._feed = sampler, sampler.feed
        self._counted: Floats = np.zeros((0, PAIRS))  # [step, column]
        self._counted_from = 0
        self._pair_ends: Integers | None = None

    def look(self) -> ChainState:
        return self._feed.look(self.step)

    def looks(self) -> list[ChainState]:
        """A survey is taken as the next step begins."""
        return [self._feed.look(self.step + 1)]

    def describe_step(self, before: ChainState, step: int) -> StepDescription | None:
        return None if step else StepDescription("Its first state")

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        same_pairs = gauges.pair_ends is self._pair_ends
        if not (same_pairs and until <= self._counted_from + len(self._counted)):
            self._count_ahead(until, gauges)
        rows = self._counted[self.step - self._counted_from : until - self._counted_from]
        spans = np.arange(self.step // width, (until - 1) // width + 1)
        samples.sums[0] += np.add.reduceat(rows, np.maximum(spans * width - self.step, 0))
        samples.detail[0] = rows[: samples.detail.shape[2], SERIES:SQUARES].T
        self.step = until

    def _count_ahead(self, until: int, gauges: Gauges) -> None:
        """A run asks for a few steps at a time, and NumPy's calls would cost more than they do."""
        tape = self._feed.tape
        until = max(until, min(self.step + self._feed.stride // _COUNTS_PER_STRIDE, tape.end))
        states = tape.between(max(0, self.step - 1), until)
        if self.step == 0:
            states = np.concatenate((states[:1], states))
        rows = np.zeros((until - self.step, PAIRS + gauges.pair_slots))
        for column, values in self._sampler.count(states, gauges).items():
            rows[:, column] = values
        rows[:, STEPS], rows[:, SQUARES:PAIRS] = 1, rows[:, SERIES:SQUARES] ** 2
        self._counted, self._counted_from, self._pair_ends = rows, self.step, gauges.pair_ends


def run_of(feed: Feed, name: str, by_distance: bool = False) -> Run:
    """A run that counts the feed's states. It must be made again once they prove to be edges."""
    sampler = (_WormFeedSampler if feed.kind == "edges" else FeedSampler)(feed, name)
    return Run(feed.model, seed=feed.seed, chains=1, by_distance=by_distance, sampler=sampler)
