"""Whatever worked in a release still works. Release 1 is commit 89f0791, and 2 is 7fdfc20."""

import dataclasses
import json
import pickle
from functools import cache

import pytest

import kernel
from tests import released

RELEASES = 1, 2


def recorded(release):
    return json.loads((released.SAMPLES / f"released-{release}.json").read_text())


@cache
def today(part):
    return list(getattr(released, part)())


def unpickled(release):
    return pickle.loads((released.SAMPLES / f"released-{release}.pickle").read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_every_name_argument_flag_key_and_part_of_a_link_is_still_there(release):
    assert set(recorded(release)["names"]) - set(today("names")) == set()


@pytest.mark.parametrize(
    ("release", "part"), [(1, "traces"), (2, "traces"), (2, "moves"), (2, "links")]
)
def test_a_seed_makes_the_same_moves_and_a_link_asks_for_the_same(release, part):
    then, now = recorded(release)[part], dict(today(part))
    assert {name: now.get(name) for name in then} == then


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_seed_gives_the_same_values_with_every_sampler(release):
    now = dict(today("values"))
    for name, values in recorded(release)["values"].items():
        assert now[name] == pytest.approx(values, rel=1e-9), name


@pytest.mark.parametrize("release", RELEASES)
def test_pickles_load_as_todays_classes_and_work(release):
    stored = unpickled(release)
    assert list(map(type, stored)) == list(map(type, today("objects")))[: len(stored)]
    run, _, exact, bounds, fpras, graph, _, *later = stored
    for result in (run, exact, bounds, fpras, *later):
        assert str(result)
        assert result._repr_html_()
        assert json.dumps(result.to_dict(), allow_nan=False)
    for result in (run, bounds, fpras):
        assert dataclasses.replace(result) == result
    assert dataclasses.asdict(run).keys() == run.to_dict().keys()
    assert exact.t_rel == pytest.approx(kernel.exact("cycle:4", 0.5, spectrum=True).t_rel)
    assert kernel.exact(graph, 0.5).chi == kernel.exact("torus:3", 0.5).chi


def test_pickles_keep_their_further_observables_and_verdicts():
    run, exact, mixing, sweep, *checks = unpickled(2)[7:]
    assert run.specific_heat.low < run.specific_heat.value < run.specific_heat.high
    assert exact.binder == pytest.approx(kernel.exact("torus:3", 0.4, measure="all").binder)
    assert len(mixing.curve.low) == len(mixing.curve.steps)
    assert len(sweep.to_dict()["rows"]) == 6
    assert [check.faulty for check in checks] == [False] * 3
