"""The worm's true time scales on a small graph, from its transition matrix. In lazy steps."""

import math
from dataclasses import dataclass, field

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.model.ising import Model
from kernel.theory.mixing import MixingCurve
from kernel.theory.reversible import Symmetric, autocorrelation, integrated_time, relaxation_time
from kernel.theory.states import StateSpace

USUAL_DISTANCE = 0.25
_POINTS = 250
_RELAXATIONS_SHOWN = 8


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`tau_int`, and `rho` at `lags`, are the closed indicator's.

    `distance` at `times` is the total variation from π after a start from the empty set. `limit`
    is a sentence if that curve had to stop short of ¼.
    """

    states: int
    t_rel: float
    tau_int: float
    lags: Integers = field(repr=False)
    rho: Floats = field(repr=False)
    times: Integers = field(repr=False)
    distance: Floats = field(repr=False)
    limit: str | None
    _curve: MixingCurve = field(repr=False)

    def t_mix_from_empty(self, delta: float) -> int | None:
        """The first step at a distance of at most δ, or None if the curve ends before it."""
        return self._curve.first_within(delta)


def spectrum(model: Model) -> Spectrum:
    """Raises TooLargeError if the worm has too many states."""
    space = StateSpace(model)
    matrix = Symmetric.of(space.transitions, space.pi)
    # Each share is summed on its own: at small β, 1 − π(C₀) would have no digits left.
    closed_share, open_share = space.pi[space.closed].sum(), space.pi[~space.closed].sum()
    centred = matrix.root * np.where(space.closed, open_share, -closed_share)
    t_rel, curve = relaxation_time(matrix), MixingCurve(matrix)
    lags = _log_spaced(math.ceil(_RELAXATIONS_SHOWN * t_rel))
    shown = np.unique(np.searchsorted(curve.times, _log_spaced(int(curve.times[-1]))))
    limit = (
        f"The mixing time is over {curve.times[-1]:,} steps, the limit for this many states; "
        f"the distance from π is then still {curve.distance[-1]:.2f}."
    )
    return Spectrum(
        states=len(space),
        t_rel=t_rel,
        tau_int=integrated_time(matrix, centred),
        lags=lags,
        rho=autocorrelation(matrix, centred, lags),
        times=curve.times[shown],
        distance=curve.distance[shown],
        limit=limit if curve.distance[-1] > USUAL_DISTANCE else None,
        _curve=curve,
    )


def _log_spaced(last: int) -> Integers:
    return np.unique(np.r_[0, np.geomspace(1, last, _POINTS).round().astype(int)])
