"""Where a stream of states is off, vertex by vertex and edge by edge."""

from typing import NamedTuple

import numpy as np

from kernel.checking.functions.departures import described
from kernel.checking.functions.laws import Array, Law, LoopLaw, SpinLaw, Topic, Weights, WormLaw
from kernel.checking.functions.scores import Sums, motion, parts, score
from kernel.machine.arrays import Flags, Floats
from kernel.model.ising import Model

_MOST_BLOCKS, _FEWEST_BLOCKS = 160, 64
_ALARMS = 1e-4  # at each look; a page looks often, but at much the same sums
_CELLS_AT_ONCE = 2**17
_OF_VERTICES: tuple[Topic, ...] = ("step", "lean", "end")


class MisfitMap(NamedTuple):
    """Scores in standard errors, and flags for those that are beyond chance.

    A positive score is too much: of a spin's agreement with its neighbours or of its +1, of an
    end's time at a vertex, of an edge's being satisfied or occupied. `worst` words the largest
    departure, which may be of the whole graph.
    """

    vertices: Floats
    edges: Floats
    vertices_off: Flags
    edges_off: Flags
    worst: str | None


class Misfit:
    """Takes the batches of a `Runner`, in order. It keeps sums, of about 10 kB an edge.

    The states may be thinned, by a stride that is odd and does not depend on them.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._law: Law | None = None

    def add(self, states: Array) -> None:
        if not len(states):
            return
        law = self._law_for(states)
        if law.name != "spins":
            legal = law.odd(states).sum(axis=1) <= 2
            self._illegal |= not legal.all()
            states = states[legal]
        weights, size = (
            Weights(law.coupling(self._model.beta)),
            _CELLS_AT_ONCE // self._model.graph.m + 1,
        )
        while len(states):
            room = min(size, _MOST_BLOCKS * self._width - self._count)
            self._add(law, states[:room], weights)
            states = states[room:]

    def map(self) -> MisfitMap | None:
        """None until the stream is long enough to judge. Its first fifth is left out."""
        if (law := self._law) is None:
            return None
        n, m = self._model.graph.n, self._model.graph.m
        vertices, vertices_off = np.zeros(n), np.zeros(n, bool)
        if self._illegal:
            worst = "Some states have more than two odd vertices, which no worm's state has."
            return MisfitMap(vertices, np.zeros(m), vertices_off, np.zeros(m, bool), worst)
        full = self._count // self._width
        blocks = full * 4 // 5 // 16 * 16
        if blocks < _FEWEST_BLOCKS:
            return None
        kept = slice(full - blocks, full)
        sums = {topic: sums[kept].astype(float) for topic, sums in self._sums.items()}
        scores = score(sums, self._moved[kept], self._width)
        if not scores.settled:
            return None
        for topic in _OF_VERTICES:
            if scored := scores.topics.get(topic):
                vertices = np.where(np.abs(scored.score) > np.abs(vertices), scored.score, vertices)
                vertices_off |= scored.chance < _ALARMS
        edges, off = scores.topics["edge"], scores.departures(_ALARMS)
        largest = described(law, off[0]) if off else None
        return MisfitMap(vertices, edges.score, vertices_off, edges.chance < _ALARMS, largest)

    def _law_for(self, states: Array) -> Law:
        """Edges count as closed loops alone until an open state comes, and then start afresh."""
        if self._law is None:
            spins, tree = states.dtype != bool, self._model.graph.m < self._model.graph.n
            self._begin((SpinLaw if spins else WormLaw if tree else LoopLaw)(self._model.graph))
        assert self._law is not None
        if self._law.name == "loops" and self._law.odd(states).any():
            self._begin(WormLaw(self._model.graph))
        return self._law

    def _begin(self, law: Law) -> None:
        self._law, self._illegal = law, False
        self._sums: Sums = {}
        self._moved = np.zeros((_MOST_BLOCKS, 3))
        self._count, self._width = 0, 1
        self._last: Array | None = None

    def _add(self, law: Law, states: Array, weights: Weights) -> None:
        of_each = (self._count + np.arange(len(states))) // self._width
        blocks, firsts = np.unique(of_each, return_index=True)
        for topic, part in parts(law.terms(states, weights)):
            if topic not in self._sums:
                self._sums[topic] = np.zeros((_MOST_BLOCKS, *part.shape[1:]), np.float32)
            self._sums[topic][blocks] += np.add.reduceat(part, firsts, dtype=float)
        bonds = law.bonds(states)
        moved = motion(bonds, bonds[:1] if self._last is None else self._last)
        self._moved[blocks] += np.add.reduceat(moved, firsts)
        self._last, self._count = bonds[-1:], self._count + len(states)
        if self._count == _MOST_BLOCKS * self._width:
            self._width *= 2
            for sums in (*self._sums.values(), self._moved):
                sums[: _MOST_BLOCKS // 2] = sums[::2] + sums[1::2]
                sums[_MOST_BLOCKS // 2 :] = 0
