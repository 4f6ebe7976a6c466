"""Somebody's trace, as a timeline. It holds only the flips, so every other step is a hold."""

import copy
import math

import numpy as np

from kernel.chains.protocol import ChainState
from kernel.chains.worm.proposals import Proposals
from kernel.chains.worm.rule import worm_rule
from kernel.chains.worm.walk import Move, acceptance, kind_of
from kernel.debugger.explain import Explainer
from kernel.machine.arrays import Flags, Integers, Word
from kernel.machine.jit import compiled
from kernel.model.ising import Model
from kernel.runs.run import Run
from kernel.theory.bounds import bounds


class TraceTimeline:
    """`steps` and `edges` are legal flips from the edges `start`. Chances are those of our rule."""

    flips_only = True
    bounds = staticmethod(bounds)

    def __init__(
        self,
        model: Model,
        steps: Integers,
        edges: Integers,
        start: Integers | None = None,
    ) -> None:
        self.model, self.graph = model, model.graph
        self.step = 0
        self.last = int(steps[-1]) if len(steps) else 0
        self._rule = worm_rule(model)
        self._steps, self._edges = steps, edges
        self._start = np.zeros(model.graph.m, bool)
        self._start[[] if start is None else start] = True
        self._occupied = self._start.copy()

    @property
    def occupied(self) -> Flags:
        return self._occupied.copy()

    @property
    def ends(self) -> tuple[int, int] | None:
        odd = np.flatnonzero(np.bincount(self.graph.edges[self._occupied].ravel()) % 2)
        return (int(odd[0]), int(odd[1])) if len(odd) else None

    def look(self) -> ChainState:
        return ChainState(self.occupied, self.ends or ())

    def explainer(self, model: Model) -> Explainer:
        return Explainer(model, self._rule)

    def remember(self, run: Run) -> None:
        """Any step is cheap already."""

    def jump_to(self, run: Run) -> None:
        self.seek(run.step)

    def seek(self, step: int) -> None:
        step = min(step, self.last)
        flipped = self._edges[self._rows(*sorted((self.step, step)))]
        self._occupied ^= np.bincount(flipped, minlength=self.graph.m) % 2 == 1
        self.step = step

    def advance(self, steps: int, report: int = 0) -> list[Move]:
        until = min(self.step + steps, self.last)
        self.seek(max(self.step, until - report))
        moves = {step: Move(step, draw=math.nan) for step in range(self.step + 1, until + 1)}
        for step, u, other, v, edge, change in np.transpose(self.proposals(until)).tolist():
            kind = kind_of(u, other, v)
            chance = float(acceptance(self._rule, kind, u, v, change > 0))
            moves[step] = Move(step, kind, u, v, edge, change > 0, True, chance, math.nan)
        return list(moves.values())

    def proposals(self, until: int) -> Proposals:
        until = min(until, self.last)
        rows = self._rows(self.step, until)
        edges = np.array(self._edges[rows], np.int64)
        head, tail = self.ends or (0, 0)
        mover, other, target, change = _follow(self.graph.edges, edges, self._occupied, head, tail)
        self.step = until
        return Proposals(np.array(self._steps[rows], np.int64), mover, other, target, edges, change)

    def from_the_start(self) -> "TraceTimeline":
        twin = copy.copy(self)
        twin.step, twin._occupied = 0, self._start.copy()
        return twin

    def twin(self) -> "TraceTimeline":
        twin = self.from_the_start()
        twin.seek(self.step)
        return twin

    def _rows(self, after: int, until: int) -> slice:
        return slice(*np.searchsorted(self._steps, (after, until), side="right"))


@compiled
def _follow(ends: Integers, edges: Integers, occupied: Flags, head: Word, tail: Word) -> Integers:
    """Make the flips, working out which end moved in each."""
    rows = np.empty((4, len(edges)), np.int64)
    for i, edge in enumerate(edges):
        a, b = np.int64(ends[edge, 0]), np.int64(ends[edge, 1])
        if head == tail:
            head = tail = a
        elif head != a and head != b:
            head, tail = tail, head
        rows[0, i], rows[1, i], rows[2, i] = head, tail, a + b - head
        rows[3, i] = -1 if occupied[edge] else 1
        occupied[edge] = not occupied[edge]
        head = a + b - head
    return rows
