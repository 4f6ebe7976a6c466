"""Whatever a visitor did on the way, their link gives the picture and the numbers on show."""

from urllib.parse import parse_qsl

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.visitor.links import graph_parts, read_link, write_link
from explorer.visitor.simulation import Simulation
from kernel import InputError
from kernel.debugger import CONDITIONS
from kernel.model import load_model
from kernel.runs import Run


class Visitor:
    """It drives a simulation as the page's loop does, with no clock."""

    def __init__(self, query):
        link = read_link(dict(parse_qsl(query)))
        assert not link.problems
        self.settings, self.simulation = Settings(**link.settings), Simulation(link.recipe)
        self.simulation.name_pair(link.pair)
        self.simulation.replay(link.step, link.estimates, link.lag, link.counted_from)

    def frame(self, playing, speed=40):
        simulation, settings = self.simulation, self.settings
        simulation.colour(settings.colour)
        simulation.sample_spins(settings.spins, playing, 0.01)
        if playing or simulation.hurrying:
            simulation.play(0.37, speed, settings.ahead, 0.01)

    def play(self, speed=40):
        for _ in range(5):
            self.frame(True, speed)

    def pause(self):
        self.frame(False)
        while self.simulation.hurrying or self.simulation.expecting:
            self.frame(False)
        return self.simulation.snapshot(fresh=True)

    def share(self):
        snapshot = self.simulation.snapshot(fresh=True)
        return write_link(graph_parts(snapshot), snapshot, self.settings)[1]


def assert_link_repeats(visitor):
    shown, link = visitor.pause(), visitor.share()
    assert link.endswith(f"&step={shown.picture.step}")
    second = Visitor(link)
    second.frame(False)
    assert second.share() == link  # even on the way there
    opened = second.pause()
    assert (opened.picture.step, opened.steps) == (shown.picture.step, shown.steps)
    for part in ("occupied", "ends", "spins"):
        np.testing.assert_equal(getattr(opened.picture, part), getattr(shown.picture, part))
    np.testing.assert_equal(opened.spins, shown.spins)
    ours, theirs = shown.statistics, opened.statistics
    for name, (estimate, verdict) in ours.judged.items():
        found = theirs.judged[name]
        assert found.verdict == verdict
        assert found.estimate.value == pytest.approx(estimate.value, rel=1e-9)
        assert found.estimate.stderr == pytest.approx(estimate.stderr, rel=1e-6)
    by_distance = [each.value for each in ours.g_by_distance]
    assert [each.value for each in theirs.g_by_distance] == pytest.approx(by_distance, rel=1e-9)
    if ours.g_field is not None:
        np.testing.assert_allclose(theirs.g_field, ours.g_field, rtol=1e-9)
    return shown


@pytest.mark.parametrize("algorithm", ["worm", "directed-worm", "wolff", "glauber"])
@pytest.mark.parametrize("end", [0, 1])
def test_after_a_change_of_the_pair_and_of_the_colouring(algorithm, end):
    visitor = Visitor(f"graph=torus:6&algorithm={algorithm}")
    visitor.play()
    visitor.settings.colour = True
    visitor.play()
    visitor.simulation.choose_end(end, 7)
    visitor.play()
    statistics = assert_link_repeats(visitor).statistics
    assert 0 < statistics.pair_since < statistics.result.steps
    assert (statistics.g_field is not None) == algorithm.endswith("worm")


@pytest.mark.parametrize(("ahead", "speed"), [(1, 40), (0, 40), (1, np.inf)])
def test_with_the_spins_on_show(ahead, speed):
    visitor = Visitor(f"graph=torus:8&ahead={ahead}")
    visitor.play()
    visitor.settings.spins = True
    visitor.pause()
    visitor.play(speed)
    shown = assert_link_repeats(visitor)
    run = Run(load_model(shown.scene.graph, "critical"), seed=1)
    run.advance(shown.picture.step)
    assert shown.spins.step == shown.picture.step
    assert run.walk().ends is None
    assert np.array_equal(shown.spins.loops, run.walk().occupied)


def test_when_a_breakpoint_has_left_the_estimates_behind():
    visitor = Visitor("graph=torus:8&step=1000")
    graph = visitor.pause().scene.graph
    visitor.simulation.cursor.seek_breakpoint(CONDITIONS["step"].make(graph, "300000"))
    shown = assert_link_repeats(visitor)
    assert (shown.picture.step, shown.steps) == (300_000, 8 * 1000)


def test_step_and_back_go_from_one_sample_of_the_spins_to_another():
    visitor = Visitor("graph=torus:8&spins=1&step=0")
    first = visitor.pause().spins
    with pytest.raises(InputError, match="no earlier sample"):
        visitor.simulation.back()
    visitor.simulation.step()
    assert visitor.pause().spins.step > first.step > 0
    visitor.simulation.back()
    np.testing.assert_equal(visitor.pause().spins, first)


def test_a_released_link_still_counts_g_from_the_start():
    shown = Visitor("graph=torus:6&seed=2&u=0&v=7&link=1&estimates=30000&step=5").pause()
    run = Run(load_model(shown.scene.graph, "critical"), seed=2, pairs=[(0, 7)])
    run.advance(30_000)
    assert shown.statistics.g.estimate.value == pytest.approx(run.result().g[0, 7].value)


@pytest.mark.parametrize("part", ["lag=11", "pair-from=11", "colour-from=x"])
def test_a_step_outside_the_replay_is_named_and_left_out(part):
    link = read_link(dict(parse_qsl(f"step=10&{part}")))
    assert (link.lag, link.counted_from) == (0, (0, 0))
    assert link.problems[0].startswith(f"The link's {part.split('=')[0]} was left out.")


def test_a_goal_that_was_met_is_forgotten_with_its_burn_in():
    simulation = Simulation(Recipe(GraphChoice("torus:4")))
    simulation.run_until(0.05)
    while not simulation.play(0.03, 40, True, 0.02):
        pass
    assert simulation.snapshot(fresh=True).goal.met
    simulation.leave_out(8 * simulation.run.step - 100)
    assert simulation.snapshot(fresh=True).goal is None
