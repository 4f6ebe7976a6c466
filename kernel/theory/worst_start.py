"""The mixing time from the worst of all starts, on the smallest graphs."""

import numpy as np

from kernel.machine.arrays import Floats
from kernel.model.ising import Model
from kernel.theory.states import StateSpace, count_states

_MAX_STATES = 1024  # every power of the matrix is dense
_MAX_DOUBLINGS = 24
_RESOLVED = 1e-9


def worst_mixing_time(model: Model, delta: float) -> int | None:
    """The first step at which every start is within δ of π, or None if that is out of reach.

    >>> from kernel.model import load_model
    >>> worst_mixing_time(load_model("path:2", 0.5), delta=0.01)
    4
    """
    if count_states(model.graph) > _MAX_STATES or delta < _RESOLVED:
        return None
    space = StateSpace(model)

    def mixed(laws: Floats) -> bool:
        return bool(np.abs(laws - space.pi).sum(axis=1).max() <= 2 * delta)

    laws, powers = np.eye(len(space)), [space.transitions.toarray()]
    if mixed(laws):
        return 0
    while not mixed(powers[-1]):
        if len(powers) > _MAX_DOUBLINGS:
            return None
        powers.append(powers[-1] @ powers[-1])
    # The distance never rises, so the last step that is not mixed is found a bit at a time.
    unmixed = 0
    for bit in reversed(range(len(powers) - 1)):
        if not mixed(later := laws @ powers[bit]):
            laws, unmixed = later, unmixed + 2**bit
    return unmixed + 1
