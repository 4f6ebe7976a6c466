"""One visitor's run, moved on by the clock. It knows nothing of Panel, and lives on a worker.

At a speed that the eye can follow, an estimate would take hours. So the picture is a replay of
the run's first chain, made by the same kernel, and the run itself may go on ahead of it.
"""

import math
import time
from collections.abc import Callable
from functools import partial

from explorer.choices.settings import YOURS, Recipe
from explorer.text import notation
from explorer.visitor.cursor import Cursor
from explorer.visitor.own_track import OwnTrack, Supply
from explorer.visitor.scene import scene_for
from explorer.visitor.snapshot import Goal, Origin, Picture, Snapshot, Statistics
from explorer.visitor.tempo import Tempo
from explorer.visitor.track import Track
from kernel import InputError
from kernel.chains import SpinSample, SpinSampler
from kernel.debugger import Bounded, DrawsSpins, Feed, TraceSampler, TraceTimeline, manner_of
from kernel.graphs import distances_from
from kernel.runs import ErrorGoal, Run

_STATISTICS_SECONDS = 0.5
_STATISTICS_SECONDS_PER_VISITOR = 0.12  # an analysis takes 5 ms, and holds the GIL
_READING_GROWTH = 1.6
_READINGS_IN_A_LEAP = 1000  # at the most
_REEL_RATE, _LONGEST_REEL, _MAX_REEL_EDGES = 14, 10, 2100
_MAX_PROFILED_SECONDS = 0.1
_SPIN_SECONDS = 0.8
_BROKEN = "broken on purpose"
_MOST_SLICES_PER_STRIDE = 128
_AHEAD_SHARE = 0.3  # of the time that a frame may compute for


class Simulation:
    def __init__(self, recipe: Recipe, attended: Callable[[], bool] = lambda: True) -> None:
        """`attended` says whether its visitor is there."""
        self.recipe = recipe
        self.crowd, self.share = 1, 1.0  # how many runs there are, and this one's share of a core
        self.scene = scene_for(recipe.graph)
        beta = self.scene.natural_beta if recipe.beta is None else recipe.beta
        self._new_run = partial(Run, self.scene.graph, beta, seed=recipe.seed, by_distance=True)
        self._supply: Supply | None = None
        if recipe.algorithm == YOURS and recipe.chain:
            self._supply = Supply(recipe.chain, Feed(self.scene.graph, beta, recipe.seed), attended)
        self._track = self._own = self._first_track()
        self._played = 0.0  # seconds, since the last snapshot
        self._owed = 0.0  # the fraction of a step that the picture is due
        self._owed_ahead = 0.0  # and the run
        self._equilibrium = self._burning_in = False
        self._reel: list[tuple[float, Picture]] = []
        self._skip_to = 0
        self._rewind_to: int | None = None
        self._goal: ErrorGoal | None = None
        self._goal_met = False
        self._burn_in: int | None = None
        self._coloured = False
        self._spin_sampler: SpinSampler | None = None
        self._spins: SpinSample | None = None
        self._spins_at = 0.0
        self._statistics: Statistics | None = None
        self._analysed_at = 0.0
        self.choose_pair(self.scene.default_pair)

    @property
    def run(self) -> Run:
        return self._track.run

    @property
    def cursor(self) -> Cursor:
        return self._track.cursor

    @property
    def tempo(self) -> Tempo:
        return self._track.tempo

    @property
    def hurrying(self) -> bool:
        """Whether it is on its way somewhere, and so moves even while paused."""
        return self.run.step < self._skip_to or self.cursor.searching or self._burning_in

    @property
    def seeking_spins(self) -> bool:
        """Whether the first sample of the spins is still being looked for."""
        return self._spin_sampler is not None and self._spins is None

    @property
    def expecting(self) -> bool:
        """Whether something is on its way that even a paused page should show."""
        feed = self._supply.feed if self._supply and self._track is self._own else None
        awaited = feed is not None and not feed.ended and (feed.silence > 0 or not feed.tape.end)
        return awaited or self.seeking_spins

    @property
    def steps_in_hand(self) -> float:
        """How far past the picture its chain can be replayed at once."""
        track = self._track
        end = track.supply.feed.tape.end if isinstance(track, OwnTrack) else math.inf
        return end - self.cursor.step

    @property
    def _colours(self) -> bool:
        return self.scene.layout is not None and self.run.counts_field

    def collect(self) -> None:
        """Take in the states that somebody's own chain has yielded, if that is what runs."""
        track = self._track
        if not isinstance(track, OwnTrack):
            return
        track.collect(self.share)
        if track.outdated:
            self._track = self._own = self._first_track()
            self.choose_pair(track.run.pairs[0])
            self.collect()
        elif track.supply.feed.ended and self.hurrying:
            self._skip_to, self._burning_in = track.within(self._skip_to), False
            if not self.hurrying:
                self._arrive()

    def stop_own_chain(self) -> None:
        if self._supply:
            self._supply.stop()

    def close(self) -> None:
        """End any process of its own. Any thread may."""
        if self._supply:
            self._supply.feed.end()

    def play_trace(self, trace: TraceTimeline, file: str) -> None:
        """Our own run waits where it is."""
        run = self._new_run(chains=1, sampler=TraceSampler(trace, self.run.beta))
        title = f"{notation.model(run.graph, run.beta)}, an uploaded trace"
        origin = Origin(title, "your trace", "your trace", file)
        self._switch(Track(run, origin, manner_of(Recipe.algorithm), self.scene.steps_per_second))

    def leave_trace(self) -> None:
        if self._track is not self._own:
            self._switch(self._own)

    def choose_pair(self, pair: tuple[int, int]) -> None:
        new_source = self.run.pairs[:1] and self.run.pairs[0][0] != pair[0]
        self._track.follow_pair(pair)
        self._distance = int(distances_from(self.scene.graph, pair[0])[pair[1]])
        self._statistics = None
        if new_source and self._coloured:
            self.run.follow_field(pair[0])
        self._count_afresh()

    def choose_end(self, end: int, vertex: int) -> None:
        u, v = self.run.pairs[0]
        self.choose_pair((u, vertex) if end else (vertex, v))

    def name_pair(self, names: tuple[str | None, str | None]) -> None:
        """Take a link's u and v. One that is missing or unknown is the scene's own."""
        pair, problems = list(self.scene.default_pair), []
        for end, name in enumerate(names):
            try:
                pair[end] = pair[end] if name is None else self.scene.graph.index(name)
            except InputError as error:
                problems.append(f"The link's {'uv'[end]} was left out. {error}")
        if tuple(pair) != self.run.pairs[0]:
            self.choose_pair((pair[0], pair[1]))
        if problems:
            raise InputError(" ".join(problems))

    def colour(self, wanted: bool) -> None:
        wanted = wanted and self._colours
        if wanted != self._coloured:
            self._coloured, self._statistics = wanted, None
            self.run.follow_field(self.run.pairs[0][0] if wanted else None)
            if wanted:
                self._count_afresh()

    def sample_spins(self, wanted: bool, playing: bool, budget: float) -> None:
        """Show a new sample now and then."""
        chain = self.cursor.chain
        if not wanted or self.scene.layout is None or not isinstance(chain, DrawsSpins):
            self._spin_sampler = self._spins = None
            return
        if self._spin_sampler is None:
            self._spin_sampler = chain.spin_sampler(self.run)
        if self._spins is None or (playing and time.monotonic() > self._spins_at + _SPIN_SECONDS):
            sample = self._spin_sampler.advance(int(budget * self._track.rate) + 1)
            if sample is not None:
                self._spins, self._spins_at = sample, time.monotonic()

    def step(self) -> None:
        self._replay(1)

    def go_to(self, step: int) -> None:
        self.stop_hurrying()
        self.cursor.go_to(max(step, self._track.earliest))

    def skip(self) -> None:
        leap = self.tempo.leap
        self._skip_to = self._track.within(max(self._skip_to, self.run.step) + leap)
        if self._skip_to == self.run.step:  # the estimates have reached the end already
            self.go_to(self.run.step)

    def start_in_equilibrium(self, wanted: bool) -> None:
        """Hurry through the burn-in, once for each time that it is newly wanted."""
        if wanted != self._equilibrium:
            self._equilibrium = wanted
            self._burning_in = wanted and self._track is self._own and not self._burnt_in()

    def replay(self, step: int | None, estimates: int) -> None:
        """Hurry the estimates to one step of each chain, and then put the picture at another."""
        self.leave_trace()
        self._skip_to, self._rewind_to = max(step or 0, estimates), step
        if step is not None:  # it says where the picture starts
            self._equilibrium, self._burning_in = True, False
        if not self.hurrying:
            self._arrive()

    def run_until(self, rel_error: float) -> None:
        self._goal, self._goal_met = ErrorGoal(rel_error, self.run), False

    def stop_hurrying(self) -> None:
        self._skip_to, self._rewind_to, self._goal = 0, None, None
        self._burning_in = False
        self.cursor.stop_searching()

    def leave_out(self, burn_in: int | None) -> None:
        if burn_in != self._burn_in:
            self._burn_in, self._statistics = burn_in, None

    def play(self, seconds: float, speed: float, ahead: bool, budget: float) -> bool:
        """Let `seconds` pass at `speed` steps a second, computing for about `budget` seconds.

        Returns True when the run has met its goal or the trace has ended, and so should pause.
        """
        # A shorter slice would be mostly overhead, and the rate measured on it would spiral down.
        # In a full room, frames come first.
        least = self.run.sampler.stride // (_MOST_SLICES_PER_STRIDE * max(1, self.crowd // 4))
        affordable = max(1, least, int(self._track.rate * budget))
        self._played += seconds
        self._reel = []
        if self.cursor.searching:
            self.cursor.search(budget)
            if self._track.origin.yours:  # it is asked for more states only as they are counted
                self._track.advance(self.cursor.step)
            return False
        if self.hurrying:
            (self._hurry if self.run.step < self._skip_to else self._burn_in_further)(affordable)
            return False
        if self._goal and not self._goal_met:
            return self._approach(self._goal, affordable)
        self._goal = None
        self._owed += affordable if math.isinf(speed) else min(speed * seconds, affordable)
        due, self._owed = int(self._owed), self._owed % 1
        pace = self.tempo.pace
        if ahead and speed < pace and self.cursor.replay:
            self._owed_ahead += min(pace * seconds, affordable * _AHEAD_SHARE)
            self._track.advance(self.run.step + int(self._owed_ahead))
            self._owed_ahead %= 1
        last = self.cursor.chain.last
        if speed < pace or last is not None:  # a leap would miss the rest of a trace
            self._replay(due, seconds)
        elif due:
            self._catch_up(due)
        # A chain that has failed plays on as soon as it is mended.
        return self.cursor.step == self.run.step == last and not self._track.origin.yours

    def snapshot(self, fresh: bool, inspect: bool = False) -> Snapshot:
        """Statistics are worked out a few times a second, or now for a `fresh` still picture."""
        steps, statistics = self.run.step * self.run.chains, self._statistics
        interval = max(_STATISTICS_SECONDS, self.crowd * _STATISTICS_SECONDS_PER_VISITOR)
        due = fresh or time.monotonic() > self._analysed_at + interval
        if statistics is None or (due and statistics.result.steps != steps):
            statistics = self._analyse()
        picture, played, self._played = self.cursor.picture(), self._played, 0.0
        reel, self._reel = () if fresh else tuple(self._reel), []
        chain, timeline = self.cursor.chain, self.cursor.timeline
        return Snapshot(
            self.recipe,
            self.scene,
            self.run.beta,
            self.run.pairs[0],
            steps,
            self.hurrying,
            self._destination(),
            self._track.origin,
            self._describe(self._goal) if self._goal else None,
            picture,
            reel,
            statistics,
            self._spins,
            self.cursor.inspect(picture, min(played, _MAX_PROFILED_SECONDS)) if inspect else None,
            self.cursor.search_state,
            self.cursor.spin_explainer,
            self._distance,
            self.tempo,
            self._burning_in,
            self._burnt_in(),
            isinstance(chain, DrawsSpins),
            self._colours,
            chain.bounds if isinstance(chain, Bounded) else None,
            timeline.from_the_start if timeline else None,
            (self._track.earliest, self.cursor.furthest),
            self._track.supply.status() if isinstance(self._track, OwnTrack) else None,
        )

    def _first_track(self) -> Track:
        if self._supply:
            return OwnTrack(self._supply, self.scene.steps_per_second)
        recipe = self.recipe
        run = self._new_run(algorithm=recipe.algorithm, fault=recipe.fault)
        title = f"{notation.model(run.graph, run.beta)}, seed\N{NO-BREAK SPACE}{recipe.seed}"
        manner = manner_of(recipe.algorithm)
        origin = Origin(
            title if recipe.algorithm == Recipe.algorithm else f"{manner.title}, {title}"
        )
        if recipe.fault:
            origin = Origin(f"{title}, {_BROKEN}", f"a chain {_BROKEN}", f"chains {_BROKEN}")
        return Track(run, origin, manner, self.scene.steps_per_second)

    def _switch(self, track: Track) -> None:
        pair = self.run.pairs[0]
        self.stop_hurrying()
        self._track, self._statistics, self._reel = track, None, []
        self._spin_sampler = self._spins = None
        if track.run.pairs != [pair]:
            track.follow_pair(pair)
        track.run.follow_field(pair[0] if self._coloured else None)

    def _count_afresh(self) -> None:
        """What is left of a trace may be too little for a new count, so it is read again."""
        cursor, reached, file = self.cursor, self.run.step, self._track.origin.file
        if isinstance(cursor.chain, TraceTimeline) and reached:
            reached, step = max(reached, self._skip_to), self._rewind_to
            self.play_trace(cursor.chain, file or "")
            self._skip_to, self._rewind_to = reached, cursor.step if step is None else step

    def _destination(self) -> tuple[int, int]:
        if self._track is not self._own:
            return 0, self._own.run.step
        if self.run.step < self._skip_to:
            return self._skip_to if self._rewind_to is None else self._rewind_to, self._skip_to
        return self.cursor.step, self.run.step

    def _hurry(self, affordable: int) -> None:
        """Stops for the plots' readings on the way, even if the browser is too busy for frames."""
        run = self.run
        last = self._statistics.result.steps // run.chains if self._statistics else 0
        shortest = max(1, self._skip_to // 100, self.tempo.leap // _READINGS_IN_A_LEAP)
        reading = max(int(_READING_GROWTH * last), last + shortest)
        self._catch_up(max(0, min(affordable, min(reading, self._skip_to) - run.step)))
        if run.step >= reading:
            self._analyse()
        if not self.hurrying:
            self._arrive()

    def _burn_in_further(self, affordable: int) -> None:
        """It judges at fixed steps, four to a doubling, so that the clock has no say."""
        spacing = 1 << max(0, self.run.step.bit_length() - 3)
        check = (self.run.step // spacing + 1) * spacing
        self._catch_up(min(affordable, check - self.run.step))
        if self.run.step == check:
            self._burning_in = not self._analyse().past_burn_in

    def _burnt_in(self) -> bool:
        step = self._track.burnt_in_at
        return step is not None and self.cursor.step >= step

    def _arrive(self) -> None:
        step, self._rewind_to = self._rewind_to, None
        if step is not None:
            self.cursor.allow(self.run.step)
            self.cursor.go_to(step)

    def _approach(self, goal: ErrorGoal, affordable: int) -> bool:
        self._catch_up(max(0, min(affordable, goal.next_check - self.run.step)))
        if self.run.step >= goal.next_check:
            self._goal_met = goal.check(self.run, self.run.analyse(self._burn_in))
        if not self._goal_met and self.run.step == self.cursor.chain.last:
            what = "chain" if self._track.origin.yours else "trace"
            self._goal_met, goal.failure = True, f"The {what} ended first."
        return self._goal_met

    def _describe(self, goal: ErrorGoal) -> Goal:
        left = goal.forecast and (goal.forecast - self.run.step) / (self._track.rate * self.share)
        return Goal(goal.rel_error, self._goal_met, left, goal.failure)

    def _analyse(self) -> Statistics:
        self._statistics = self._track.read(self._burn_in)
        self._analysed_at = time.monotonic()
        return self._statistics

    def _catch_up(self, steps: int) -> None:
        """Move the run on, and bring the picture level with it."""
        until, cursor = self._track.within(self.run.step + steps), self.cursor
        self._track.advance(until - cursor.reported)
        cursor.jump_to(self.run)
        cursor.advance(max(0, until - cursor.step))
        self._track.advance(until)

    def _replay(self, steps: int, seconds: float = 0.0) -> None:
        """Move the picture on. The run follows if it is behind, at a pace that it can afford.

        A picture costs far less than a frame, so in a crowded room each frame brings several.
        """
        start, pictures = self.cursor.step, min(steps, int(seconds * _REEL_RATE), _LONGEST_REEL)
        if pictures < 2 or self.scene.graph.m > _MAX_REEL_EDGES:
            self.cursor.advance(steps)
        else:
            for number in range(pictures):
                self.cursor.advance(start + steps * (number + 1) // pictures - self.cursor.step)
                self._reel.append((seconds * number / pictures, self.cursor.picture()))
        self._track.advance(
            min(self.cursor.step, self.run.step + max(steps, int(self._track.rate / 100)))
        )
