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
from explorer.visitor.fast_forward import FastForward
from explorer.visitor.own_track import ChainProcess, OwnTrack
from explorer.visitor.scene import scene_for
from explorer.visitor.snapshot import CountStarts, Moment, Origin, Picture, Snapshot
from explorer.visitor.spins import SpinSamples
from explorer.visitor.tempo import Tempo
from explorer.visitor.track import Track
from kernel import InputError
from kernel.debugger import DrawsSpins, Feed, HasBounds, TraceSampler, TraceTimeline, display_of
from kernel.graphs import distances_from
from kernel.model import Model
from kernel.runs import Run

_STATISTICS_SECONDS = 0.5
_STATISTICS_SECONDS_PER_VISITOR = 0.12  # an analysis takes 5 ms, and holds the GIL
_REEL_RATE, _LONGEST_REEL, _MAX_REEL_EDGES = 14, 10, 2100
_MAX_PROFILED_SECONDS = 0.1
_FROM_THE_START = CountStarts()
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
        model = Model(self.scene.graph, beta)
        self._new_run = partial(Run, model, seed=recipe.seed, by_distance=True)
        self._track = self._own = self._first_track(model, attended)
        self._fast_forward = FastForward()
        self._played = 0.0  # seconds, since the last snapshot
        self._owed = 0.0  # the fraction of a step that the picture is due
        self._owed_ahead = 0.0  # and the run
        self._reel: list[tuple[float, Picture]] = []
        self._spins_wanted = False
        self._spins: SpinSamples | None = None  # while they are wanted, and it does not hurry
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
        return self._fast_forward.under_way(self._track)

    @property
    def seeking_spins(self) -> bool:
        """Whether a sample of the spins is still being looked for."""
        return self._spins.seeking if self._spins else self._spins_wanted

    @property
    def expecting(self) -> bool:
        """Whether something is on its way that even a paused page should show."""
        return self._track.expecting or self.seeking_spins

    @property
    def steps_in_hand(self) -> float:
        """How far past the picture its chain can be replayed at once."""
        return self._track.latest - self.cursor.step

    @property
    def _colours(self) -> bool:
        return self.scene.layout is not None and self.run.counts_field

    def collect(self) -> None:
        """Take in the states that somebody's own chain has yielded, if that is what runs."""
        track = self._track
        if successor := track.collect(self.share):
            self._track = self._own = successor
            self.choose_pair(track.run.pairs[0])
            self.collect()
        elif track.dried_up:
            self._fast_forward.cut_short(track)

    def stop_own_chain(self) -> None:
        self._own.interrupt()

    def close(self) -> None:
        """End any process of its own. Any thread may."""
        self._own.close()

    def play_trace(self, trace: TraceTimeline, file: str) -> None:
        """Our own run waits where it is."""
        self.stop_hurrying()
        self._switch(self._track_of(trace, file))

    def leave_trace(self) -> None:
        if self._track is not self._own:
            self.stop_hurrying()
            self._switch(self._own)

    def choose_pair(self, pair: tuple[int, int]) -> None:
        new_source = self.run.pairs[:1] and self.run.pairs[0][0] != pair[0]
        self._track.follow_pair(pair)
        self._distance = int(distances_from(self.scene.graph, pair[0])[pair[1]])
        if new_source and self._track.coloured:
            self._track.colour(True)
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
        if wanted != self._track.coloured:
            self._track.colour(wanted)
            if wanted:
                self._count_afresh()

    def sample_spins(self, wanted: bool, playing: bool, budget: float) -> None:
        """Show a new sample now and then."""
        track, chain = self._track, self.cursor.chain
        self._spins_wanted = wanted and bool(self.scene.layout) and isinstance(chain, DrawsSpins)
        if self._spins_wanted and isinstance(chain, DrawsSpins) and not self.hurrying:
            self._spins = self._spins or SpinSamples(track, chain)
            self._spins.update(playing, int(budget * track.rate) + 1)
        else:
            self._spins = None
        track.picture_waits = bool(self._spins and self._spins.on_show)

    def step(self) -> None:
        """Take one step, or go to the next sample of the spins."""
        if self._spins:
            self._spins.step()
        else:
            self._replay(1)

    def back(self) -> None:
        if self._spins:
            self._spins.back()
        else:
            self.go_to(self.cursor.step - 1)

    def go_to(self, step: int) -> None:
        self.stop_hurrying()
        self.cursor.go_to(max(step, self._track.earliest))

    def skip(self) -> None:
        if not self._fast_forward.skip(self._track):
            self.go_to(self.run.step)

    def start_in_equilibrium(self, wanted: bool) -> None:
        """Hurry through the burn-in, once for each time that it is newly wanted."""
        needed = self._track is self._own and not self._track.burnt_in
        self._fast_forward.start_in_equilibrium(wanted, needed)

    def replay(
        self,
        step: int | None,
        estimates: int,
        lag: int = 0,
        counted_from: CountStarts = _FROM_THE_START,
    ) -> None:
        """Hurry the estimates to one step of each chain, and then put the picture at another.

        The estimates end no more than `lag` steps behind the picture.
        """
        self.leave_trace()
        self._fast_forward.replay(
            self._track, step, max((step or 0) - lag, estimates), counted_from
        )

    def run_until(self, rel_error: float) -> None:
        self._fast_forward.run_until(self._track, rel_error)

    def stop_hurrying(self) -> None:
        self._fast_forward.stop(self._track)

    def leave_out(self, burn_in: int | None) -> None:
        if burn_in != self._track.burn_in:
            self._track.burn_in, self._track.statistics = burn_in, None
            if not self._fast_forward.seeks_goal:  # it was met with the old burn-in
                self._fast_forward.forget_goal()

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
            self._track.search(budget)
            return False
        if self.hurrying:
            self._fast_forward.advance(self._track, affordable)
            return False
        if self._fast_forward.seeks_goal:
            return self._fast_forward.approach_goal(self._track, affordable)
        self._fast_forward.forget_goal()
        self._owed += affordable if math.isinf(speed) else min(speed * seconds, affordable)
        due, self._owed = int(self._owed), self._owed % 1
        pace = self.tempo.pace
        if ahead and speed < pace and self.cursor.replay:
            self._owed_ahead += min(pace * seconds, affordable * _AHEAD_SHARE)
            self._track.advance(self.run.step + int(self._owed_ahead))
            self._owed_ahead %= 1
        if speed < pace and self._track.picture_waits:
            self._track.advance(min(self.cursor.step, self.run.step + affordable))
        elif speed < pace or self.cursor.chain.last is not None:  # a leap misses a trace's rest
            self._replay(due, seconds)
        elif due:
            self._track.catch_up(due)
        return self._track.played_out

    def snapshot(self, fresh: bool, inspect: bool = False) -> Snapshot:
        """Statistics are worked out a few times a second, or now for a `fresh` still picture."""
        track = self._track
        steps, statistics = self.run.step * self.run.chains, track.statistics
        interval = max(_STATISTICS_SECONDS, self.crowd * _STATISTICS_SECONDS_PER_VISITOR)
        due = fresh or time.monotonic() > track.analysed_at + interval
        if statistics is None or (due and statistics.result.steps != steps):
            statistics = track.analyse()
        picture, played, self._played = self.cursor.picture(), self._played, 0.0
        reel, self._reel = () if fresh else tuple(self._reel), []
        chain, timeline = self.cursor.chain, self.cursor.timeline
        return Snapshot(
            self.recipe,
            self.scene,
            self.run.model,
            self.run.pairs[0],
            steps,
            self.hurrying,
            self._fast_forward.progress(track),
            self._destination(),
            track.origin,
            self._fast_forward.goal(track, self.share),
            picture,
            reel,
            statistics,
            self._spins.on_show if self._spins else None,
            self.cursor.inspect(picture, min(played, _MAX_PROFILED_SECONDS)) if inspect else None,
            self.cursor.search_state,
            self.cursor.spin_explainer,
            self._distance,
            self.tempo,
            self._fast_forward.burning_in,
            track.burnt_in,
            isinstance(chain, DrawsSpins),
            self._colours,
            chain.bounds if isinstance(chain, HasBounds) else None,
            timeline.from_the_start if timeline else None,
            (track.earliest, self.cursor.furthest),
            track.status(),
        )

    def _destination(self) -> Moment:
        """A link cannot hold a trace, so it leads to our own run."""
        if self._track is self._own:
            return self._fast_forward.destination(self._own)
        return Moment(0, self._own.run.step, self._own.counted_from)

    def _first_track(self, model: Model, attended: Callable[[], bool]) -> Track:
        recipe = self.recipe
        if recipe.algorithm == YOURS and recipe.chain:
            supply = ChainProcess(recipe.chain, Feed(model, recipe.seed), attended)
            return OwnTrack(supply, self.scene.steps_per_second)
        run = self._new_run(algorithm=recipe.algorithm, fault=recipe.fault)
        title = f"{notation.model_title(run.model)}, seed\N{NO-BREAK SPACE}{recipe.seed}"
        display = display_of(recipe.algorithm)
        origin = Origin(
            title if recipe.algorithm == Recipe.algorithm else f"{display.title}, {title}"
        )
        if recipe.fault:
            origin = Origin(f"{title}, {_BROKEN}", f"a chain {_BROKEN}", f"chains {_BROKEN}")
        return Track(run, origin, display, self.scene.steps_per_second)

    def _track_of(self, trace: TraceTimeline, file: str) -> Track:
        run = self._new_run(chains=1, sampler=TraceSampler(trace))
        title = f"{notation.model_title(run.model)}, an uploaded trace"
        origin = Origin(title, "your trace", "your trace", file)
        return Track(run, origin, display_of(Recipe.algorithm), self.scene.steps_per_second)

    def _switch(self, track: Track) -> None:
        pair, coloured = self.run.pairs[0], self._track.coloured
        track.burn_in = self._track.burn_in
        self._track, self._reel, self._spins = track, [], None
        if track.run.pairs != [pair]:
            track.follow_pair(pair)
        track.colour(coloured)

    def _count_afresh(self) -> None:
        """What is left of a trace may be too little for a new count, so it is read again."""
        old = self._track
        if isinstance(trace := old.cursor.chain, TraceTimeline) and old.run.step:
            self._fast_forward.retrace(old)
            self._switch(self._track_of(trace, old.origin.file or ""))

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
