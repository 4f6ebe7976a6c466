"""Links, commands, tempo and the start in equilibrium, for any sampler."""

import math
import shlex
from urllib.parse import parse_qsl

import numpy as np
import pytest

import explorer
from explorer.choices.camera import Camera
from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.exports import commands
from explorer.exports.film import film
from explorer.visitor.links import graph_parts, read_link, write_link
from explorer.visitor.simulation import Simulation
from kernel import InputError, exact
from tests.explorer.visitor.test_other_chains import finish
from tests.oracles import SIGMAS


def watching(spec, algorithm="worm", seed=1):
    return Simulation(Recipe(GraphChoice(spec), seed=seed, algorithm=algorithm))


def read(query):
    return read_link(dict(parse_qsl(query)))


def test_a_link_and_a_command_repeat_another_samplers_run(worm):
    first = watching("torus:6", "wolff")
    for _ in range(10):
        first.play(0.5, 3, True, budget=0.02)
    snapshot, settings = first.snapshot(fresh=True), Settings(view=Camera(2, 0.3), speed=40.0)
    assert snapshot.picture.step == 15 < first.run.step
    link = read(write_link(graph_parts(snapshot), snapshot, settings)[1])
    assert (link.settings["view"], link.settings["speed"]) == (settings.view, 40)
    second = Simulation(link.recipe)
    second.replay(link.step, link.estimates)
    again = finish(second)
    assert np.array_equal(again.picture.spins, snapshot.picture.spins)
    assert again.picture.change.told == snapshot.picture.change.told
    printed = worm("", *shlex.split(commands.estimate(snapshot, None))[1:], "--json").json
    assert printed["chi"]["value"] == pytest.approx(snapshot.statistics.chi.estimate.value)


def test_the_part_named_sampler_still_means_the_race():
    link = read("sampler=wolff")
    assert (link.recipe.algorithm, link.settings["sampler"]) == ("worm", ("wolff",))


@pytest.mark.parametrize(
    "query",
    ["algorithm=x", "algorithm=wolff&fault=pinned-end", "view=0.5", "view=2,9", "view=2,0,0,nan"],
)
def test_a_bad_part_is_named_and_left_out(query):
    link = read(query)
    assert (link.recipe.algorithm, link.settings["view"]) == ("worm", Camera())
    assert link.problems[0].startswith(f"The link's {query.split('=')[0]} was left out.")


def test_a_notebook_refuses_an_unknown_sampler():
    with pytest.raises(InputError, match="Unknown algorithm 'wolf'"):
        explorer.show("torus:4", algorithm="wolf")


def test_the_default_speed_suits_what_is_in_view_and_a_chosen_one_stays():
    small, large = watching("torus:16").tempo, watching("torus:128").tempo
    assert small.speed(Settings()) == large.speed(Settings(view=Camera(8))) == 40
    assert large.speed(Settings()) > 128**2
    assert large.speed(Settings(speed=40.0)) == 40
    clusters = watching("torus:16", "swendsen-wang").tempo
    assert clusters.speed(Settings()) <= 8  # slow enough for captions
    assert clusters.leap < 10**4 < small.leap


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["worm", "wolff"])
def test_a_picture_started_in_equilibrium_has_the_exact_mean_energy(algorithm):
    energies = []
    for seed in range(12):
        simulation = watching("torus:24", algorithm, seed)
        simulation.start_in_equilibrium(True)
        snapshot = finish(simulation)
        graph, picture, x = snapshot.scene.graph, snapshot.picture, math.tanh(snapshot.model.beta)
        assert snapshot.burnt_in
        if picture.spins is None:
            simulation.cursor.advance(1)
            while simulation.cursor.picture().ends:  # the formula is for closed states
                simulation.cursor.advance(50)
            energies.append(-graph.m * x - (1 / x - x) * simulation.cursor.picture().occupied.sum())
        else:
            energies.append(graph.m - 2 * np.equal(*picture.spins[graph.edges.T]).sum())
    error = np.std(energies, ddof=1) / math.sqrt(len(energies))
    truth = graph.n * exact(graph, snapshot.model.beta).energy
    assert abs(np.mean(energies) - truth) < SIGMAS * error < 0.2 * abs(truth)


@pytest.mark.parametrize("algorithm", ["worm", "wolff", "swendsen-wang"])
def test_the_burn_in_shows_its_progress_and_is_never_past_while_still_warming_up(algorithm):
    for seed in range(3):
        simulation, shares = watching("torus:32", algorithm, seed), []
        simulation.start_in_equilibrium(True)
        while simulation.hurrying:
            shares.append(simulation.snapshot(fresh=False).progress)
            simulation.play(0.03, 40, True, budget=1)
        assert shares == sorted(shares)
        assert shares[0] == 0 < shares[-1] < 1
        snapshot = simulation.snapshot(fresh=True)
        assert snapshot.burnt_in
        assert snapshot.progress is None
        for _ in range(10):
            assert not (snapshot.burnt_in and "warming up" in snapshot.statistics.chi.verdict.kind)
            simulation.run.advance(simulation.run.step * 11 // 10)
            snapshot = simulation.snapshot(fresh=True)


def test_giving_up_on_the_burn_in_does_not_claim_equilibrium():
    simulation = watching("torus:128")
    simulation.start_in_equilibrium(True)
    for _ in range(30):
        simulation.play(0.03, 40, True, budget=0.002)
    assert simulation.hurrying
    simulation.stop_hurrying()
    simulation.start_in_equilibrium(True)
    assert not simulation.hurrying
    assert not simulation.snapshot(fresh=True).burnt_in


def test_a_long_film_skips_steps_and_one_that_would_take_too_long_is_refused():
    simulation = watching("torus:4", "glauber")
    long = film(simulation, 10**4)
    assert (long.every, long.steps, len(long.captions)) == (5, 10**4, 2001)
    assert simulation.cursor.step == 0
    with pytest.raises(InputError, match="takes up to"):
        film(watching("torus:64", "swendsen-wang"), 10**6)
