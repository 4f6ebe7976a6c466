"""Choose a bug for a class to hunt, and a model on which it can be caught."""

import math
from typing import NamedTuple

from kernel.chains.samplers import ALL_FAULTS
from kernel.model.ising import Model
from kernel.runs.run import Run

_PILOTS_PER_STRIDE = 4
_PLAIN_ERRORS = 8
_PLAIN_SHARE = 0.1  # of χ, for a chain that is frozen and so has no error


class HuntSetting(NamedTuple):
    """A graph and a β at which a sampler's bugs show."""

    spec: str
    beta: float


GROUNDS = {
    "worm": HuntSetting("lollipop:4,3", 0.5),
    "glauber": HuntSetting("torus:5", 0.3),
    "wolff": HuntSetting("torus:5", 0.3),
}
"""For each sampler that can be broken, a model on which all its bugs show."""


def bugs_of(algorithm: str) -> list[str]:
    return [name for name, fault in ALL_FAULTS.items() if fault.algorithm == algorithm]


def bugs_that_show(model: Model, algorithm: str, exact_chi: float) -> list[str]:
    """Those whose χ settles plainly off the exact one, in as many steps as a class will watch."""

    def shows(fault: str) -> bool:
        run = Run(model, seed=0, chains=4, fault=fault)
        run.advance(max(1, run.sampler.stride // _PILOTS_PER_STRIDE))
        analysis = run.analyse()
        estimate = analysis.chi.estimate
        miss = abs((estimate.value or exact_chi) - exact_chi)
        if analysis.frozen:
            return miss > _PLAIN_SHARE * exact_chi
        return analysis.chi.settled and miss > _PLAIN_ERRORS * (estimate.stderr or math.inf)

    return list(filter(shows, bugs_of(algorithm)))


def bugs_to_plant(model: Model, algorithm: str, exact_chi: float | None) -> list[str]:
    """Empty if the hunt must move to the sampler's ground.

    That is settled before a bug is drawn, or the move would tell which one it is.
    """
    shown = [] if exact_chi is None else bugs_that_show(model, algorithm, exact_chi)
    return shown if len(shown) >= len(bugs_of(algorithm)) - 1 else []
