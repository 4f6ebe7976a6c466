"""One chain of the paper's worm, followed move by move."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from kernel.chains.worm.rule import CHUNK, LANES, WORD, Rule, Worms, note_luck
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Floats, Integers


class MoveKind(Enum):
    """What a step of the worm does."""

    HOLD = "hold"
    OPEN = "open"
    SHIFT = "shift"
    CLOSE = "close"


@dataclass(frozen=True)
class Move:
    """What the compiled kernel did at a step: end u proposed to flip the edge to v.

    `draw` is NaN for a step that was read from a trace.
    """

    step: int
    kind: MoveKind = MoveKind.HOLD
    u: int = -1
    v: int = -1
    edge: int = -1
    adds: bool = False
    accepted: bool = False
    chance: float = 0.0
    draw: float = 0.0


def kind_of(mover: int, other: int, target: int) -> MoveKind:
    return (
        MoveKind.OPEN if mover == other else MoveKind.CLOSE if target == other else MoveKind.SHIFT
    )


def acceptance(
    rule: Rule, kind: MoveKind, u: Integers | int, v: Integers | int, adds: Flags | bool
) -> Floats:
    """The chance that the kernel compares its draw with, for showing to people."""
    odds = np.where(adds, rule.odds[0], rule.odds[1] if kind is MoveKind.SHIFT else 1.0)
    ratio = rule.degrees[u] / rule.degrees[v] if kind is MoveKind.SHIFT else 1.0
    return np.asarray(np.minimum(1.0, odds * ratio))


class Walk:
    """Follows a copy of a batch's first chain, which it can move without the rest."""

    def __init__(self, graph: Graph, worms: Worms) -> None:
        self.graph = graph
        self.worms = worms.first_chain()

    @property
    def step(self) -> int:
        return self.worms.step

    @property
    def occupied(self) -> Flags:
        return self.worms.occupied[::LANES].astype(bool)

    @property
    def ends(self) -> tuple[int, int] | None:
        """The two odd vertices, or None while the worm is closed."""
        head, tail = (int(self.worms.states[end][0]) for end in ("head", "tail"))
        return None if head == tail else (head, tail)

    def advance(self, steps: int, report: int = 0) -> list[Move]:
        """Take `steps` steps, and describe the last `report` of them."""
        until = self.step + steps
        self.worms.advance(max(self.step, until - report))
        moves: list[Move] = []
        while (first := self.step) < until:
            self.worms.advance(min(until, first - first % CHUNK + CHUNK))
            moves += self._read_log(first)
        return moves

    def _read_log(self, first: int) -> list[Move]:
        log, rule = self.worms.logs[0], self.worms.rule
        count = int(log["count"])
        note_luck(self.worms.states[0], log)
        mover, other, target, edge, edges, luck = (
            log[name][: count + 1].tolist()
            for name in ("mover", "other", "target", "edge", "edges", "luck")
        )
        # Undo the flips, last first, to learn what each proposal found on its edge.
        found: dict[int, bool] = {}
        proposals = []
        for i in reversed(range(count)):
            u, v, accepted = mover[i], target[i], edges[i + 1] != edges[i]
            after = found.get(edge[i], bool(self.worms.occupied[edge[i] * LANES]))
            was = found[edge[i]] = after != accepted
            kind = kind_of(u, other[i], v)
            chance = float(acceptance(rule, kind, u, v, not was))
            proposals.append((kind, u, v, edge[i], not was, accepted, chance, luck[i]))
        coins = log["coins"].tolist()
        return [
            Move(step + 1, *proposals.pop())
            if coins[step % CHUNK // WORD] >> step % WORD & 1
            else Move(step + 1)
            for step in range(first, self.step)
        ]
