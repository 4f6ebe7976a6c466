"""Ising spins from the worm's loops, by Grimmett and Janson's coupling.

Add each vacant edge to a closed state with probability x, and give each cluster a random sign.
The closed states are taken at fixed counts of closed steps. The latest one before some moment
would not do: it favours the states that begin long excursions.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kernel.chains.worm.proposals import record_proposals
from kernel.chains.worm.rule import Worms
from kernel.chains.worm.walk import Walk
from kernel.graphs.graph import Graph
from kernel.graphs.search import component_of_each_vertex
from kernel.machine.arrays import Flags
from kernel.model.ising import Model

_LONGEST_STRETCH = 2**17


class SpinSample(NamedTuple):
    step: int
    loops: Flags
    up: Flags


def spins_of(walk: Walk, model: Model, seed: int) -> SpinSample:
    """Draw spins from a walk's closed state. The same seed and step give the same spins."""
    graph, loops, random = walk.graph, walk.occupied, np.random.default_rng((seed, walk.step))
    bonds = graph.edges[loops | (random.random(graph.m) < model.x)]
    cluster = component_of_each_vertex(Graph("clusters", graph.n, bonds))
    return SpinSample(walk.step, loops, (random.random(graph.n) < 0.5)[cluster])


class SpinSampler:
    """Follows its own copy of a chain, and shows `passing` some of the states on the way."""

    def __init__(
        self, walk: Walk, model: Model, seed: int, passing: Callable[[Worms], None] = lambda _: None
    ) -> None:
        self._walk = Walk(walk.graph, walk.worms)
        self._model, self._seed, self._passing = model, seed, passing
        self._spacing = self._wanted = 8 * math.isqrt(walk.graph.n)

    def advance(self, steps: int) -> SpinSample | None:
        """Look up to `steps` ahead for the next sample."""
        walk, goal = self._walk, self._walk.step + steps
        stretch = min(_LONGEST_STRETCH, self._spacing * walk.graph.n)
        while walk.step < goal:
            self._passing(walk.worms)
            before, first, closed = walk.worms.first_chain(), walk.step, walk.ends is None
            moves = record_proposals(walk.worms, min(goal, first + stretch))
            turns = (moves.change != 0) & (
                (moves.mover == moves.other) | (moves.target == moves.other)
            )
            turned = np.bincount(moves.step[turns] - first - 1, minlength=walk.step - first)
            closed_steps = first + 1 + np.flatnonzero(np.cumsum(turned) % 2 != closed)
            if len(closed_steps) >= self._wanted:
                walk.worms = before
                walk.advance(int(closed_steps[self._wanted - 1]) - first)
                self._wanted = self._spacing
                return spins_of(walk, self._model, self._seed)
            self._wanted -= len(closed_steps)
        return None
