"""How many steps suit a sampler on a graph. One of Wolff's does as much as 10⁵ of a worm's."""

from dataclasses import dataclass
from typing import Self

from explorer.choices.settings import Settings
from kernel.debugger import SamplerDisplay
from kernel.runs import Run

_WALKING_SPEED = 40.0
_MOST_VERTICES_AT_A_WALK = 1024
_SWEEPS_A_SECOND = 2
_SWEEPS_IN_A_LEAP, _MOST_STRIDES_IN_A_LEAP = 100, 64
_WORMS_STRIDE = 2**21


@dataclass(frozen=True)
class Tempo:
    """In steps of one chain. `pace` is how many a second the estimates take, running ahead."""

    leap: int  # of Skip ahead
    longest: int  # that may be taken in one go, as for an animation
    pace: float
    vertices: int
    sweep: float | None

    @classmethod
    def of(cls, run: Run, display: SamplerDisplay) -> Self:
        n, stride = run.graph.n, run.sampler.stride
        pace = min(max(20_000, 400 * n), 10**6)
        longest = _MOST_STRIDES_IN_A_LEAP * stride
        if display.sweep is None:
            return cls(max(10**6, 100 * n), longest, pace, n, None)
        sweep = display.sweep(run.graph, run.sampler)
        leap = min(max(_SWEEPS_IN_A_LEAP * sweep, stride), longest)
        own_pace = max(pace * stride / _WORMS_STRIDE, min(display.least_pace, stride / 4))
        return cls(int(_round(leap)), longest, own_pace, n, sweep)

    def speed(self, settings: Settings) -> float:
        """The chosen one, or else one at which what is in view changes, yet can be followed."""
        if settings.speed is not None:
            return float(settings.speed)
        if self.sweep is not None:
            return _round(max(1, min(_SWEEPS_A_SECOND * self.sweep, 8 * self.pace)))
        in_view = self.vertices / settings.view.zoom**2
        if in_view <= _MOST_VERTICES_AT_A_WALK:
            return _WALKING_SPEED
        # It rises steeply, to where the worm covers the view in some ten seconds.
        return _round(min(in_view**2 / 8000, 3 * in_view, 0.8 * self.pace))


def _round(number: float) -> float:
    return float(f"{number:.1g}")
