"""Whatever worked in a release still works. Release 1 is commit 89f0791."""

import dataclasses
import json
import pickle

import pytest

import kernel
from tests import released

RECORD = json.loads((released.SAMPLES / "released-1.json").read_text())


def test_every_name_argument_flag_and_key_is_still_there():
    assert set(RECORD["names"]) - set(released.names()) == set()


def test_a_seed_makes_the_same_moves():
    assert dict(released.traces()) == RECORD["traces"]


def test_a_seed_gives_the_same_values_with_every_sampler():
    for name, values in released.values():
        assert values == pytest.approx(RECORD["values"][name], rel=1e-9), name


def test_pickles_load_as_todays_classes_and_work():
    stored = pickle.loads((released.SAMPLES / "released-1.pickle").read_bytes())
    assert list(map(type, stored)) == list(map(type, released.objects()))
    run, _, exact, bounds, fpras, graph, _ = stored
    assert all(str(result) and result.to_dict() for result in (run, exact, bounds, fpras))
    for result in (run, bounds, fpras):
        assert dataclasses.replace(result) == result
    assert dataclasses.asdict(run).keys() == run.to_dict().keys()
    assert exact.t_rel == pytest.approx(kernel.exact("cycle:4", 0.5, spectrum=True).t_rel)
    assert kernel.exact(graph, 0.5).chi == kernel.exact("torus:3", 0.5).chi
