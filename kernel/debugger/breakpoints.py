"""Conditions to run a chain to. Each finds the first step, in some proposals, that meets it."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kernel.chains.worm.proposals import Proposals
from kernel.debugger.abilities import Chain, Compares, Rewinds, Timeline
from kernel.debugger.changes import Change
from kernel.debugger.explain import Explainer
from kernel.debugger.explain_spins import SpinExplainer
from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph
from kernel.graphs.pairs import separation
from kernel.machine.arrays import Flags
from kernel.text.inputs import whole_number

_LONGEST_STRETCH = 2**17
# A rule that is in balance would be searched for ever.
_STEPS_IN_BALANCE, _SINGLE_STEPS_IN_BALANCE = 10**6, 2000
_UNKNOWN_CHANCES = (
    "One move's detailed balance is known only for our own worm, Glauber and Wolff, as other "
    "chains and traces do not tell their chances."
)


class Breakpoint(NamedTuple):
    """`steps_met` is given consecutive stretches, each with the step at which it ends.

    A chain that lists no proposals is asked for `change_met` after each step, or run to `step`.
    """

    steps_met: Callable[[Proposals, int], list[int]]
    look_back: int = 0
    change_met: Callable[[Change], bool] | None = None
    step: int | None = None
    unbalanced_only: bool = False  # whether it is shown just the moves that fail detailed balance


def _on_a_flip(condition: Callable[[Proposals], Flags]) -> Breakpoint:
    return Breakpoint(
        lambda moves, _: moves.step[(moves.change != 0) & condition(moves)][:1].tolist()
    )


def _next_flip(_graph: Graph, _text: str) -> Breakpoint:
    return _on_a_flip(lambda moves: moves.change != 0)._replace(
        change_met=lambda change: any(map(len, (change.flipped, change.added, change.removed)))
    )


def _balance_fails(_graph: Graph, _text: str) -> Breakpoint:
    return Breakpoint(
        lambda moves, _: moves.step[:1].tolist(), change_met=lambda _: True, unbalanced_only=True
    )


def _closes(_graph: Graph, _text: str) -> Breakpoint:
    return _on_a_flip(lambda moves: moves.target == moves.other)


def _reaches(graph: Graph, text: str) -> Breakpoint:
    v = graph.index(text)
    return _on_a_flip(lambda m: (m.target == v) | ((m.mover == v) & (m.other == v)))


def _flips(graph: Graph, text: str) -> Breakpoint:
    # Names may hold the separators themselves, so every place to split is tried.
    for separator in re.finditer(r"[\s,;–-]", text[:500]):
        try:
            u, v = (
                graph.index(part.strip(" ,"))
                for part in (text[: separator.start()], text[separator.end() :])
            )
        except InputError:
            continue
        if (edge := graph.edge_between(u, v)) is None:
            raise InputError(
                f"No edge joins {quoted(graph.label(u))} and {quoted(graph.label(v))}."
            )
        return _on_a_flip(lambda moves, wanted=edge: moves.edge == wanted)  # type: ignore[misc]
    raise InputError(f"An edge is two of the graph's vertices, as in '0 1'; got {quoted(text)}.")


def _apart(graph: Graph, text: str) -> Breakpoint:
    distance, distances = whole_number(text, "The distance"), separation(graph)
    return _on_a_flip(lambda moves: distances.classes(moves.target, moves.other) > distance)


def _open_for(_graph: Graph, text: str) -> Breakpoint:
    length = whole_number(text, "The number of steps", low=1)
    pending = np.zeros(0, np.int64)  # the opening of an excursion that is still under way

    def steps_met(moves: Proposals, until: int) -> list[int]:
        nonlocal pending
        flipped = moves.change != 0
        openings = np.concatenate((pending, moves.step[flipped & (moves.mover == moves.other)]))
        closings = np.append(moves.step[flipped & (moves.target == moves.other)], until + 1)
        ends = closings[np.searchsorted(closings, openings)]
        pending = openings[(ends > until) & (openings + length > until)]
        return list((openings + length)[openings + length < ends].tolist())

    return Breakpoint(steps_met, look_back=length + 1)


def _at_step(_graph: Graph, text: str) -> Breakpoint:
    step = whole_number(text.replace(",", ""), "The step")
    return Breakpoint(lambda _, until: [step] if step <= until else [], step=step)


class Condition(NamedTuple):
    label: str
    needs: str  # what its text is; empty if it takes none
    make: Callable[[Graph, str], Breakpoint]
    of_a_worm: bool = True


CONDITIONS = {
    "closes": Condition("the worm closes", "", _closes),
    "flip": Condition("the next flip", "", _next_flip, of_a_worm=False),
    "balance": Condition("detailed balance fails", "", _balance_fails, of_a_worm=False),
    "reaches": Condition("an end reaches vertex…", "vertex", _reaches),
    "flips": Condition("this edge flips…", "u v", _flips),
    "apart": Condition("the ends are over d apart…", "d", _apart),
    "open": Condition("it has been open t steps…", "t", _open_for),
    "step": Condition("step N…", "N", _at_step, of_a_worm=False),
}


class Search:
    """A run toward a breakpoint, a little at a time, so that it can be stopped."""

    def __init__(
        self, timeline: Timeline, breakpoint: Breakpoint, explainer: Explainer | None = None
    ) -> None:
        if breakpoint.unbalanced_only and (explainer is None or timeline.flips_only):
            raise InputError(_UNKNOWN_CHANCES)
        self._explainer = explainer if breakpoint.unbalanced_only else None
        self.start, self.patience = timeline.step, _STEPS_IN_BALANCE if self._explainer else None
        self._timeline, self._breakpoint = timeline, breakpoint
        self._after = timeline.step if breakpoint.look_back else -1
        timeline.seek(max(0, timeline.step - breakpoint.look_back))

    @property
    def exhausted(self) -> bool:
        return self._timeline.step == self._timeline.last

    def run(self, steps: int) -> int | None:
        """Look that far ahead. Returns the step that meets the condition, which may be passed."""
        timeline, goal = self._timeline, self._timeline.step + steps
        while True:
            moves = timeline.proposals(min(goal, timeline.step + _LONGEST_STRETCH))
            if self._explainer:
                moves = Proposals(*np.array(moves)[:, self._explainer.unbalanced(moves)])
            met = [s for s in self._breakpoint.steps_met(moves, timeline.step) if s > self._after]
            if met or timeline.step >= goal or self.exhausted:
                return met[0] if met else None


class StepSearch:
    """The same for a chain that lists no proposals, and so is looked at after every step."""

    def __init__(
        self, chain: Chain, breakpoint: Breakpoint, explainer: SpinExplainer | None, leap: int
    ) -> None:
        """`leap` is how many steps it can take in a moment, unwatched."""
        if breakpoint.change_met is None and breakpoint.step is None:
            raise InputError("That breakpoint is for the paper's worm, and another is running.")
        if breakpoint.unbalanced_only and explainer is None:
            raise InputError(_UNKNOWN_CHANCES)
        passed = breakpoint.step is not None and breakpoint.step < chain.step
        if passed and not isinstance(chain, Rewinds):
            raise InputError("This chain cannot be rewound.")
        self._chain, self._breakpoint, self._leap = chain, breakpoint, leap
        self._explainer = explainer if breakpoint.unbalanced_only else None
        self.start = chain.step
        self.patience = _SINGLE_STEPS_IN_BALANCE if self._explainer else None

    @property
    def exhausted(self) -> bool:
        return self._chain.step == self._chain.last

    def run(self, steps: int) -> int | None:
        """Look a little way ahead, and no further than that."""
        chain, wanted, met = self._chain, self._breakpoint.step, self._breakpoint.change_met
        if wanted is not None:
            chain.advance(max(0, min(wanted - chain.step, steps, self._leap)))
            return wanted if wanted <= chain.step else None
        before = chain.step
        chain.advance(1, report=1)
        change = chain.change if isinstance(chain, Compares) and chain.step > before else None
        if change is None or met is None or not met(change):
            return None
        if self._explainer and self._explainer.flip(np.asarray(chain.look().spins), change).holds:
            return None
        return change.step
