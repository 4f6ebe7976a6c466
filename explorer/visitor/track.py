"""A run, its chain on show, and the readings that have been taken of it."""

import time
from collections import defaultdict, deque

from explorer.visitor.cursor import Cursor
from explorer.visitor.snapshot import Origin, Reading, Statistics
from explorer.visitor.tempo import Tempo
from kernel import Estimate
from kernel.debugger import Manner
from kernel.runs import Judged, Run, closed_share, naive_chi

HISTORY_SPAN = 300  # the plots show the steps from 1/300 of the run to its end
_HISTORY_SPACING = 1.03


class History:
    """Readings spaced evenly on a log axis, so that their number stays bounded."""

    def __init__(self) -> None:
        self._readings: deque[Reading] = deque()

    def add(self, steps: int, judged: Judged, naive: Estimate) -> tuple[Reading, ...]:
        readings = self._readings
        if len(readings) > 1 and readings[-1].steps < _HISTORY_SPACING * readings[-2].steps:
            readings.pop()
        if readings and readings[-1].steps == steps:
            readings.pop()
        if judged.estimate.value is not None and steps:
            readings.append(Reading(steps, judged.estimate, judged.settled, naive))
        while readings and readings[0].steps * HISTORY_SPAN < steps:
            readings.popleft()
        return tuple(readings)


class Track:
    def __init__(self, run: Run, origin: Origin, manner: Manner, worm_speed: float) -> None:
        self.run, self.origin = run, origin
        self._compile()
        self.cursor = Cursor(run, manner)
        self.tempo = Tempo.of(run, manner)
        self.burnt_in_at: int | None = None  # a step of each chain, once one is known
        # Steps of each chain in a second; cautious until measured.
        self.rate = min(worm_speed / 8, 32 * run.sampler.stride) / run.chains
        self._histories: dict[str, History] = defaultdict(History)
        self._pair_since = 0

    @property
    def earliest(self) -> int:
        """The first step that can be rewound to."""
        return 0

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

    def follow_pair(self, pair: tuple[int, int]) -> None:
        self.run.follow_pairs([pair])
        self._histories["g"], self._pair_since = History(), self.run.step * self.run.chains

    def read(self, burn_in: int | None) -> Statistics:
        run = self.run
        analysis = run.analyse(burn_in)
        result, (g,) = run.result(analysis), run.g(analysis)
        measured = analysis if burn_in is None else run.analyse()
        if self.burnt_in_at is None:
            self.burnt_in_at = measured.burnt_in_at
        counts_closed = self.cursor.timeline is not None
        naive = {"chi": naive_chi(result)} if counts_closed else {}
        judged = analysis.observed | {"g": g}
        histories = {
            name: self._histories[name].add(result.steps, each, naive.get(name, Estimate()))
            for name, each in judged.items()
        }
        return Statistics(
            result,
            judged,
            histories,
            run.g_by_distance(analysis),
            run.g_field(analysis),
            self._pair_since,
            closed_share(result) if counts_closed else None,
            measured.burnt_in_at is not None,
            analysis.averaged_share,
        )

    def _compile(self) -> None:
        self.run.compile()
