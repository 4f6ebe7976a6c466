"""Replay a trace, and sum what it did beside what the paper's matrix expects of its states."""

from typing import NamedTuple

import numpy as np

from kernel.checking.traces.reading import Trace
from kernel.checking.traces.start import CLOSED, ends_after, ends_of
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import compiled, hot, inlined
from kernel.model.ising import Model

BLOCKS = 1024
BURN_IN_BLOCKS = 64

# Columns of `blocks`. A drift is the change in one step that the paper's matrix expects.
STEPS, CLOSED_STEPS, EDGES, CLOSURES, FLIPS, BUSY_FLIPS = range(6)
EDGE_DRIFT, CLOSED_DRIFT, DEGREE_DRIFT, BUSY_DRIFT = range(6, 10)
_SERIES = 10
# The columns that closed steps add to. Each has a second one, after the rest, of their part alone.
WEIGHED = STEPS, CLOSED_STEPS, EDGE_DRIFT, CLOSED_DRIFT, DEGREE_DRIFT, BUSY_DRIFT

# Rows of `moves`. The first ten divide all flips among them: each is followed by its twin, which
# removes an edge where it adds one. The rest cut across those.
OPENING, CLOSING, TO_HIGHER, TO_EQUAL, TO_LOWER = range(0, 10, 2)
KINDS = 10
BUSY_OPENING, TO_FIRST, TO_LAST, AT_ONCE, SAME_END = range(KINDS, KINDS + 5)
SEEN, EXPECTED, VARIANCE, PROPOSED = range(4)


class _Model(NamedTuple):
    edges: Integers
    offsets: Integers
    arcs: Integers
    degrees: Floats
    heights: Floats  # log degree, less its mean
    x: float
    busy: int


class _State(NamedTuple):
    occupied: Integers
    worm: Integers  # head, tail, occupied edges, block, and whether the head is known to have moved
    openings: Floats  # [occupied, sum]: proposals from a closed state, plain, by height and if busy


class Tally:
    """`blocks[block, series]` are sums over equal spans of steps; `moves[kind, sum]`, over all.

    `busy` is the vertex that was an end for longest in the burn-in.
    """

    def __init__(self, trace: Trace, model: Model) -> None:
        graph = model.graph
        self.trace, self.graph, self.rows = trace, graph, 0
        self.steps = int(trace.steps[-1])
        self.blocks = np.zeros((BURN_IN_BLOCKS + BLOCKS, _SERIES + len(WEIGHED)))
        self.moves = np.zeros((SAME_END + 1, 4))
        count = len(self.blocks)
        self._limits = np.array([self.steps * (block + 1) // count for block in range(count)])
        early = np.searchsorted(trace.steps, self._limits[BURN_IN_BLOCKS - 1])
        ends = ends_of(graph, trace.start.edges)
        self.busy = _busiest(trace.steps[:early], trace.edges[:early], graph.edges, graph.n, *ends)

        degrees = graph.degrees.astype(float)
        heights = np.log(degrees) - np.log(degrees).mean()
        self._model = _Model(
            graph.edges, graph.offsets, graph.arcs, degrees, heights, model.x, self.busy
        )
        chances = (1 / degrees[graph.edges]).sum(axis=1) / (2 * graph.n)
        by_height, if_busy = heights[graph.edges].sum(axis=1), (graph.edges == self.busy).any(1)
        occupied = np.zeros(graph.m, np.uint8)
        occupied[trace.start.edges] = 1
        parts = chances * (1 - occupied), chances * occupied
        openings = np.array([[part.sum(), part @ by_height, part @ if_busy] for part in parts])
        self._state = _State(occupied, np.array([*ends, len(trace.start.edges), 0, 0]), openings)

    def advance(self, rows: int) -> None:
        until = min(self.rows + rows, len(self.trace.steps))
        flips = self.trace.steps, self.trace.edges, self.rows, until
        _replay(self._model, self._state, *flips, self._limits, self.blocks, self.moves)
        self.rows = until


def closed_parts(sums: Floats) -> Floats:
    """What the closed steps added to each column of these blocks, or of sums of them."""
    parts = np.zeros_like(sums)
    parts[:, WEIGHED] = sums[:, _SERIES:]
    return parts


@compiled
def _busiest(
    steps: Integers, flipped: Integers, edges: Integers, n: int, head: int, tail: int
) -> int:
    stays = np.zeros(n, np.int64)
    for row in range(len(steps) - 1):
        u, v = np.int64(edges[flipped[row], 0]), np.int64(edges[flipped[row], 1])
        head, tail = ends_after(head, tail, u, v)
        if head != CLOSED:
            stays[head] += steps[row + 1] - steps[row]
            stays[tail] += steps[row + 1] - steps[row]
    return int(stays.argmax())


@inlined
def _kind(degrees: Floats, u: Word, v: Word, other: Word) -> Word:
    if v == other:
        return CLOSING
    if degrees[u] == degrees[v]:
        return TO_EQUAL
    return TO_HIGHER if degrees[v] > degrees[u] else TO_LOWER


@hot
def _expect_closed(x: float, openings: Floats, chances: Floats, series: Floats) -> None:
    for was in range(2):
        accepted = 1.0 if was else x
        plain, busy = max(openings[was, 0], 0.0), max(openings[was, 2], 0.0)
        chances[OPENING + was, 0], chances[OPENING + was, 1] = accepted * plain, plain
        chances[BUSY_OPENING, 0] += accepted * busy
        series[EDGE_DRIFT] += accepted * plain * (1 - 2 * was)
        series[CLOSED_DRIFT] -= accepted * plain
        series[DEGREE_DRIFT] += accepted * openings[was, 1]
        series[BUSY_DRIFT] += accepted * busy


@hot
def _expect_end(
    model: _Model, occupied: Integers, u: int, other: int, chances: Floats, series: Floats
) -> float:
    """Add the moves of the end at u. Returns the chance of one that leaves the worm open."""
    degrees, heights, busy = model.degrees, model.heights, model.busy
    first, last = np.int64(model.offsets[u]), np.int64(model.offsets[u + 1]) - 1
    proposed, onward = 0.25 / degrees[u], 0.0
    for arc in range(first, last + 1):
        v, was = np.int64(model.arcs[arc, 0]), np.int64(occupied[model.arcs[arc, 1]])
        ratio = 1.0 if v == other else degrees[u] / degrees[v]
        chance = proposed * min(1.0, ratio / model.x if was else ratio * model.x)
        kind = _kind(degrees, u, v, other) + was
        chances[kind, 0] += chance
        chances[kind, 1] += proposed
        series[EDGE_DRIFT] += chance * (1 - 2 * was)
        arrives = -1 if v == other else 1
        series[DEGREE_DRIFT] += chance * (arrives * heights[v] - heights[u])
        series[BUSY_DRIFT] += chance * (arrives * (v == busy) - (u == busy))
        if v == other:
            series[CLOSED_DRIFT] += chance
        else:
            onward += chance
            chances[TO_FIRST, 0] += chance * (arc == first)
            chances[TO_LAST, 0] += chance * (arc == last)
    return onward


@inlined
def _add_trials(moves: Floats, kind: Word, trials: Word, chance: Word) -> None:
    moves[kind, EXPECTED] += trials * chance
    moves[kind, VARIANCE] += trials * chance * (1 - chance)


@compiled
def _replay(
    model: _Model,
    state: _State,
    steps: Integers,
    flipped: Integers,
    first: int,
    until: int,
    limits: Integers,
    blocks: Floats,
    moves: Floats,
) -> None:
    occupied, worm, openings = state
    head, tail, edge_count, block, head_moved = worm[0], worm[1], worm[2], worm[3], worm[4]
    chances, series = np.zeros((AT_ONCE, 2)), np.zeros(_SERIES)  # chances: to flip, to propose
    degrees, heights, offsets, arcs = model.degrees, model.heights, model.offsets, model.arcs
    for row in range(first, until):
        for kind in range(AT_ONCE):
            chances[kind, 0] = chances[kind, 1] = 0.0
        for column in range(_SERIES):
            series[column] = 0.0
        series[STEPS], series[CLOSED_STEPS], series[EDGES] = 1.0, head == CLOSED, edge_count
        by_head = by_tail = 0.0
        if head == CLOSED:
            _expect_closed(model.x, openings, chances, series)
        else:
            by_head = _expect_end(model, occupied, head, tail, chances, series)
            by_tail = _expect_end(model, occupied, tail, head, chances, series)

        now = steps[row - 1] if row else 0
        stay, any_flip = steps[row] - now, 0.0
        burnt_in = block >= BURN_IN_BLOCKS  # the burn-in chose the busy vertex, so cannot test it
        chances[BUSY_OPENING, 0] *= burnt_in
        for kind in range(AT_ONCE):
            _add_trials(moves, kind, stay, chances[kind, 0])
            moves[kind, PROPOSED] += stay * chances[kind, 1]
            any_flip += chances[kind, 0] * (kind < KINDS)
        _add_trials(moves, AT_ONCE, 1, any_flip)
        moves[AT_ONCE, SEEN] += stay == 1
        while now < steps[row]:
            while limits[block] <= now:
                block += 1
            span = min(limits[block], steps[row]) - now
            for column in range(_SERIES):
                blocks[block, column] += span * series[column]
            if head == CLOSED:
                for place in range(len(WEIGHED)):
                    blocks[block, _SERIES + place] += span * series[WEIGHED[place]]
            now += span

        edge = flipped[row]
        u, v = np.int64(model.edges[edge, 0]), np.int64(model.edges[edge, 1])
        was, at_busy = np.int64(occupied[edge]), model.busy in (u, v)
        new_head, new_tail = ends_after(head, tail, u, v)
        if head == CLOSED:
            moves[OPENING + was, SEEN] += 1
            moves[BUSY_OPENING, SEEN] += at_busy and burnt_in
        elif new_head == CLOSED:
            moves[CLOSING + was, SEEN] += 1
            blocks[block, CLOSURES] += 1
        else:
            mover = u + v - new_head
            moves[_kind(degrees, mover, new_head, new_tail) + was, SEEN] += 1
            moves[TO_FIRST, SEEN] += arcs[offsets[mover], 1] == edge
            moves[TO_LAST, SEEN] += arcs[np.int64(offsets[mover + 1]) - 1, 1] == edge
            if head_moved:
                _add_trials(moves, SAME_END, 1, by_head / (by_head + by_tail))
                moves[SAME_END, SEEN] += mover == head
                moves[SAME_END, PROPOSED] += 1
        blocks[block, FLIPS] += 1
        blocks[block, BUSY_FLIPS] += at_busy

        proposed = (1 / degrees[u] + 1 / degrees[v]) / (2 * len(degrees))
        for column, weight in enumerate((1.0, heights[u] + heights[v], 1.0 * at_busy)):
            openings[was, column] -= proposed * weight
            openings[1 - was, column] += proposed * weight
        occupied[edge], edge_count = 1 - was, edge_count + 1 - 2 * was
        head_moved = 1 if head != CLOSED and new_head != CLOSED else 0
        head, tail = new_head, new_tail
    worm[0], worm[1], worm[2], worm[3], worm[4] = head, tail, edge_count, block, head_moved
