import csv
import json
import shlex
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice, Recipe
from explorer.exports import report
from explorer.exports.tables import csv_text, estimate_columns
from explorer.views.drawing.running import RunningPlot, show_readout
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import RunningEstimate
from kernel import Estimate
from kernel.checking.traces.reading import read_trace
from kernel.graphs.graph import Limits
from kernel.runs.costs import observed_costs
from kernel.runs.verdict import PAIR_NOT_SEEN, Judged

SAMPLES = Path(__file__).parents[2] / "samples"


def replayed(recipe, step):
    simulation = Simulation(recipe)
    simulation.replay(step, 0)
    while simulation.hurrying:
        simulation.play(0.03, 40, True, budget=0.02)
    return simulation.snapshot(fresh=True)


def test_version_1_results_keep_their_keys_and_their_command_still_repeats_them(worm):
    stored = json.loads((SAMPLES / "results-1.json").read_text())
    again = worm("", *shlex.split(stored["command"])[1:], "--json").json
    assert again["chi"] == pytest.approx(stored["chi"], rel=1e-9)
    snapshot = replayed(Recipe(GraphChoice("petersen"), 0.5), 1000)
    fresh = json.loads(report.results_text(snapshot, {}, None))
    assert fresh["format"] == stored["format"]
    assert fresh.keys() >= stored.keys()


def test_a_version_1_plot_table_is_written_as_before():
    with (SAMPLES / "plot-1.csv").open(newline="", encoding="utf-8") as stored:
        wanted = list(csv.reader(stored))
    table = {"u": ["=1+1", "Zoë"], "rho": np.array([0.25, np.nan])}
    table |= estimate_columns([Estimate(1.5, 0.1, 1.3, 1.7), Estimate()])
    assert list(csv.reader(csv_text(table).splitlines())) == wanted


def test_a_broken_chains_command_writes_the_moves_on_show(worm, tmp_path, monkeypatch):
    snapshot = replayed(Recipe(GraphChoice("star:4"), 0.7, 3, "no-degree-ratio"), 5000)
    monkeypatch.chdir(tmp_path)
    assert worm("", *shlex.split(report.command(snapshot, None))[1:]).status == 0
    graph = snapshot.scene.graph
    trace = read_trace((tmp_path / "run.csv").read_bytes(), graph, Limits())
    assert (trace.steps[-1], trace.edges[-1]) == (
        snapshot.picture.flips[-1].step,
        snapshot.picture.flips[-1].edge,
    )
    assert np.array_equal(
        np.bincount(trace.edges, minlength=graph.m) % 2, snapshot.picture.occupied
    )


def test_a_bound_with_more_digits_than_python_will_write_is_exported():
    assert (
        csv_text({"proven": [3 * 10**5000]}).splitlines()[1].startswith("3.000000000000000e+5000")
    )


def test_the_observed_cost_of_g_counts_only_the_steps_since_its_pair_was_chosen():
    def cost(chosen_at):
        simulation = Simulation(Recipe(GraphChoice("petersen"), 0.5))
        simulation.run.advance(chosen_at)
        simulation.choose_pair((0, 7))
        simulation.run.advance(4_000_000)
        found = simulation.snapshot(fresh=True).statistics
        return observed_costs(found.result, 0.1, 0.25, found.pair_since)["samples_g"]

    # Counting every step would give 8. With 32 batches or more each, the ratio's logarithm has
    # an error of at most √(4/31) = 0.36, so a factor of 3 is three errors.
    assert 1 / 3 < cost(3_500_000) / cost(0) < 3


def test_a_picture_that_has_leapt_keeps_no_move_from_before():
    simulation = Simulation(Recipe(GraphChoice("petersen"), 0.5))
    simulation.cursor.advance(50)
    simulation.run.advance(5000)
    simulation.cursor.replay.jump_to(simulation.run)
    picture = simulation.cursor.picture()
    assert (picture.step, picture.move, picture.flips) == (5000, None, ())


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(0.0), "= 0 (no error yet)"),
        (Estimate(), "is not seen yet"),
        (Estimate(2.4137e-11, 3.1e-13), "= (2.414 ± 0.031)e−11"),
    ],
)
def test_a_readout(estimate, text):
    page = Mock()
    show_readout(page, "g", Judged(estimate, PAIR_NOT_SEEN), None)
    assert {call.args[0]: call.kwargs for call in page.set.mock_calls}["g-value"]["text"] == text


@pytest.mark.parametrize("verdicts", ["--+", "+-+", "-++", "+", "++-", "-"])
def test_the_band_ends_solid_just_when_the_verdict_is_settled(verdicts):
    context, estimate = Mock(), Estimate(1.5, 0.1, 1.3, 1.7)
    history = [
        RunningEstimate(10**k, estimate, v == "+", Estimate()) for k, v in enumerate(verdicts)
    ]
    result = Mock(steps=history[-1].steps, burn_in=0)
    RunningPlot(context, "g").show(history, result, None)
    steps = {call.args[0]: call.kwargs["steps"] for call in context.plot().fill.mock_calls}
    for band in ("latest", "settled"):
        assert (result.steps in steps[band]) == history[-1].settled
    assert (result.steps in steps["provisional"]) != history[-1].settled
    assert len(steps["settled"]) != 1 or len(history) == 1  # one point would draw nothing
