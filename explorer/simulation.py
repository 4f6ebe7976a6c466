"""One visitor's run, moved on by the clock. It knows nothing of Panel, and lives on a worker.

At a speed that the eye can follow, an estimate would take hours. So the picture is a replay of
the run's first chain, made by the same kernel, and the run itself may go on ahead of it.
"""

import math
import time
from collections import deque

from explorer.scene import scene_for
from explorer.settings import Recipe
from explorer.snapshot import Goal, Picture, Reading, Snapshot, Statistics
from kernel.analysis import SETTLED, Judged
from kernel.chains.walk import Move
from kernel.run import Run
from kernel.stopping import ErrorGoal

_FADING_FLIPS = 12
_REPORTED_STEPS = 64
_STATISTICS_SECONDS = 0.35
_HISTORY_SPAN = 300  # the plots show the steps from 1/300 of the run to its end
_HISTORY_SPACING = 1.03
_COMPUTING_SHARE = 0.7  # of the clock, at full speed
_AHEAD_SHARE = 0.3  # of the time that a frame may compute for


class History:
    """Readings spaced evenly on a log axis, so that their number stays bounded."""

    def __init__(self) -> None:
        self._readings: deque[Reading] = deque()

    def add(self, steps: int, judged: Judged) -> tuple[Reading, ...]:
        readings = self._readings
        if len(readings) > 1 and readings[-1].steps < _HISTORY_SPACING * readings[-2].steps:
            readings.pop()
        if readings and readings[-1].steps == steps:
            readings.pop()
        if judged.estimate.value is not None and steps:
            readings.append(Reading(steps, judged.estimate, judged.verdict == SETTLED))
        while readings and readings[0].steps * _HISTORY_SPAN < steps:
            readings.popleft()
        return tuple(readings)


class Simulation:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.scene = scene_for(recipe.graph)
        beta = self.scene.natural_beta if recipe.beta is None else recipe.beta
        self.run = Run(self.scene.graph, beta, seed=recipe.seed, by_distance=True)
        self.run.compile()
        self._walk = self.run.walk()
        self._flips: deque[Move] = deque(maxlen=_FADING_FLIPS)
        self._move: Move | None = None
        self._owed = 0.0  # the fraction of a step that the picture is due
        self._skip_to = 0
        self._goal: ErrorGoal | None = None
        self._goal_met = False
        self._burn_in: int | None = None
        self._rate = self.scene.steps_per_second / self.run.chains / 8  # cautious until measured
        self._chi_history = History()
        self._coloured = False
        self._statistics: Statistics | None = None
        self._analysed_at = 0.0
        self.choose_pair(self.scene.default_pair)

    @property
    def skipping(self) -> bool:
        return self.run.step < self._skip_to

    def choose_pair(self, pair: tuple[int, int]) -> None:
        new_source = self.run.pairs[:1] and self.run.pairs[0][0] != pair[0]
        self.run.follow_pairs([pair])
        self._g_history = History()
        self._statistics = None
        if new_source and self._coloured:
            self.run.follow_field(pair[0])

    def choose_end(self, end: int, vertex: int) -> None:
        u, v = self.run.pairs[0]
        self.choose_pair((u, vertex) if end else (vertex, v))

    def colour(self, wanted: bool) -> None:
        wanted = wanted and self.scene.layout is not None
        if wanted != self._coloured:
            self._coloured, self._statistics = wanted, None
            self.run.follow_field(self.run.pairs[0][0] if wanted else None)

    def step(self) -> None:
        self._replay(1)

    def skip(self) -> None:
        self._skip_to = max(self._skip_to, self.run.step) + max(10**6, 100 * self.scene.graph.n)

    def run_until(self, rel_error: float) -> None:
        self._goal, self._goal_met = ErrorGoal(rel_error, self.run.step), False

    def stop_hurrying(self) -> None:
        self._skip_to, self._goal = 0, None

    def leave_out(self, burn_in: int | None) -> None:
        if burn_in != self._burn_in:
            self._burn_in, self._statistics = burn_in, None

    def play(self, seconds: float, speed: float, ahead: bool, budget: float) -> bool:
        """Let `seconds` pass at `speed` steps a second, computing for about `budget` seconds.

        Returns True when the run has just met its goal, and so should pause.
        """
        affordable = max(1, int(self._rate * budget))
        if self.skipping:
            self._catch_up(min(affordable, self._skip_to - self.run.step))
            return False
        if self._goal and not self._goal_met:
            return self._approach(self._goal, affordable)
        self._goal = None
        self._owed += affordable if math.isinf(speed) else min(speed * seconds, affordable)
        due, self._owed = int(self._owed), self._owed % 1
        pace = min(max(20_000, 400 * self.scene.graph.n), 10**6)
        if ahead and speed < pace:
            self._advance(self.run.step + int(min(pace * seconds, affordable * _AHEAD_SHARE)))
            self._replay(due)
        elif due:
            self._catch_up(due)
        return False

    def snapshot(self, fresh: bool) -> Snapshot:
        """Statistics are worked out a few times a second, or now if they must be `fresh`."""
        steps, statistics = self.run.step * self.run.chains, self._statistics
        due = fresh or time.monotonic() > self._analysed_at + _STATISTICS_SECONDS
        if statistics is None or (due and statistics.result.steps != steps):
            statistics = self._statistics = self._analyse()
            self._analysed_at = time.monotonic()
        walk = self._walk
        picture = Picture(walk.step, walk.occupied, walk.ends, tuple(self._flips), self._move)
        return Snapshot(
            self.recipe,
            self.scene,
            self.run.beta,
            self.run.pairs[0],
            steps,
            self.skipping,
            self._describe(self._goal) if self._goal else None,
            picture,
            statistics,
        )

    def _approach(self, goal: ErrorGoal, affordable: int) -> bool:
        self._catch_up(max(0, min(affordable, goal.next_check - self.run.step)))
        if self.run.step >= goal.next_check:
            self._goal_met = goal.check(self.run.step, self.run.analyse(self._burn_in))
        return self._goal_met

    def _describe(self, goal: ErrorGoal) -> Goal:
        left = goal.forecast and (goal.forecast - self.run.step) / (self._rate * _COMPUTING_SHARE)
        return Goal(goal.rel_error, self._goal_met, left)

    def _analyse(self) -> Statistics:
        run = self.run
        analysis = run.analyse(self._burn_in)
        result, (g,) = run.result(analysis), run.g(analysis)
        return Statistics(
            result,
            analysis.chi,
            g,
            self._chi_history.add(result.steps, analysis.chi),
            self._g_history.add(result.steps, g),
            run.g_by_distance(analysis),
            run.g_field(analysis),
        )

    def _catch_up(self, steps: int) -> None:
        """Move the run on, and bring the picture level with it."""
        until = self.run.step + steps
        if until - self._walk.step > _REPORTED_STEPS:
            self._advance(until - _REPORTED_STEPS)
            self._walk = self.run.walk()
            self._flips.clear()
        self._replay(until - self._walk.step)

    def _replay(self, steps: int) -> None:
        moves = self._walk.advance(steps, report=_REPORTED_STEPS)
        if steps > len(moves):
            self._flips.clear()
        self._flips.extend(move for move in moves if move.accepted)
        self._move = moves[-1] if moves else self._move
        self._advance(self._walk.step)

    def _advance(self, until: int) -> None:
        steps, began = until - self.run.step, time.perf_counter()
        if steps > 0:
            self.run.advance(until)
        if steps > 1000:  # fewer would only measure the cost of the call
            self._rate = (self._rate + steps / (time.perf_counter() - began)) / 2
