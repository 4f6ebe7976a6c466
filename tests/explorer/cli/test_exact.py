import json
from unittest.mock import Mock

import pytest

import kernel
from tests.reference import SMALL

TRIANGLE = SMALL[1]


def test_exact_prints_plain_numbers(worm):
    found = worm("exact cycle:3 --beta 0.5 --pair 0 2 --spectrum --json").json
    assert found["g"] == [{"u": "0", "v": "2", "value": pytest.approx(TRIANGLE.g)}]
    for name in ("chi", "energy", "states", "t_rel", "t_mix_from_empty", "tau_int"):
        assert found[name] == pytest.approx(getattr(TRIANGLE, name))


def test_exact_says_what_it_does_not_know(worm):
    assert worm("exact torus:64 --beta critical --json").json["chi"] is None
    finished = worm("exact torus:64 --beta critical")
    assert "not known" in finished.out
    assert "the limit is" in finished.err


def test_fpras_forecasts_and_then_compares_its_cost(worm):
    finished = worm("fpras cycle:3 --beta 0.5 --seed 1 --json")
    found = finished.json
    assert "Expected time" in finished.err
    assert found["value"] == pytest.approx(TRIANGLE.chi, rel=0.1)
    observed, exact = (found[key]["samples_chi"] for key in ("observed_costs", "exact_costs"))
    assert observed < exact < found["samples"]
    assert "by the exact t_rel" in worm("fpras path:2 --beta 0.5 --pair 0 1 --eta 0.3").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("exact torus:8x8x8 --beta 0.2", "width over 64"),
        ("exact karate --beta 0.2 --spectrum", "states"),
        ("fpras grid:5x5 --beta 0.4", "--yes"),
        ("fpras torus:64 --beta 0.4 --yes", "the limit is"),
        ("fpras path:2 --beta 0.4 --delta 0.1 --eta 0.1", "not both"),
        ("fpras path:2 --beta 0.4 --eta 1", "between 0 and 1"),
        ("fpras path:2 --beta 0.4 --pair 0 2", "no vertex"),
    ],
)
def test_a_refusal_names_its_cause(worm, line, cause):
    finished = worm(line)
    assert (finished.status, finished.out) == (2, "")
    assert cause in finished.err


def test_the_bottleneck_s_names_cannot_steer_the_terminal(worm, tmp_path):
    links = [{"source": f"\x1b[2J{u}", "target": f"\x1b[2J{v}"} for u, v in ("ab", "bc", "ca")]
    path = tmp_path / "graph.json"
    path.write_text(json.dumps({"nodes": [{"id": e["source"]} for e in links], "links": links}))
    printed = worm("exact --beta 0.5 --congestion", path).out
    assert r"flips \x1b[2J" in printed
    assert "\x1b" not in printed


def test_fpras_keeps_to_its_threads_when_it_compares(worm, monkeypatch):
    monkeypatch.setattr("kernel.runs.costs.estimate", trial := Mock(wraps=kernel.estimate))
    assert worm("fpras path:2 --beta 0.5 --threads 1").status == 0
    assert trial.call_args.kwargs["threads"] == 1
