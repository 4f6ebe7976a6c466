import json
import pickle
import tomllib
from pathlib import Path

import pytest

import kernel

SAMPLES = Path(__file__).parents[2] / "samples"
SIZES = ["torus:3", "torus:4"]


def timeless(value):
    if isinstance(value, dict):
        return {key: timeless(each) for key, each in value.items() if key != "seconds"}
    return list(map(timeless, value)) if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("graph petersen", lambda: kernel.load_graph("petersen")),
        ("bounds petersen --beta 0.5", lambda: kernel.bounds("petersen", 0.5)),
        (
            "exact cycle:4 --beta 0.5 --pair 0 2 --spectrum --congestion",
            lambda: kernel.exact("cycle:4", 0.5, pairs=[(0, 2)], spectrum=True, congestion=True),
        ),
        (
            "estimate torus:4 --beta 0.3 --steps 1e6 --measure all --seed 1",
            lambda: kernel.estimate("torus:4", 0.3, steps=1e6, measure="all", seed=1),
        ),
        (
            "mixing cycle:4 --beta 0.5 --chains 1024 --seed 1",
            lambda: kernel.mixing("cycle:4", 0.5, chains=1024, seed=1),
        ),
        (
            "fpras path:2 --beta 0.5 --pair 0 1 --epsilon 0.2 --seed 1",
            lambda: kernel.fpras("path:2", 0.5, 0.2, pair=(0, 1), seed=1),
        ),
        (
            "sweep torus:3 torus:4 --beta critical --steps 1e6 --seed 1",
            lambda: kernel.sweep(SIZES, "critical", steps=1e6, seed=1),
        ),
        (
            "sweep torus:3 torus:4 --beta 0.3:0.4:2 --steps 1e6 --seed 1",
            lambda: kernel.sweep(SIZES, "0.3:0.4:2", steps=1e6, seed=1),
        ),
    ],
)
def test_to_dict_is_the_commands_json_even_after_pickling(worm, line, call):
    found = pickle.loads(pickle.dumps(call())).to_dict()
    assert timeless(found) == timeless(worm(f"{line} --json").json)


def test_a_checks_dict_is_the_commands_json(worm, tmp_path):
    worm("trace cycle:4 --beta 0.5 --steps 1e5 --seed 1 --output", path := tmp_path / "a.csv")
    found = json.loads(json.dumps(kernel.check(path).to_dict()))
    assert timeless(found) == timeless(worm("check --json", path).json)


def test_times_of_different_samplers_are_not_fitted_together():
    found = kernel.sweep(["complete:8", "torus:4"], "critical", steps=1e5, seed=1)
    assert found.to_dict()["exponents"]["tau_int"]
    found._sweep.rows[1] |= {"algorithm": "wolff", "autocorrelation": {}}
    assert found.to_dict()["exponents"]["tau_int"] == {}


def test_the_version_is_the_projects(worm):
    project = tomllib.loads((SAMPLES.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    assert worm("--version") == (0, f"worm {project['version']}\n", "")
