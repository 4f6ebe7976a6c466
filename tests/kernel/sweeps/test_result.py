import csv
import pickle
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kernel
from kernel.sweeps import exact_curves, read_axis

SAMPLE = Path(__file__).parents[2] / "samples" / "sweep-3.csv"
MIXED = ["torus:4", "lollipop:4,3"]
AS_SAMPLE = {"temperature": "2:3:2", "measure": "all", "algorithm": "wolff", "steps": 10**5}


def crossing(**changes):
    options = {"temperature": "2:2.6:3", "measure": "binder", "algorithm": "auto", "seed": 1}
    return kernel.sweep(["torus:4", "torus:8"], rel_error=0.01, **options | changes)


def numbers(rows):
    return pd.DataFrame(rows).drop(columns=["seconds", "point"])


@pytest.fixture
def sample(tmp_path):
    return Path(shutil.copy(SAMPLE, tmp_path))


def test_the_rows_go_straight_into_pandas_and_match_the_file(tmp_path):
    found = kernel.sweep(MIXED, pairs=[(0, 1)], output=str(tmp_path / "a.csv"), seed=1, **AS_SAMPLE)
    frame = pd.DataFrame(found.rows)
    saved = pd.read_csv(tmp_path / "a.csv", dtype={"g1_u": str, "g1_v": str})
    pd.testing.assert_frame_equal(frame, saved[frame.columns])
    texts = set(frame.columns) - set(frame.select_dtypes(["number", "bool"]).columns)
    assert texts == {"graph", "g1_u", "g1_v", "algorithm", "verdict"}
    assert list(frame.temperature) == [2, 3, 2, 3]
    assert list(frame.xi.isna()) == [False, False, True, True]
    assert np.isnan(found.curves("xi")[1].value).all()
    assert max(len(cell) for cell in saved.histograms) < 32_000


def test_a_json_row_is_an_estimate_and_no_more():
    row = crossing().to_dict()["rows"][4]
    alone = kernel.estimate(
        "torus:8",
        temperature=2.3,
        measure="binder",
        algorithm="auto",
        rel_error=0.01,
        seed=row["seed"],
    )
    assert row["algorithm"] != "auto"
    assert row == alone.to_dict() | {"point": 4, "graph_name": "torus:8", "seconds": row["seconds"]}


def test_a_point_keeps_its_numbers_however_its_temperature_is_given():
    whole = numbers(crossing(temperature="2:2.6:4").rows)
    assert whole.equals(numbers(crossing(temperature=np.linspace(2, 2.6, 4), threads=1).rows))
    uneven = numbers(crossing(temperature=(2.6, 2 + 0.2, 2)).rows)
    assert uneven.equals(whole[whole.temperature != 2.4].reset_index(drop=True))


def test_a_range_of_beta_may_say_that_it_is_of_temperatures():
    assert read_axis("T=2:2.6:4") == read_axis("t = 2:T=2.6:4") == read_axis(temperature="2:2.6:4")


def test_a_resumed_sweep_has_the_same_curves_and_critical_point(tmp_path):
    path, fresh = tmp_path / "a.csv", crossing()
    crossing(output=path)
    path.write_bytes(path.read_bytes()[:-15_000])
    again = crossing(output=path)
    assert 0 < again.to_dict()["resumed"] < 6
    assert again.critical == fresh.critical == pickle.loads(pickle.dumps(fresh)).critical
    np.testing.assert_array_equal(again.curves("binder"), fresh.curves("binder"))
    assert f"T_c = {fresh.critical.temperature}" in fresh._repr_html_()


def test_a_version_3_file_is_resumed_with_its_histograms(sample):
    found = kernel.sweep(MIXED, output=sample, **AS_SAMPLE)
    assert (found.to_dict()["resumed"], found.seed, found.complete) == (3, 1, True)
    exact = exact_curves(kernel.load_graph("torus:4"), read_axis(temperature="2:3:2"), ["xi"])
    for name in ("chi", "xi"):
        curve, (betas, values) = found.curves(name)[0], np.transpose(exact[name])
        assert (abs(curve.value - np.interp(curve.beta, betas, values)) < 4 * curve.stderr).all()
    edges, density = found.histograms(0)["energy"]
    mean = density * np.diff(edges) @ (edges[1:] + edges[:-1]) / 2
    assert mean == pytest.approx(found.rows[0]["energy"], abs=4 * found.rows[0]["energy_stderr"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"measure": None}, "measure magnetisation,.* there, not given here"),
        ({"measure": "binder"}, "there, binder here"),
        ({"temperature": None, "beta": "2:3:2"}, "temperature 2.0:3.0:2 there"),
        ({"temperature": [2, 2.2, 3]}, "temperature"),
    ],
)
def test_a_file_of_other_observables_or_temperatures_is_untouched(sample, change, cause):
    with pytest.raises(kernel.InputError, match=cause):
        kernel.sweep(MIXED, output=sample, **AS_SAMPLE | change)
    assert sample.read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize("spoil", [lambda cell: cell[:-4], lambda cell: cell[:99] + cell[103:]])
def test_damaged_histograms_are_noticed(sample, spoil):
    header, first, *rest = sample.read_text().splitlines()
    cells, _, histograms = first.rpartition(",")
    sample.write_text("\n".join([header, f"{cells},{spoil(histograms)}", *rest, ""]))
    with pytest.raises(kernel.InputError, match=r"Line 2 .* damaged"):
        kernel.sweep(MIXED, output=sample, **AS_SAMPLE)


def test_a_sweep_that_uses_nothing_new_is_written_as_version_1(tmp_path):
    kernel.sweep("cycle:4", 0.2, steps=1000, pairs=[(0, 2)], output=tmp_path / "a.csv")
    (new,), (old, _) = (
        csv.DictReader(path.read_text().splitlines())
        for path in (tmp_path / "a.csv", SAMPLE.with_name("sweep-1.csv"))
    )
    assert (list(new), new["format"]) == (list(old), old["format"])


@pytest.mark.parametrize(
    ("graphs", "sizes"),
    [
        (nx.path_graph(3), [3]),
        ([(0, 1), (1, 2)], [3]),
        ([[(0, 1)], "path:3"], [2, 3]),
        ((f"path:{n}" for n in (2, 4)), [2, 4]),
    ],
)
def test_one_graph_or_several_will_do(graphs, sizes):
    assert [row["n"] for row in kernel.sweep(graphs, 0.5, steps=1000).rows] == sizes


def test_a_run_with_no_readings_still_has_its_row():
    found = kernel.sweep("torus:4", 0.4, measure="all", steps=8, seed=1)
    assert np.isnan(found.rows[0]["binder"])
    assert found.histograms(0) == {}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "either beta= or temperature="),
        ({"beta": 1, "temperature": 1}, "not both"),
        ({"temperature": []}, "from 1 to"),
        ({"temperature": [1, -1]}, "must be positive"),
        ({"temperature": "3:2:5"}, "range of T .* FROM is above TO"),
        ({"beta": 1, "measure": "xi"}, "lollipop:4,3: xi needs a periodic lattice"),
        ({"beta": 1, "output": 3}, "output= must be the path"),
    ],
)
def test_bad_input_is_named_by_its_keyword(options, cause):
    with pytest.raises(kernel.InputError, match=cause):
        kernel.sweep(MIXED, **options)


def test_graphs_are_told_apart_by_their_keys_or_else_by_number():
    paths = [nx.path_graph(3), nx.path_graph(5)]
    for graphs, names in (
        (dict(zip("ab", paths, strict=True)), ["a", "b"]),
        ([*paths, "path:2"], ["networkx graph 1", "networkx graph 2", "path:2"]),
    ):
        assert [row["graph"] for row in kernel.sweep(graphs, 0.5, steps=1000).rows] == names


def test_what_a_sweep_lacks_is_refused_with_the_reason():
    plain = kernel.sweep("cycle:4", 0.5, steps=1000)
    for ask in (plain.curves, plain.collapse):
        with pytest.raises(kernel.InputError, match="no readings"):
            ask("chi")
    found = crossing(measure="magnetization")
    np.testing.assert_array_equal(found.curves("magnetization"), found.curves("magnetisation"))
    with pytest.raises(kernel.InputError, match="No row has the point"):
        found.histograms(6)


def test_a_warning_names_the_points_that_it_concerns():
    options = {"measure": "binder", "algorithm": "wolff", "steps": 1e5, "seed": 1}
    found = kernel.sweep("torus:4", temperature=[0.4, 3], **options)
    assert found.warnings[0].startswith("torus:4 at T = 0.4: The bands are provisional")
