import json
import pickle
from dataclasses import replace

import networkx as nx
import pytest

import kernel
from benchmarks.coverage import joined_hubs
from tests.oracles import assert_agrees

SMALL = {"seed": 3, "chains": 8192, "steps": 2**26}


@pytest.fixture(scope="module")
def found():
    return kernel.mixing(nx.barbell_graph(4, 2), 1.0, threads=1, **SMALL)


def test_it_comes_close_to_the_true_times(found):
    truth = kernel.exact("barbell:4,2", 1.0, spectrum=True)
    assert 0.8 < found.t_mix_from_empty.value / truth.t_mix_from_empty < 1.1
    assert 0.85 < found.t_rel.value / truth.t_rel < 1.1
    assert found.t_mix_from_empty.value < found.burn_in_chi.value < found.burn_in_g.value
    assert (found.reliable, found.warnings) == (True, ())


def test_threads_change_no_number(found):
    again = kernel.mixing(nx.barbell_graph(4, 2), 1.0, threads=3, **SMALL)
    assert replace(again, seconds=found.seconds) == found


def test_the_result_prints_pickles_and_is_json(found):
    assert pickle.loads(pickle.dumps(found)) == found
    assert f"burn_in_chi       0.125        {found.burn_in_chi}" in str(found)
    assert "lower bound" in found._repr_html_()
    curve = json.loads(json.dumps(found.to_dict(), allow_nan=False))["curve"]
    assert [point["step"] for point in curve[:3]] == [0, 1, 2]
    assert curve[0]["low"] > 0.9 > 0.1 > curve[-1]["high"]


def test_past_its_steps_it_says_at_least():
    found = kernel.mixing("torus:8", "critical", seed=1, chains=8192, steps=8192 * 500)
    assert (found.t_mix_from_empty.value, found.reliable) == (None, False)
    assert str(found.t_mix_from_empty).startswith("at least ")
    assert str(found.t_mix_from_empty) in str(found)
    assert "Raise steps=" in found.warnings[0]


def test_progress_can_stop_it():
    seen = []
    found = kernel.mixing("torus:32", 0.44, progress=lambda at: seen.append(at) or len(seen) == 2)
    assert 0 < seen[0].done < seen[1].done
    assert (found.reliable, found.warnings[0]) == (False, "The run was stopped early.")
    assert "not known" in str(found)


def test_the_command_gives_the_same(found, worm):
    line = "mixing barbell:4,2 --beta 1 --seed 3 --chains 8192 --steps 67108864"
    printed = worm(f"{line} --json").json
    assert printed == json.loads(json.dumps(found.to_dict())) | {"seconds": printed["seconds"]}
    assert str(found.t_mix_from_empty) in worm(line).out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("torus:4 --delta 1", "between 0 and 1"),
        ("torus:4 --chains 5", "at least 32"),
        ("torus:4 --steps 100", "would give them none"),
        ("torus:256 --chains 1e5", "the limit is 1,024 MiB. Lower --chains to 8,188"),
    ],
)
def test_a_refusal_names_its_cause(worm, options, cause):
    finished = worm(f"mixing {options} --beta 0.4")
    assert (finished.status, finished.out) == (2, "")
    assert cause in finished.err


@pytest.mark.slow
@pytest.mark.parametrize(("beta", "lingers"), [(0.5, True), (0.8, False)])
def test_the_crowd_sees_the_way_between_two_hubs_and_says_where_its_floor_is_fragile(beta, lingers):
    hubs = joined_hubs(40)
    found = kernel.mixing(hubs, beta, seed=1)
    assert_agrees(found.t_mix_from_empty, kernel.exact(hubs, beta, spectrum=True).t_mix_from_empty)
    assert any("may be loose" in warning for warning in found.warnings) == lingers
    assert found.reliable != lingers
