"""When to stop a run that aims at a relative error. Steps are those of one chain."""

from typing import NamedTuple

from kernel.chains.protocol import Packed
from kernel.runs.analysis import Analysis
from kernel.runs.run import Run
from kernel.text.inputs import MAX_STEPS

FEWEST_PACKED_STEPS = 2**7
_MOST_GROWTH = 4
_PATIENCE_FOR_PAIRS = 16
# How long χ may stay unsettled, in strides of all the chains: some tens of seconds. A larger graph
# gets longer while it is still mixing, in step with the slowest sampler at a critical point.
_PATIENCE_STRIDES, _FROZEN_STRIDES = 1024, 32
_SMALL_GRAPH, _PATIENCE_EXPONENT = 256, 1.5
_MOST_CHAINS_COUNTED = 32


class _Looks(NamedTuple):
    first: int
    margin: float  # of a forecast
    least_growth: float
    unsettled_growth: float
    needs_forecast: bool


_USUAL = _Looks(2**10, 1.15, 1.25, 2, needs_forecast=True)
# Hundreds of chains know their error too well for a lucky look to matter.
_PACKED = _Looks(FEWEST_PACKED_STEPS, 1.05, 1.15, 1.5, needs_forecast=False)


class ErrorGoal:
    """Stopping at the first small error bar would favour runs whose error is underestimated.

    So the error is looked at only a few times. Each look forecasts the steps needed, with a
    margin, and the run stops when it has reached such a forecast and the error is small enough.
    """

    def __init__(self, rel_error: float, run: Run) -> None:
        self.rel_error = rel_error
        self._looks = _PACKED if isinstance(run.sampler, Packed) else _USUAL
        self.next_check = max(run.step, self._looks.first)
        self.forecast: int | None = None
        self.failure: str | None = None  # why the goal was given up
        self._first_met: int | None = None

    def check(self, run: Run, analysis: Analysis, with_pairs: bool = False) -> bool:
        """Call it at `next_check`. Returns whether to stop."""
        chi, looks, step = analysis.chi.estimate, self._looks, run.step
        foreseen = self.forecast is not None and self.forecast <= step
        self.forecast, self.next_check = None, int(looks.unsettled_growth * step)
        if not analysis.chi.settled or not chi.value or chi.stderr is None:
            self.failure = _hopeless(run, analysis)
            return self.failure is not None
        excess = min(chi.stderr / chi.value / self.rel_error, 1e9)
        growth = max(looks.margin * excess**2, looks.least_growth)
        self.forecast = int(min(step * growth, MAX_STEPS))
        self.next_check = min(self.forecast, _MOST_GROWTH * step)
        if excess > 1 or (looks.needs_forecast and not foreseen):
            return False
        # A pair that the ends hardly ever visit must not hold the run up for ever.
        self._first_met = self._first_met or step
        others = (*analysis.observed.values(), *(run.g(analysis) if with_pairs else ()))
        settled = all(judged.settled for judged in others)
        return settled or step >= _PATIENCE_FOR_PAIRS * self._first_met


def _hopeless(run: Run, analysis: Analysis) -> str | None:
    """Counted in steps and not by the clock, so that a seed repeats."""
    strides = run.step / run.sampler.stride
    if analysis.frozen and strides >= _FROZEN_STRIDES:
        return "The chains never move, so that error is out of reach."
    size = max(1, run.graph.n / _SMALL_GRAPH) if analysis.mixing else 1
    patience = _PATIENCE_STRIDES * size**_PATIENCE_EXPONENT
    if strides * min(run.chains, _MOST_CHAINS_COUNTED) < patience:
        return None
    return (
        f"χ has not settled in {run.step * run.chains:,} steps ({analysis.chi.verdict}), so that "
        "error is out of reach."
    )
