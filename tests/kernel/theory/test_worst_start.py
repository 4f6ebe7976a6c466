import numpy as np
import pytest

from kernel.graphs import load_graph
from kernel.model import Model, load_model
from kernel.relaxation import observed_times
from kernel.stats import Estimate
from kernel.theory import StateSpace, worst_mixing_time


@pytest.mark.parametrize("spec", ["path:2", "star:5", "cycle:7", "lollipop:4,2"])
@pytest.mark.parametrize("delta", [0.999, 0.25, 0.01])
def test_doubling_finds_the_step_that_single_steps_do(spec, delta):
    graph = load_graph(spec)
    space = StateSpace(Model(graph, 0.6))
    laws, steps = np.eye(len(space)), 0
    while np.abs(laws - space.pi).sum(axis=1).max() / 2 > delta:
        laws, steps = laws @ space.transitions, steps + 1
    assert worst_mixing_time(Model(graph, 0.6), delta) == steps

    gap = 1 - np.sort(np.linalg.eigvals(space.transitions.toarray()).real)[-2]
    floor = observed_times(None, Estimate.exactly(1 / gap), delta).get("t_mix")
    assert (floor is None) == (delta > 0.5)
    assert floor is None or 0 < floor.value <= steps


def test_many_states_are_out_of_reach():
    assert worst_mixing_time(load_model("grid:4x4", 0.4), 0.25) is None
