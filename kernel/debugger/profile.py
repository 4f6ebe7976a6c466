"""Where one chain spends its time, from its first step on."""

import copy
from typing import Any, NamedTuple

import numpy as np

from kernel.chains.worm.proposals import Proposals
from kernel.debugger.abilities import Timeline
from kernel.graphs.graph import Graph
from kernel.graphs.pairs import PairMap, classify, separation
from kernel.machine.arrays import Flags, Floats, Integers
from kernel.machine.jit import compiled

MOVE_KINDS = (
    "opening",
    "closing",
    *(
        f"{verb}, to {degree} degree"
        for verb in ("adding", "removing")
        for degree in ("lower", "equal", "higher")
    ),
)
_LONGEST_STRETCH = 2**17
_TRACE_POINTS = 300
_TRACE_STEPS_PER_EDGE = 200
_LAST_CHANGE, _OPENED, _APART = range(3)


class ProfileCounts(NamedTuple):
    """What one chain has done, by vertex, edge and kind of move."""

    visits: Integers  # steps with an end at each vertex
    departures: Integers  # moves of an end away from each vertex
    flips: Integers
    proposed: Integers  # by MOVE_KINDS
    accepted: Integers
    excursions: Integers  # bin k counts those of 2^k to 2^(k+1) − 1 steps
    partings: Integers  # moves that took the ends to each distance, a record for their excursion


class ProfileSummary(NamedTuple):
    """A chain's profile so far, with its count of edges over time."""

    steps: int
    counts: ProfileCounts
    trace_steps: Integers
    trace_edges: Integers

    def acceptance(self) -> Floats:
        """NaN for a kind of move that was never proposed."""
        proposed = self.counts.proposed
        return np.where(proposed > 0, self.counts.accepted / np.maximum(proposed, 1), np.nan)

    def stickiest_vertex(self) -> tuple[int, float]:
        """Where an end waits longest before it moves on, and for how many steps on average."""
        waits = self.counts.visits / np.maximum(self.counts.departures, 1)
        return int(waits.argmax()), float(waits.max())

    def widest_parting(self) -> tuple[int, float]:
        """The farthest that the ends have parted, and the steps between excursions that did."""
        distance = int(np.flatnonzero(self.counts.partings).max(initial=0))
        return distance, self.steps / max(int(self.counts.partings[distance]), 1)


class Profile:
    def __init__(self, graph: Graph, timeline: Timeline) -> None:
        self._graph, self._timeline = graph, timeline.from_the_start()
        sizes = graph.n, graph.n, graph.m, len(MOVE_KINDS), len(MOVE_KINDS), 64, graph.n
        self._counts = ProfileCounts(*(np.zeros(size, np.int64) for size in sizes))
        self._separation = separation(graph)
        self._occupied = self._timeline.occupied
        self._state = np.zeros(3, np.int64)
        self._edge_count = int(self._occupied.sum())
        self._spacing = max(1, _TRACE_STEPS_PER_EDGE * graph.m // _TRACE_POINTS)
        if timeline.last is not None:
            self._spacing = max(1, min(self._spacing, timeline.last // _TRACE_POINTS))
        self._trace = np.zeros((2, 0), np.int64)

    @property
    def steps(self) -> int:
        return self._timeline.step

    def extend(self, steps: int) -> None:
        timeline, goal = self._timeline, self.steps + steps
        while (first := timeline.step) < goal and first != timeline.last:
            moves = timeline.proposals(min(goal, first + _LONGEST_STRETCH))
            _count(
                moves,
                self._graph.degrees,
                self._separation,
                self._occupied,
                self._state,
                self._counts,
            )
            latest = timeline.step // self._spacing
            earliest = max(first // self._spacing, latest - _TRACE_POINTS)
            at = self._spacing * np.arange(earliest + 1, latest + 1)
            running = self._edge_count + np.concatenate(([0], np.cumsum(moves.change)))
            points = at, running[np.searchsorted(moves.step, at, side="right")]
            self._trace = np.hstack((self._trace, points))[:, -_TRACE_POINTS:]
            self._edge_count = int(running[-1])

    def summary(self) -> ProfileSummary:
        return ProfileSummary(self.steps, copy.deepcopy(self._counts), *self._trace)


@compiled
def _count(
    moves: Proposals,
    degrees: Integers,
    distances: PairMap,
    occupied: Flags,
    state: Any,
    counts: ProfileCounts,
) -> None:
    for i in range(len(moves.step)):
        u, other, v, edge = moves.mover[i], moves.other[i], moves.target[i], moves.edge[i]
        opening, closing = u == other, v == other
        shift = (6 if occupied[edge] else 3) + np.sign(degrees[v] - degrees[u])
        kind = 0 if opening else 1 if closing else shift
        counts.proposed[kind] += 1
        if moves.change[i] == 0:
            continue
        step = moves.step[i]
        counts.accepted[kind] += 1
        counts.flips[edge] += 1
        occupied[edge] = not occupied[edge]
        if opening:
            state[_OPENED], state[_APART] = step, 0
        else:
            counts.visits[u] += step - state[_LAST_CHANGE]
            counts.visits[other] += step - state[_LAST_CHANGE]
            counts.departures[u] += 1
        if closing:
            counts.departures[other] += 1
            counts.excursions[int(np.log2(step - state[_OPENED]))] += 1
        apart = np.int64(classify(distances, np.uint32(v), np.uint32(other)))
        if apart > state[_APART]:
            state[_APART] = apart
            counts.partings[apart] += 1
        state[_LAST_CHANGE] = step
