"""A new observable is one entry and the means that it needs. The specific heat stands for any."""

import csv
import itertools
import math
import pickle

import numpy as np
import pytest

import kernel
from kernel.chains.protocol import SERIES, SQUARES, Formula
from kernel.chains.samplers import SAMPLERS
from kernel.chains.spins.wolff import WolffSampler
from kernel.model import Model, load_model
from kernel.runs.readings import means_of_readings
from kernel.theory.observables import OBSERVABLES, Observable
from tests.oracles import SIGMAS, assert_agrees

GRAPH, BETA = "torus:3", 0.35


class WithMoments(WolffSampler):
    def __init__(self, model):
        super().__init__(model)
        self.means["unsatisfied"] = (Formula(SERIES + 1),)
        self.means["squared_unsatisfied"] = (Formula(SQUARES + 1),)


def heat(model, unsatisfied, squared_unsatisfied):
    return 4 * model.beta**2 * (squared_unsatisfied - unsatisfied**2) / model.graph.n


def add_heat(monkeypatch):
    monkeypatch.setitem(OBSERVABLES, "heat", Observable("C", (heat,), least=0))
    monkeypatch.setitem(SAMPLERS, "wolff", WithMoments)


def exact_heat():
    edges = kernel.load_graph(GRAPH).edges
    spins = np.array(list(itertools.product((-1, 1), repeat=9)))
    energies = -(spins[:, edges[:, 0]] * spins[:, edges[:, 1]]).sum(axis=1)
    return BETA**2 * np.cov(energies, aweights=np.exp(-BETA * energies), ddof=0) / 9


@pytest.mark.parametrize("name", OBSERVABLES)
def test_some_sampler_offers_the_means_of_each_observable(name):
    """A misspelt mean would otherwise leave it out without a word."""
    samplers = (make(load_model(GRAPH, BETA)) for make in SAMPLERS.values())
    offers = [
        means_of_readings(Model(kernel.load_graph(GRAPH), BETA)),
        *(each.means for each in samplers),
    ]
    assert any(OBSERVABLES[name].way_with(means) for means in offers)


@pytest.mark.slow
def test_its_bands_hold_the_truth_95_times_in_100(monkeypatch):
    add_heat(monkeypatch)
    options, truth = {"algorithm": "wolff", "steps": 2e4, "threads": 1}, exact_heat()
    runs = [kernel.estimate(GRAPH, BETA, seed=seed, **options) for seed in range(300)]
    held = [run.heat.low <= truth <= run.heat.high for run in runs if run.reliable]
    assert len(held) > 280
    assert abs(np.mean(held) - 0.95) < SIGMAS * math.sqrt(0.95 * 0.05 / len(held))
    # The two means move together, so an error that ignored that would be far too large.
    scatter = np.std([run.heat.value for run in runs]) / np.mean([run.heat.stderr for run in runs])
    assert scatter == pytest.approx(1, abs=SIGMAS / math.sqrt(2 * len(runs)))


def test_it_appears_in_results_and_json_from_the_samplers_that_have_its_means(monkeypatch, worm):
    add_heat(monkeypatch)
    result = kernel.estimate(GRAPH, BETA, algorithm="wolff", steps=1e5, seed=1)
    assert_agrees(pickle.loads(pickle.dumps(result)).heat, exact_heat())
    assert f"\nC {result.heat}" in "\n".join(" ".join(x.split()) for x in str(result).split("\n"))
    line = f"estimate {GRAPH} --beta {BETA} --steps 1e5 --seed 1 --json"
    assert worm(f"{line} --algorithm wolff").json["heat"] == result.heat.to_dict()
    assert "heat" not in worm(line).json


def test_sweeps_gain_it_and_older_files_still_resume(monkeypatch, worm, tmp_path):
    line = f"sweep {GRAPH} --beta 0.3:0.4:3 --algorithm wolff --steps 1e5 --seed 1 --output"
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    worm(line, old)
    header, *whole = old.read_text().splitlines(keepends=True)
    old.write_text(header + whole[0])
    add_heat(monkeypatch)
    assert worm(line, old).status == 0
    assert old.read_text().startswith(header + whole[0])
    assert len(old.read_text().splitlines()) == 4
    assert " C " in worm(line, new, "--plot", tmp_path / "plot.html").out
    assert '"axis_label":"C"' in (tmp_path / "plot.html").read_text("utf-8")
    middle = list(csv.DictReader(new.read_text().splitlines()))[1]
    assert abs(float(middle["heat"]) - exact_heat()) < SIGMAS * float(middle["heat_stderr"])
    assert worm(line, new, "--json").json["rows"][1]["heat"]["value"] == float(middle["heat"])


@pytest.mark.slow
def test_the_architecture_pages_recipe_is_one_entry(monkeypatch, worm, tmp_path):
    def ratio(_model, squared_magnetisation, absolute_magnetisation):
        return squared_magnetisation / absolute_magnetisation**2

    monkeypatch.setitem(OBSERVABLES, "ratio", Observable("R", (ratio,), on_request=True))
    known = kernel.exact(GRAPH, BETA, measure="magnetisation")
    truth = known.chi / (9 * known.magnetisation**2)
    model = f"{GRAPH} --beta {BETA} --measure ratio --json"
    assert worm(f"exact {model}").json["ratio"] == pytest.approx(truth)
    assert_agrees(kernel.Estimate(**worm(f"estimate {model} --seed 1").json["ratio"]), truth)
    line = f"sweep {GRAPH} --beta 0.3:0.4:3 --measure ratio --steps 1e6 --seed 1 --json --plot"
    middle = worm(line, tmp_path / "plot.html").json["rows"][1]
    assert_agrees(kernel.Estimate(**middle["ratio"]), truth)
    assert '"axis_label":"R"' in (tmp_path / "plot.html").read_text("utf-8")
    assert "xi, ratio" in worm(f"exact {GRAPH} --beta 1 --measure guess").err
