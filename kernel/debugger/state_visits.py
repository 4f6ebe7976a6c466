"""How many steps a real chain spends in each state of a tiny graph."""

from typing import NamedTuple

import numpy as np

from kernel.debugger.abilities import Timeline
from kernel.machine.arrays import Integers
from kernel.theory.paths import edge_set
from kernel.theory.states import StateSpace


class VisitCounts(NamedTuple):
    """The steps that a chain has spent in each state.

    `visits` counts the state after each step, holds and rejections included.
    """

    steps: int
    visits: Integers


class StateVisits:
    """It moves `walk` itself. A table of all 2ᵐ edge sets keeps it to graphs of few edges."""

    def __init__(self, space: StateSpace, walk: Timeline) -> None:
        self._walk = walk
        self._masks = [space.mask(state) for state in range(len(space))]
        self._visits = np.zeros(1 << space.graph.m, np.int64)

    @property
    def step(self) -> int:
        return self._walk.step

    def count_to(self, until: int) -> VisitCounts:
        """Go on to step `until`, a few million steps ahead at most."""
        first, state = self.step + 1, edge_set(self._walk.occupied)
        moves = self._walk.proposals(until)
        flipped = moves.change != 0
        states = np.bitwise_xor.accumulate(np.r_[state, 1 << moves.edge[flipped]])
        np.add.at(self._visits, states, np.diff(np.r_[first, moves.step[flipped], until + 1]))
        return VisitCounts(until, self._visits[self._masks])
