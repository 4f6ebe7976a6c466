"""How fast this machine runs the paper's chain, to turn counts of steps into time."""

import math
import time

from kernel.chains.worm.rule import LANES, Worms, worm_rule
from kernel.model.ising import Model

_TRIAL_STEPS = 2**17


def steps_per_second(model: Model) -> float:
    """The best of three short trials on one core, counting all four chains of a batch."""
    worms = Worms(worm_rule(model), 0, range(LANES))
    worms.advance(1)
    fastest = math.inf
    for _ in range(3):
        began = time.perf_counter()
        worms.advance(worms.step + _TRIAL_STEPS)
        fastest = min(fastest, time.perf_counter() - began)
    return LANES * _TRIAL_STEPS / fastest
