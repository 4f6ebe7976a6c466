"""The numbers behind a move: what can happen next, and the two sides of detailed balance."""

import math
from typing import NamedTuple

import numpy as np

from kernel.chains.worm.proposals import Proposals
from kernel.chains.worm.rule import Rule
from kernel.chains.worm.walk import Move, MoveKind, acceptance
from kernel.machine.arrays import Flags, Floats, Integers
from kernel.model.ising import Model

_REVERSE = {
    MoveKind.OPEN: MoveKind.CLOSE,
    MoveKind.CLOSE: MoveKind.OPEN,
    MoveKind.SHIFT: MoveKind.SHIFT,
}
_ROUNDING = 1e-9


class Options(NamedTuple):
    """The chance that the next step flips each of these edges, and that it flips none."""

    edges: Integers
    chances: Floats
    stay: float


class Balance(NamedTuple):
    """π(A)·P(A→A′) against π(A′)·P(A′→A), both over π(A), with π the true Ising weights."""

    degrees: tuple[int, int]
    forward: float
    weight_ratio: float
    backward: float

    @property
    def reverse_flow(self) -> float:
        return self.weight_ratio * self.backward

    @property
    def holds(self) -> bool:
        return math.isclose(self.forward, self.reverse_flow, rel_tol=_ROUNDING)


class Explainer:
    """Explains the chain that `rule` and `pin` describe, faulty or not."""

    def __init__(self, model: Model, rule: Rule, pin: int | None = None) -> None:
        self.x = model.x
        self.rule_x = float(rule.odds[0])
        self._graph, self._rule, self._pin = model.graph, rule, pin

    def uses_degrees(self, move: Move) -> bool:
        """False if the rule in use leaves out a degree ratio that the move should have."""
        return all(self._rule.degrees[w] == self._graph.degrees[w] for w in (move.u, move.v))

    def options(self, occupied: Flags, ends: tuple[int, ...] | None) -> Options:
        graph = self._graph
        if not ends:
            edges = np.arange(graph.m)
            u, v = graph.edges.T
            chances = self._chance(MoveKind.OPEN, u, v, ~occupied)
        else:
            parts = []
            for end, far in (ends, ends[::-1]):
                v, edge = graph.arcs_from(end).T
                adds = ~occupied[edge]
                closing, shifting = (
                    self._chance(k, end, v, adds) for k in (MoveKind.CLOSE, MoveKind.SHIFT)
                )
                # The edge between the ends is met twice, and its chance already counts both.
                parts.append((edge, np.where(v == far, closing * (end < far), shifting)))
            edges, chances = (np.concatenate(column) for column in zip(*parts, strict=True))
        return Options(edges[chances > 0], chances[chances > 0], 1 - float(chances.sum()))

    def balance(self, move: Move) -> Balance:
        graph, (u, v) = self._graph, (move.u, move.v)
        return Balance(
            degrees=(int(graph.degrees[u]), int(graph.degrees[v])),
            forward=float(self._chance(move.kind, u, v, move.adds)),
            weight_ratio=self._weight_ratio(move.kind, move.adds),
            backward=float(self._chance(_REVERSE[move.kind], v, u, not move.adds)),
        )

    def unbalanced(self, moves: Proposals) -> Flags:
        """Which fail detailed balance. A rejected one may have been either, so both must fail."""
        opens, closes = moves.mover == moves.other, moves.target == moves.other
        kinds = {MoveKind.OPEN: opens, MoveKind.CLOSE: closes, MoveKind.SHIFT: ~opens & ~closes}
        fails = np.ones(len(opens), bool)
        for kind, chosen in kinds.items():
            u, v = moves.mover[chosen], moves.target[chosen]
            for adds, other_way in ((True, -1), (False, 1)):
                forward = self._chance(kind, u, v, adds)
                back = self._weight_ratio(kind, adds) * self._chance(_REVERSE[kind], v, u, not adds)
                differ = np.abs(forward - back) > _ROUNDING * np.maximum(forward, back)
                fails[chosen] &= differ | (moves.change[chosen] == other_way)
        return fails

    def _weight_ratio(self, kind: MoveKind, adds: bool) -> float:
        n = self._graph.n
        psi = {MoveKind.OPEN: 2 / n, MoveKind.CLOSE: n / 2, MoveKind.SHIFT: 1.0}[kind]
        return psi * (self.x if adds else 1 / self.x)

    def _chance(
        self, kind: MoveKind, u: Integers | int, v: Integers | int, adds: Flags | bool
    ) -> Floats:
        """P(A → A △ uv): not holding, choosing the end and the neighbour, and accepting."""
        degrees, pin = self._graph.degrees, self._pin
        proposed: Floats = np.zeros(())
        for end in (u,) if kind is MoveKind.SHIFT else (u, v):
            if pin is None:
                chosen = np.asarray(1 / self._graph.n if kind is MoveKind.OPEN else 1 / 2)
            else:
                chosen = np.equal(end, pin) == (kind is MoveKind.OPEN)
            proposed = proposed + chosen / (2 * degrees[end])
        return proposed * acceptance(self._rule, kind, u, v, adds)
