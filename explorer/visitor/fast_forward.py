"""The three ways in which a run goes at full speed: to a step, past its burn-in, or to an error."""

import math

from explorer.visitor.snapshot import CountStarts, Goal, Moment
from explorer.visitor.track import Track
from kernel.runs import ErrorGoal

_READING_GROWTH = 1.6
_READINGS_IN_A_LEAP = 1000  # at the most


class FastForward:
    """The goal toward which a run goes at full speed.

    It outlasts any one track, and so is handed the one on show.
    `affordable` is how many steps of each chain a frame may take.
    """

    def __init__(self) -> None:
        self.burning_in = False
        self._equilibrium = False
        self._burn_in_progress = 0.0
        self._skip_from = self._skip_to = 0
        self._rewind_to: int | None = None
        self._restarts = CountStarts()  # that lie on the way
        self._goal: ErrorGoal | None = None
        self._goal_met = False

    @property
    def seeks_goal(self) -> bool:
        """Unlike the other two, a goal waits while the page is paused."""
        return self._goal is not None and not self._goal_met

    def under_way(self, track: Track) -> bool:
        return self._seeks_step(track) or track.cursor.searching or self.burning_in

    def progress(self, track: Track) -> float | None:
        """The share that is done, unless it waits for a breakpoint or for nothing."""
        if self._skipping(track):
            return max(0, track.run.step - self._skip_from) / (self._skip_to - self._skip_from)
        if self._lead_left(track):
            return track.cursor.step / (track.cursor.step + self._lead_left(track))
        return self._burn_in_progress if self.burning_in else None

    def destination(self, track: Track) -> Moment:
        if not self._seeks_step(track):
            return Moment(track.cursor.step, track.run.step, track.counted_from)
        picture = self._skip_to if self._rewind_to is None else self._rewind_to
        starts = CountStarts(*map(max, track.counted_from, self._restarts))
        return Moment(picture, max(self._skip_to, track.run.step), starts)

    def goal(self, track: Track, share: float) -> Goal | None:
        """`share` is of a core."""
        if (goal := self._goal) is None:
            return None
        left = goal.forecast and (goal.forecast - track.run.step) / (track.rate * share)
        return Goal(goal.rel_error, self._goal_met, left, goal.failure)

    def skip(self, track: Track) -> bool:
        """Returns False if the estimates have reached the end already."""
        self._skip_from = track.run.step
        self._skip_to = track.within(max(self._skip_to, track.run.step) + track.tempo.leap)
        return self._skip_to != track.run.step

    def replay(self, track: Track, step: int | None, estimates: int, starts: CountStarts) -> None:
        """Take the run to `estimates`, restarting its counts on the way, and then the picture."""
        self._skip_from, self._skip_to = 0, estimates
        self._rewind_to, self._restarts = step, starts
        if step is not None:  # it says where the picture starts
            self._equilibrium, self.burning_in = True, False
        self._arrive_if_there(track)

    def retrace(self, old: Track) -> None:
        """Give up all else, and take the next track as far as the old one has gone or would go."""
        estimates, step = max(old.run.step, self._skip_to), self._rewind_to
        self.stop(old)
        self._skip_to, self._rewind_to = estimates, old.cursor.step if step is None else step

    def start_in_equilibrium(self, wanted: bool, needed: bool) -> None:
        """Once for each time that it is newly wanted."""
        if wanted != self._equilibrium:
            self._equilibrium, self.burning_in = wanted, wanted and needed
            self._burn_in_progress = 0.0

    def run_until(self, track: Track, rel_error: float) -> None:
        self._goal, self._goal_met = ErrorGoal(rel_error, track.run), False

    def forget_goal(self) -> None:
        self._goal = None

    def stop(self, track: Track) -> None:
        self._skip_from = self._skip_to = 0
        self._rewind_to, self._restarts, self._goal = None, CountStarts(), None
        self.burning_in = False
        track.cursor.stop_searching()

    def cut_short(self, track: Track) -> None:
        """Its chain has ended."""
        if self.under_way(track):
            self._skip_to, self.burning_in = track.within(self._skip_to), False
            self._arrive_if_there(track)

    def advance(self, track: Track, affordable: int) -> None:
        if self._skipping(track):
            self._skip_further(track, affordable)
        elif lead := self._lead_left(track):
            track.cursor.advance(min(affordable, lead))
        else:
            self._burn_in_further(track, affordable)
        self._arrive_if_there(track)

    def approach_goal(self, track: Track, affordable: int) -> bool:
        """Returns True once it is met, or cannot be."""
        goal, run = self._goal, track.run
        assert goal is not None
        track.catch_up(max(0, min(affordable, goal.next_check - run.step)))
        if run.step >= goal.next_check:
            self._goal_met = goal.check(run, run.analyse(track.burn_in))
        if not self._goal_met and run.step == track.cursor.chain.last:
            self._goal_met, goal.failure = True, f"The {track.noun} ended first."
        return self._goal_met

    def _skipping(self, track: Track) -> bool:
        return track.run.step < self._skip_to

    def _lead_left(self, track: Track) -> int:
        """The steps that the picture has yet to take beyond the run."""
        goal = min(track.within(self._rewind_to or 0), track.latest)
        return int(max(0, goal - max(track.cursor.step, track.run.step)))

    def _seeks_step(self, track: Track) -> bool:
        return self._skipping(track) or self._lead_left(track) > 0

    def _skip_further(self, track: Track, affordable: int) -> None:
        """Stops for the plots' readings on the way, even if the browser is too busy for frames."""
        run = track.run
        last = track.statistics.result.steps // run.chains if track.statistics else 0
        shortest = max(1, self._skip_to // 100, track.tempo.leap // _READINGS_IN_A_LEAP)
        reading = max(int(_READING_GROWTH * last), last + shortest)
        pair, colour = (start if start > run.step else math.inf for start in self._restarts)
        stop = int(min(reading, self._skip_to, pair, colour))
        track.catch_up(max(0, min(affordable, stop - run.step)))
        if run.step == pair:
            track.follow_pair(run.pairs[0])
        if run.step == colour:
            track.colour(track.coloured)
        if run.step >= reading:
            track.analyse()

    def _burn_in_further(self, track: Track, affordable: int) -> None:
        """It judges at fixed steps, four to a doubling, so that the clock has no say."""
        run = track.run
        spacing = 1 << max(0, run.step.bit_length() - 3)
        check = (run.step // spacing + 1) * spacing
        track.catch_up(min(affordable, check - run.step))
        if run.step == check:
            track.analyse()
            ended_at, progress = track.measured_burn_in
            self.burning_in = ended_at is None
            self._burn_in_progress = max(self._burn_in_progress, progress)

    def _arrive_if_there(self, track: Track) -> None:
        if not self.under_way(track) and (step := self._rewind_to) is not None:
            self._rewind_to = None
            track.cursor.allow(track.run.step)
            track.cursor.go_to(step)
