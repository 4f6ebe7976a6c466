"""Conditions to run a chain to. Each finds the first step, in some proposals, that meets it."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kernel.chains.worm.proposals import Proposals
from kernel.debugger.abilities import Timeline
from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph
from kernel.graphs.pairs import separation
from kernel.machine.arrays import Flags
from kernel.text.inputs import whole_number

_LONGEST_STRETCH = 2**17


class Breakpoint(NamedTuple):
    """`steps_met` is given consecutive stretches, each with the step at which it ends."""

    steps_met: Callable[[Proposals, int], list[int]]
    look_back: int = 0


def _on_a_flip(condition: Callable[[Proposals], Flags]) -> Breakpoint:
    return Breakpoint(
        lambda moves, _: moves.step[(moves.change != 0) & condition(moves)][:1].tolist()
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
    return Breakpoint(lambda _, until: [step] if step <= until else [])


class Condition(NamedTuple):
    label: str
    needs: str  # what its text is; empty if it takes none
    make: Callable[[Graph, str], Breakpoint]


CONDITIONS = {
    "closes": Condition("the worm closes", "", _closes),
    "reaches": Condition("an end reaches vertex…", "vertex", _reaches),
    "flips": Condition("this edge flips…", "u v", _flips),
    "apart": Condition("the ends are over d apart…", "d", _apart),
    "open": Condition("it has been open t steps…", "t", _open_for),
    "step": Condition("step N…", "N", _at_step),
}


class Search:
    """A run toward a breakpoint, a little at a time, so that it can be stopped."""

    def __init__(self, timeline: Timeline, breakpoint: Breakpoint) -> None:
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
            met = [s for s in self._breakpoint.steps_met(moves, timeline.step) if s > self._after]
            if met or timeline.step >= goal or self.exhausted:
                return met[0] if met else None
