import math
from itertools import pairwise

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice, Recipe
from explorer.visitor.simulation import Simulation
from explorer.visitor.track import History
from kernel import Estimate
from kernel.model import load_model
from kernel.runs.run import Run
from kernel.runs.verdict import SETTLED, Judged


@pytest.mark.parametrize("ahead", [True, False])
@pytest.mark.parametrize("speed", [7, 900, 1e6, math.inf])
def test_the_picture_is_the_runs_first_chain_at_every_speed(speed, ahead):
    simulation = Simulation(Recipe(seed=4))
    for seconds in (0.03, 0.2, 0.11):
        simulation.play(seconds, speed, ahead, budget=0.002)
        simulation.step()
    snapshot = simulation.snapshot(fresh=True)
    again = Run(load_model(snapshot.scene.graph, "critical"), seed=4)
    again.advance(snapshot.picture.step)
    assert snapshot.picture.step > 3
    assert np.array_equal(snapshot.picture.occupied, again.walk().occupied)
    assert snapshot.picture.move.step == snapshot.picture.step
    assert (snapshot.steps > 8 * snapshot.picture.step) == (ahead and speed < 1e6)


def test_skipping_ends_with_the_picture_level_with_the_run():
    simulation = Simulation(Recipe())
    simulation.skip()
    while simulation.hurrying:
        simulation.play(0.03, 40, True, budget=0.02)
    assert simulation.snapshot(fresh=True).picture.step == simulation.run.step == 10**6


def test_the_history_stays_bounded_and_ends_at_the_present():
    history = History()
    for steps in range(1, 50_000):
        readings = history.add(steps, Judged(Estimate(1.0), SETTLED), Estimate())
    assert 100 < len(readings) < 200
    assert readings[-1].steps == steps


def test_a_rare_frame_brings_the_pictures_on_the_way_and_they_are_the_chains_own():
    simulation = Simulation(Recipe(seed=4))
    simulation.play(0.5, 100, True, budget=0.01)
    snapshot = simulation.snapshot(fresh=False)
    times, pictures = zip(*snapshot.reel, strict=True)
    assert len(times) > 4
    assert 0 == times[0] < times[-1] < 0.5
    assert pictures[-1].step == snapshot.picture.step == 50
    walk = Run(load_model(snapshot.scene.graph, "critical"), seed=4).walk()
    for picture in pictures:
        assert walk.advance(picture.step - walk.step, report=1) == [picture.move]
        assert np.array_equal(walk.occupied, picture.occupied)


def test_pictures_that_were_never_sent_do_not_cover_a_step_back():
    simulation = Simulation(Recipe())
    simulation.play(0.5, 100, True, budget=0.01)
    simulation.go_to(3)
    assert not simulation.snapshot(fresh=True).reel


def test_a_replay_fills_the_plots_though_no_frame_is_drawn_on_the_way():
    simulation = Simulation(Recipe(GraphChoice("torus:8")))
    simulation.replay(200_000, 0)
    while simulation.hurrying:
        simulation.play(0.1, 40, ahead=True, budget=1)
    steps = [reading.steps for reading in simulation.snapshot(fresh=True).statistics.chi_history]
    assert steps[0] <= steps[-1] / 100
    assert steps[-1] == 8 * 200_000
    assert all(later <= 2 * earlier for earlier, later in pairwise(steps))


def test_the_observed_cost_of_g_waits_until_g_has_settled():
    simulation, seen = Simulation(Recipe()), set()
    for doublings in range(8, 21):
        simulation.run.advance(2**doublings)
        snapshot = simulation.snapshot(fresh=True)
        if (g := snapshot.statistics.g).estimate.stderr:
            seen.add((g.settled, "samples_g" in snapshot.observed_costs(0.1, 0.25)))
    assert seen == {(False, False), (True, True)}
