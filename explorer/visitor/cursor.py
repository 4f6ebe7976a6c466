"""The chain on show: where it stands, its latest moves, and the debugger's questions about it."""

import math
import time
from collections import deque

from explorer.visitor.snapshot import Inspection, Picture
from kernel.chains import Move, Walk, worm_rule
from kernel.debugger import (
    Breakpoint,
    ChainTimeline,
    Explainer,
    Profile,
    Search,
    Summary,
    Timeline,
    TraceTimeline,
)

REPORTED_STEPS = 64
_FADING_FLIPS = 12
_LOGGED_STEPS = 40
_SHORT_STRETCH = 2**16
_FIRST_PROFILE_STEPS = 2**19
_PROFILE_STEPS_PER_SECOND = 10**6
_SUMMARY_SECONDS = 0.7


class Cursor:
    def __init__(self, start: Walk, beta: float) -> None:
        self.chain = ChainTimeline(start)
        self._graph, self._beta = start.graph, beta
        self.follow(None)

    def follow(self, trace: TraceTimeline | None) -> None:
        """Show a trace, or with None go back to our own chain."""
        self.timeline: Timeline = trace or self.chain
        worms = self.chain.worms
        rule = worm_rule(self._graph, math.tanh(self._beta)) if trace else worms.rule
        self._explainer = Explainer(self._graph, self._beta, rule, None if trace else worms.pin)
        self._moves: deque[Move] = deque(maxlen=REPORTED_STEPS)
        self._flips: deque[Move] = deque(maxlen=_FADING_FLIPS)
        self._furthest = 0
        self._profile: Profile | None = None
        self._summary: Summary | None = None
        self._summarised_at = 0.0
        self._search: Search | None = None
        self._outcome = ""
        self.go_to(self.timeline.step)

    @property
    def step(self) -> int:
        return self.timeline.step

    @property
    def on_chain(self) -> bool:
        return self.timeline is self.chain

    @property
    def searching(self) -> bool:
        return self._search is not None

    def advance(self, steps: int) -> None:
        moves = self.timeline.advance(steps, report=REPORTED_STEPS)
        if moves and self._moves and moves[0].step != self._moves[-1].step + 1:
            self._forget_moves()
        self._moves.extend(moves)
        self._flips.extend(move for move in moves if move.accepted)
        self.allow(self.step)

    def go_to(self, step: int) -> None:
        """Any step up to the furthest one seen, or of the whole trace."""
        step = max(0, min(step, self.timeline.last or max(self._furthest, self.step)))
        self.timeline.seek(max(0, step - REPORTED_STEPS))
        self._forget_moves()
        self.advance(step - self.step)

    def allow(self, step: int) -> None:
        """Count that step as seen."""
        self._furthest = max(self._furthest, step)

    def seek_breakpoint(self, breakpoint: Breakpoint) -> None:
        self._search, self._outcome = Search(self.timeline, breakpoint), ""

    def search(self, seconds: float) -> None:
        deadline = time.perf_counter() + seconds
        self._forget_moves()
        while (search := self._search) and time.perf_counter() < deadline:
            met = search.run(_SHORT_STRETCH)
            if met is not None or search.exhausted:
                self._search = None
                self._outcome = "The trace ended first." if met is None else f"Met at step {met:,}."
                self.go_to(self.step if met is None else met)

    def stop_searching(self) -> None:
        if self._search:
            self._search, self._outcome = None, "Stopped before it was met."
            self.go_to(self.step)

    def twin(self) -> Timeline:
        """The history on show at the same step, to be moved independently."""
        if self.on_chain:
            return ChainTimeline(self.chain)
        twin = self.timeline.from_the_start()
        twin.seek(self.step)
        return twin

    def picture(self) -> Picture:
        if self._moves and self._moves[-1].step != self.step:  # it has leapt past them
            self._forget_moves()
        timeline, move = self.timeline, self._moves[-1] if self._moves else None
        return Picture(timeline.step, timeline.occupied, timeline.ends, tuple(self._flips), move)

    def inspect(self, picture: Picture, seconds_played: float) -> Inspection:
        """The profile goes far past the picture, since a few hundred steps would show nothing."""
        if self._profile is None:
            self._profile = Profile(self._graph, self.timeline)
            self._profile.extend(_FIRST_PROFILE_STEPS)
        self._profile.extend(int(seconds_played * _PROFILE_STEPS_PER_SECOND))
        stale = self._summary is None or self._summary.steps != self._profile.steps
        if self._summary is None or (
            stale and time.monotonic() > self._summarised_at + _SUMMARY_SECONDS
        ):
            self._summary, self._summarised_at = self._profile.summary(), time.monotonic()
        return Inspection(
            furthest=self.timeline.last or max(self._furthest, self.step),
            log=tuple(self._moves)[-_LOGGED_STEPS:],
            explainer=self._explainer,
            options=self._explainer.options(picture.occupied, picture.ends),
            profile=self._summary,
            searching=self.searching,
            outcome=self._outcome,
        )

    def _forget_moves(self) -> None:
        self._moves.clear()
        self._flips.clear()
