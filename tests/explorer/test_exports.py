import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from explorer import report
from explorer.settings import GraphChoice, Recipe
from explorer.simulation import Simulation
from explorer.tables import csv_text, estimate_columns
from kernel import Estimate
from kernel.graphs.graph import Limits
from kernel.traces.reading import read_trace

SAMPLES = Path(__file__).parents[1] / "samples"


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
