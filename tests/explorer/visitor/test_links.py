import base64
import gc
import hashlib
import math
import zlib
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice, Recipe, Settings, Upload
from explorer.visitor.links import graph_parts, on_arrival, read_link, write_link
from explorer.visitor.simulation import Simulation
from kernel.chains import ALL_FAULTS

VERSION_1 = "drawing=eNqLjlZKVNJRSgLiZKVYnehoAx0DIGVqYKADxECWoYEBSAgiZQgS0DGKjY0FAH8HDbo&beta=0.3&seed=7&u=c&v=a&fault=pinned-end&speed=max&colour=1&k=2&tab=debug&link=1&step=5"  # noqa: E501


def read(query):
    return read_link(dict(parse_qsl(query)))


def test_a_version_1_link_still_opens_whole():
    link = read(VERSION_1)
    drawing = link.recipe.graph.source
    assert (drawing.labels, drawing.edges) == (("a", "b", "c"), ((0, 1), (1, 2)))
    assert (link.recipe.beta, link.recipe.seed, link.recipe.fault) == (0.3, 7, "pinned-end")
    assert (link.pair, link.step, link.problems) == (("c", "a"), 5, [])
    assert (
        link.settings.items() >= {"speed": math.inf, "colour": True, "k": 2, "tab": "debug"}.items()
    )


@pytest.mark.parametrize(
    "choice",
    [
        GraphChoice("erdos-renyi:30,0.08", seed=3, largest_component=True),
        GraphChoice(Upload("a.csv", "from,to\nZoë & co,b\nc,b\nd,c\nb,d\n".encode())),
    ],
)
def test_a_link_gives_back_the_same_trajectory_and_settings(choice):
    first = Simulation(Recipe(choice, beta=0.1 + 0.2, seed=9))
    settings = Settings(speed=3.0, ahead=False, epsilon=0.05, burn_in=0, tab="debug")
    settings.param.update(sampler=("wolff", "sweeny"), sweep_sizes="4, 6", eta=0.01, panel="fpras")
    snapshot = first.snapshot(fresh=True)
    link = read(write_link(graph_parts(snapshot), snapshot, settings)[0])
    assert link.settings == {name: getattr(settings, name) for name in link.settings}
    second = Simulation(link.recipe)
    assert second.scene.graph.label(0) == first.scene.graph.label(0)
    for simulation in (first, second):
        simulation.cursor.advance(5000)
    assert np.array_equal(first.cursor.picture().occupied, second.cursor.picture().occupied)
    assert first.cursor.picture().move == second.cursor.picture().move


def test_a_link_to_a_sweep_that_names_no_sampler_means_the_worm():
    assert read("tab=compare").settings["sweep_algorithm"] == "auto"
    for released in ("compare-panel=sweep&link=1", "sweep-sizes=4"):
        assert read(released).settings["sweep_algorithm"] == "worm"
    snapshot = Simulation(Recipe(GraphChoice("path:2"))).snapshot(fresh=True)
    written, _ = write_link({}, snapshot, Settings(compare_panel="sweep"))
    assert read(written).settings["sweep_algorithm"] == "auto"


def test_a_large_upload_is_in_the_link_for_as_long_as_somebody_has_it_open():
    text = "".join(f"{i} {i + 1}\n" for i in range(1050)).encode()
    simulation = Simulation(Recipe(GraphChoice(Upload("a", text))))
    query = urlencode(graph_parts(simulation.snapshot(fresh=True)))
    assert read(query).recipe.graph is simulation.recipe.graph
    del simulation
    gc.collect()
    assert read(query).recipe == Recipe()
    assert "no longer holds" in read(query).problems[0]


@pytest.mark.parametrize(("played", "ahead"), [(0.2, True), (0.2, False), (0, True)])
def test_a_shared_link_replays_both_the_picture_and_the_estimates(played, ahead):
    first = Simulation(Recipe(seed=3))
    first.play(played, 500, ahead, budget=0.05)
    sent = first.snapshot(fresh=True)
    link = read(write_link(graph_parts(sent), sent, Settings())[1])
    second = Simulation(link.recipe)
    second.replay(link.step, link.estimates)
    assert second.snapshot(fresh=True).destination == sent.destination  # even on the way there
    while second.hurrying:
        second.play(0.03, 500, ahead, budget=0.02)
    opened = second.snapshot(fresh=True)
    assert not link.settings["playing"]
    assert (opened.picture.step, opened.picture.move) == (sent.picture.step, sent.picture.move)
    assert np.array_equal(opened.picture.occupied, sent.picture.occupied)
    assert opened.statistics.chi.estimate.value == pytest.approx(sent.statistics.chi.estimate.value)


def test_a_link_may_give_a_temperature_in_place_of_beta():
    assert read_link(on_arrival({"temperature": "2.27"})).recipe.beta == 1 / 2.27
    assert read("beta=T%3D2").recipe.beta == 0.5
    both = read("beta=0.3&temperature=2")
    assert both.recipe.beta == 0.3
    assert both.problems == ["The link's temperature was left out. It gives a beta too."]
    assert "must be positive" in read("temperature=0").problems[0]


def test_only_the_bare_address_opens_on_the_small_torus():
    def graph(query):
        return read_link(on_arrival(dict(parse_qsl(query)))).recipe.graph.source

    assert graph("") == graph("utm_source=mail") == "torus:10"
    parts = [part for part in VERSION_1.split("&") if not part.startswith("drawing")]
    assert {graph(part) for part in (*parts, "lesson=1-loops", "play=0")} == {"torus:16"}
    assert read("").recipe.graph.source == "torus:16"  # as for a lesson's empty page


def packed(text):
    return "drawing=" + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


@pytest.mark.parametrize(
    "bad",
    [
        *("beta=-1", "speed=0", "tab=none", "fault=x", "colour=2", "step=-1", "drawing=%C3%A9"),
        *("sampler=worm,snail", "panel=x", "goal=200", "eta=1", "estimates=x", "lesson-step=0"),
        packed('[["a", "b"], [[0, 0], [1, 1]], [[0, 2]]]'),
        packed('[["a", "b"], [[0, 0]], [[0, 1]]]'),
        packed("[" * 10**6),
    ],
    ids=lambda bad: bad[:20],
)
def test_a_bad_part_is_named_and_the_rest_is_kept(bad):
    link = read(f"graph=cycle:5&seed=9&{bad}")
    assert link.recipe == Recipe(GraphChoice("cycle:5"), seed=9)
    assert [f"link's {bad.partition('=')[0]} was" in problem for problem in link.problems] == [True]


def test_a_secret_bugs_alias_changes_with_the_seed_and_an_unsalted_one_still_opens():
    snapshot = Simulation(Recipe(GraphChoice("cycle:4"), 0.5)).snapshot(fresh=True)
    for name, fault in ALL_FAULTS.items():
        aliases = set()
        for seed in (1, 2):
            recipe = replace(snapshot.recipe, seed=seed, fault=name, algorithm=fault.algorithm)
            shown = replace(snapshot, recipe=recipe)
            query, _ = write_link(graph_parts(shown), shown, Settings(mystery=True))
            assert name not in query
            assert read(query).recipe == recipe
            aliases.add(dict(parse_qsl(query))["fault"])
        assert len(aliases) == 2
        unsalted = read(f"fault={hashlib.sha256(name.encode()).hexdigest()[:6]}").recipe
        assert (unsalted.fault, unsalted.algorithm) == (name, fault.algorithm)
