import csv
import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import kernel
from kernel.sweeps.axis import read_axis
from kernel.sweeps.curves import exact_curves
from kernel.sweeps.journal import open_journal
from kernel.sweeps.plan import make_plan
from kernel.sweeps.sweep import run_sweep

SAMPLE = Path(__file__).parents[2] / "samples" / "sweep-1.csv"


def plan_of(graphs=("cycle:4", "lollipop:4,3"), beta="0.2:0.6:3", **options):
    options = {"steps": 10**5, "pairs": [(0, 2)]} | options
    return make_plan([kernel.load_graph(graph) for graph in graphs], beta, **options)


def numbers(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "sweep.csv"
    return path, run_sweep(plan_of(), output=path, seed=1)


def test_a_row_is_an_estimate_with_a_seed_of_its_own_on_any_cores_and_in_any_range():
    rows = run_sweep(plan_of(), seed=1, threads=1).rows
    assert numbers(rows) == numbers(run_sweep(plan_of(), seed=1, threads=5).rows)
    assert len({row["seed"] for row in rows}) == 6
    alone = kernel.estimate("lollipop:4,3", 0.4, steps=10**5, pairs=[(0, 2)], seed=rows[4]["seed"])
    assert numbers([alone.to_dict()])[0].items() <= rows[4].items()
    assert run_sweep(plan_of(["lollipop:4,3"], 0.4), seed=1).rows[0]["chi"] == rows[4]["chi"]
    assert run_sweep(plan_of(), seed=2).rows[4]["chi"] != rows[4]["chi"]


def test_the_points_lie_on_the_exact_curves():
    plan = plan_of(["lollipop:4,3"], steps=10**6)
    curves = exact_curves(plan.graphs[0], plan.betas)
    for row in run_sweep(plan, seed=1).rows:
        for name, curve in (("chi", curves["chi"]), ("energy", curves["energy"])):
            assert abs(row[name]["value"] - dict(curve)[row["beta"]]) < 4 * row[name]["stderr"]
    large = exact_curves(kernel.load_graph("torus:32"), plan.betas)
    assert list(large) == ["energy"]


def test_the_file_is_tidy_and_reads_back_whole(saved):
    path, found = saved
    frame = pd.read_csv(path)
    assert list(frame.point) == list(range(6))
    assert list(frame.chi) == pytest.approx([row["chi"]["value"] for row in found.rows])
    assert frame.reliable.dtype == bool
    again = run_sweep(plan_of(), output=path)
    assert (again.rows, again.seed, again.resumed) == (found.rows, 1, 6)


def test_a_file_cut_anywhere_is_resumed_and_keeps_its_whole_lines(saved):
    path, found = saved
    data = path.read_bytes()
    ends = [place + 1 for place, byte in enumerate(data) if byte == ord("\n")]
    for cut in (0, 9, ends[0], ends[0] + 50, ends[2] - 1, ends[2], ends[3] + 700, len(data) - 3):
        path.write_bytes(data[:cut])
        kept = max(0, data[: cut + 1].count(b"\n") - 1)  # a line may lack its end and be whole
        again = run_sweep(plan_of(), output=path, seed=None if kept else 1)
        assert (again.resumed, again.rows[:kept]) == (kept, found.rows[:kept])
        assert numbers(again.rows) == numbers(found.rows)
        assert run_sweep(plan_of(), output=path).rows == again.rows


def test_a_deleted_line_is_measured_again_and_put_in_its_place(saved):
    path, _ = saved
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join([*lines[:2], "1,cycle:4,oops\n", *lines[3:]]))
    with pytest.raises(kernel.InputError, match=r"Line 3 .* damaged"):
        run_sweep(plan_of(), output=path)
    path.write_text("".join(lines[:2] + lines[3:]))
    assert run_sweep(plan_of(), output=path).resumed == 5
    assert list(pd.read_csv(path).point) == list(range(6))


def test_stopping_drops_the_point_under_way_and_leaves_no_empty_file(tmp_path):
    path = tmp_path / "sweep.csv"
    found = run_sweep(plan_of(steps=10**15), output=path, seed=1, progress=lambda _: True)
    assert (found.rows, found.complete, path.exists()) == ([], False, False)


@pytest.mark.parametrize(
    ("change", "seed", "cause"),
    [
        ({}, 2, "seed 1 there, 2 here"),
        ({"steps": 10**6}, None, "steps 100000 there"),
        ({"chains": 4}, None, "chains"),
        ({"confidence": 0.9}, None, "confidence"),
        ({"beta": "0.2:0.6:5"}, None, "beta"),
        ({"pairs": []}, None, "other pairs"),
        ({"pairs": [(0, 1)]}, None, "other pairs"),
        ({"graphs": ["cycle:4", "lollipop:4,4"]}, None, "other graphs"),
    ],
)
def test_other_settings_are_refused_and_the_file_is_untouched(saved, change, seed, cause):
    path, _ = saved
    path.write_bytes(before := path.read_bytes()[:-9])
    with pytest.raises(kernel.InputError, match=cause):
        run_sweep(plan_of(**change), output=path, seed=seed)
    assert path.read_bytes() == before


def test_a_graph_of_the_same_name_with_other_edges_is_refused(tmp_path):
    run_sweep(plan_of([nx.path_graph(4)]), output=tmp_path / "a.csv", seed=1)
    with pytest.raises(kernel.InputError, match="other graphs"):
        run_sweep(plan_of([nx.star_graph(3)]), output=tmp_path / "a.csv")


@pytest.mark.parametrize(
    "data", [b"notes", b"a,b\n1,2\n", b"\xff\x00\n", b"point,graph,n,m,max_degree,x\n1,2\n"]
)
def test_a_file_made_by_something_else_is_untouched(tmp_path, data):
    (path := tmp_path / "other.csv").write_bytes(data)
    with pytest.raises(kernel.InputError, match="not a file that a sweep wrote"):
        run_sweep(plan_of(), output=path, seed=1)
    assert path.read_bytes() == data


def test_a_newer_version_and_a_second_writer_are_refused(saved):
    path, _ = saved
    with open_journal(path, plan_of(), None), pytest.raises(ValueError, match="Another sweep"):
        run_sweep(plan_of(), output=path)
    path.write_text(path.read_text().replace("sweep 1", "sweep 4"))
    with pytest.raises(kernel.InputError, match="another version"):
        run_sweep(plan_of(), output=path)


def test_names_stay_text(tmp_path):
    pair = ("=1+1", 'a,"b"')
    plan, path = plan_of([nx.Graph([pair])], 0.5, pairs=[pair]), tmp_path / "a.csv"
    found = run_sweep(plan, output=path, seed=1)
    (cells,) = csv.DictReader(path.read_text().splitlines())
    assert (cells["g1_u"], cells["g1_v"]) == ("'=1+1", 'a,"b"')
    assert run_sweep(plan, output=path).rows == found.rows


def test_a_version_1_file_is_resumed(tmp_path):
    found = run_sweep(plan_of(), output=Path(shutil.copy(SAMPLE, tmp_path)))
    assert (found.resumed, found.seed, found.complete) == (2, 1, True)


def test_a_range_keeps_its_ends():
    assert read_axis("0.1:0.4406867935097715:2").values() == [0.1, 0.4406867935097715]
