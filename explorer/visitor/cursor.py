"""The chain on show: where it stands, its latest moves, and the debugger's questions about it."""

import time
from collections import deque

import numpy as np

from explorer.visitor.snapshot import Inspection, Picture, SearchState
from kernel import InputError
from kernel.chains import ChainState, Move
from kernel.debugger import (
    Breakpoint,
    Compares,
    Profile,
    ProfileSummary,
    Rewinds,
    SamplerDisplay,
    Search,
    SpinExplainer,
    StepSearch,
    Timeline,
    first_chain,
)
from kernel.runs import Run

_REPORTED_STEPS = 64
_FADING_FLIPS = 12
_LOGGED_STEPS = 40
_SHORT_STRETCH = 50_000
_LEAPS_PER_STRIDE = 8
_FIRST_PROFILE_STEPS = 2**19
_PROFILE_STEPS_PER_SECOND = 10**6
_SUMMARY_SECONDS = 0.7


class Cursor:
    """`replay` and `timeline` are the chain again, if it has those abilities."""

    def __init__(self, run: Run, display: SamplerDisplay) -> None:
        self.chain = chain = first_chain(run)
        self.replay = chain if isinstance(chain, Rewinds) else None
        self.timeline = chain if isinstance(chain, Timeline) else None
        self._compared = chain if isinstance(chain, Compares) else None
        self.reported = 1 if self._compared else _REPORTED_STEPS
        self._graph, self.display = run.graph, display
        self._explainer = self.timeline.explainer(run.model) if self.timeline else None
        self.spin_explainer = SpinExplainer.of(run)
        self._leap = max(1, run.sampler.stride // _LEAPS_PER_STRIDE)
        self._moves: deque[Move] = deque(maxlen=_REPORTED_STEPS)
        self._flips: deque[Move] = deque(maxlen=_FADING_FLIPS)
        self._trail: deque[tuple[int, bool]] = deque(maxlen=_FADING_FLIPS)
        self._furthest = 0
        self._profile: Profile | None = None
        self._summary: ProfileSummary | None = None
        self._summarised_at = 0.0
        self._search: Search | StepSearch | None = None
        self._outcome = ""

    @property
    def step(self) -> int:
        return self.chain.step

    @property
    def furthest(self) -> int:
        """The furthest step seen, or the last of a trace."""
        return max(self._furthest, self.step, self.chain.last or 0)

    @property
    def searching(self) -> bool:
        return self._search is not None

    @property
    def search_state(self) -> SearchState:
        return SearchState(self.searching, self._outcome)

    def advance(self, steps: int) -> None:
        before = self.chain.look() if self._compared else None
        moves = self.chain.advance(steps, report=self.reported)
        if moves and self._moves and moves[0].step != self._moves[-1].step + 1:
            self._forget_moves()
        self._moves.extend(moves)
        self._flips.extend(move for move in moves if move.accepted)
        self._trail.extend((move.edge, move.adds) for move in moves if move.accepted)
        if before:
            self._extend_trail(before, self.chain.look())
        self.allow(self.step)

    def jump_to(self, run: Run) -> None:
        if self.replay and self.step < run.step:
            self.replay.jump_to(run)
            self._forget_moves()

    def go_to(self, step: int) -> None:
        if self.replay is None:
            if step != self.step:
                raise InputError("This chain cannot be rewound.")
            return
        step = max(0, min(step, self.furthest))
        self.replay.seek(max(0, step - self.reported))
        self._forget_moves()
        self.advance(max(0, step - self.step))
        if self.step > step:
            self._outcome = f"Step {step:,} is no longer kept, so it went to step {self.step:,}."

    def allow(self, step: int) -> None:
        """Count that step as seen."""
        self._furthest = max(self._furthest, step)

    def seek_breakpoint(self, breakpoint: Breakpoint) -> None:
        if self.timeline:
            self._search = Search(self.timeline, breakpoint, self._explainer)
        else:
            self._search = StepSearch(self.chain, breakpoint, self.spin_explainer, self._leap)
        self._outcome = ""

    def search(self, seconds: float) -> None:
        deadline = time.perf_counter() + seconds
        self._forget_moves()
        while (search := self._search) and time.perf_counter() < deadline:
            before, met = self.step, search.run(_SHORT_STRETCH)
            if met is not None or search.exhausted:
                self._search = None
                ended = f"The {'trace' if self.timeline else 'chain'} ended first."
                self._outcome = ended if met is None else f"Met at step {met:,}."
                self.go_to(self.step if met is None else met)
            elif search.patience and self.step >= search.start + search.patience:
                self._search = None
                self._outcome = f"It holds at every move of the next {search.patience:,} steps."
                self.go_to(search.start)
            elif self.step == before:  # its next states have not come yet
                return

    def stop_searching(self) -> None:
        if self._search:
            self._search, self._outcome = None, "Stopped before it was met."
            self.go_to(self.step)

    def picture(self) -> Picture:
        if self._moves and self._moves[-1].step != self.step:  # it has leapt past them
            self._forget_moves()
        look, move = self.chain.look(), self._moves[-1] if self._moves else None
        occupied = np.zeros(self._graph.m, bool) if look.occupied is None else look.occupied
        return Picture(
            self.step,
            occupied,
            look.ends,
            look.spins,
            tuple(self._flips),
            move,
            self._compared.change if self._compared else None,
            tuple(self._trail),
            look.occupied is not None,
            self.display,
        )

    def inspect(self, picture: Picture, seconds_played: float) -> Inspection | None:
        """The profile goes far past the picture, since a few hundred steps would show nothing."""
        if self.timeline is None or self._explainer is None:
            return None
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
            log=tuple(self._moves)[-_LOGGED_STEPS:],
            explainer=self._explainer,
            flips_only=self.timeline.flips_only,
            options=self._explainer.options(picture.occupied, picture.ends),
            profile=self._summary,
        )

    def _extend_trail(self, before: ChainState, after: ChainState) -> None:
        """Edges that come with spins are drawn afresh at each step, and leave no trail."""
        if before.occupied is None or after.occupied is None or after.spins is not None:
            return
        flipped = np.flatnonzero(before.occupied != after.occupied)
        if len(flipped) > _FADING_FLIPS:
            self._trail.clear()
        else:
            self._trail.extend(zip(flipped.tolist(), after.occupied[flipped].tolist(), strict=True))

    def _forget_moves(self) -> None:
        self._trail.clear()
        self._moves.clear()
        self._flips.clear()
