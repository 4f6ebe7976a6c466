"""A run, its chain on show, and the readings that have been taken of it."""

import math
import time
from collections import defaultdict, deque

from explorer.visitor.cursor import Cursor
from explorer.visitor.snapshot import ChainStatus, CountStarts, Origin, RunningEstimate, Statistics
from explorer.visitor.tempo import Tempo
from kernel import Estimate
from kernel.debugger import SamplerDisplay
from kernel.runs import BurnIn, Judged, Run, closed_share, naive_chi

HISTORY_SPAN = 300  # the plots show the steps from 1/300 of the run to its end
_HISTORY_SPACING = 1.03


class History:
    """Readings spaced evenly on a log axis, so that their number stays bounded."""

    def __init__(self) -> None:
        self._readings: deque[RunningEstimate] = deque()

    def add(self, steps: int, judged: Judged, naive: Estimate) -> tuple[RunningEstimate, ...]:
        readings = self._readings
        if len(readings) > 1 and readings[-1].steps < _HISTORY_SPACING * readings[-2].steps:
            readings.pop()
        if readings and readings[-1].steps == steps:
            readings.pop()
        if judged.estimate.value is not None and steps:
            readings.append(RunningEstimate(steps, judged.estimate, judged.settled, naive))
        while readings and readings[0].steps * HISTORY_SPAN < steps:
            readings.popleft()
        return tuple(readings)


class Track:
    """Of a sampler or a trace, whose states are there for the asking. See `OwnTrack` too."""

    noun = "trace"  # for what it is, should it end

    def __init__(
        self, run: Run, origin: Origin, display: SamplerDisplay, worm_speed: float
    ) -> None:
        self.run, self.origin = run, origin
        self._compile()
        self.cursor = Cursor(run, display)
        self.tempo = Tempo.of(run, display)
        self.burn_in: int | None = None  # the steps to leave out, if the visitor has chosen them
        self.statistics: Statistics | None = None  # the latest, unless a choice has outdated them
        self.analysed_at = 0.0
        self.measured_burn_in = BurnIn(None, 0.0)  # by the latest analysis
        # The first end that was measured. Later ones grow with the run, and outpace a slow picture.
        self._burnt_in_at = math.inf
        self.picture_waits = False  # whether the run goes on without it
        # Steps of each chain in a second; cautious until measured.
        self.rate = min(worm_speed / 8, 32 * run.sampler.stride) / run.chains
        self._histories: dict[str, History] = defaultdict(History)
        self.counted_from = CountStarts()
        self.coloured = False

    @property
    def earliest(self) -> int:
        """The first step that can be rewound to."""
        return 0

    @property
    def latest(self) -> float:
        """The last step that can be replayed at once."""
        return math.inf

    @property
    def burnt_in(self) -> bool:
        return self.measured_burn_in.ended_at is not None and self.cursor.step >= self._burnt_in_at

    @property
    def played_out(self) -> bool:
        return self.cursor.step == self.run.step == self.cursor.chain.last

    @property
    def expecting(self) -> bool:
        """Whether states are on their way that even a paused page should show."""
        return False

    @property
    def dried_up(self) -> bool:
        """Whether states that were counted on will never come."""
        return False

    def collect(self, share: float) -> "Track | None":
        """Take in the states that have come. Returns another track, if they need one."""
        return None

    def status(self) -> ChainStatus | None:
        return None

    def interrupt(self) -> None:
        """Stop waiting for the next state."""

    def close(self) -> None:
        """End any process of its own. Any thread may."""

    def within(self, step: int) -> int:
        last = self.cursor.chain.last
        return step if last is None else min(step, last)

    def advance(self, until: int) -> None:
        run, began = self.run, time.perf_counter()
        if (steps := self.within(until) - run.step) > 0:
            run.advance(run.step + steps)
            if self.cursor.replay:
                self.cursor.replay.remember(run)
        if steps > run.sampler.stride / 2000:  # fewer would only measure the cost of the call
            self.rate = (self.rate + steps / (time.perf_counter() - began)) / 2

    def catch_up(self, steps: int) -> None:
        """Move the run on, and bring the picture level with it, unless the picture waits."""
        until, cursor = self.within(self.run.step + steps), self.cursor
        if not self.picture_waits:
            self.advance(until - cursor.reported)
            cursor.jump_to(self.run)
            cursor.advance(max(0, until - cursor.step))
        self.advance(until)

    def search(self, seconds: float) -> None:
        self.cursor.search(seconds)

    def follow_pair(self, pair: tuple[int, int]) -> None:
        self.run.follow_pairs([pair])
        self._histories["g"], self.statistics = History(), None
        self.counted_from = self.counted_from._replace(pair=self.run.step)

    def colour(self, wanted: bool) -> None:
        """Count g(u, ·) afresh from this step, or stop counting it."""
        self.run.follow_field(self.run.pairs[0][0] if wanted else None)
        self.coloured, self.statistics = wanted, None
        self.counted_from = self.counted_from._replace(colour=self.run.step if wanted else 0)

    def analyse(self) -> Statistics:
        run, burn_in = self.run, self.burn_in
        analysis = run.analyse(burn_in)
        result, (g,) = run.result(analysis), run.g(analysis)
        measured = (analysis if burn_in is None else run.analyse()).measured_burn_in
        self.measured_burn_in = measured
        if measured.ended_at is not None and math.isinf(self._burnt_in_at):
            self._burnt_in_at = measured.ended_at
        counts_closed = self.cursor.timeline is not None
        naive = {"chi": naive_chi(result)} if counts_closed else {}
        judged = analysis.observed | {"g": g}
        histories = {
            name: self._histories[name].add(result.steps, each, naive.get(name, Estimate()))
            for name, each in judged.items()
        }
        self.statistics = Statistics(
            result,
            judged,
            histories,
            run.g_by_distance(analysis),
            run.g_field(analysis),
            self.counted_from.pair * run.chains,
            closed_share(result) if counts_closed else None,
            analysis.averaged_share,
        )
        self.analysed_at = time.monotonic()
        return self.statistics

    def _compile(self) -> None:
        self.run.compile()
