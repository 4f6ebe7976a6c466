"""A sweep's file, once other programs have had their hands on it."""

import csv
import io
import os
import stat
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import kernel
from kernel.sweeps.journal import open_journal
from kernel.sweeps.plan import make_plan
from kernel.sweeps.sweep import run_sweep

GRAPH = nx.relabel_nodes(nx.cycle_graph(4), {0: "007", 2: "NA"})
PLAN = make_plan([kernel.load_graph(GRAPH)], "0.2:0.6:4", steps=10**5, pairs=[("007", "NA")])


@pytest.fixture(scope="module")
def rows():
    return run_sweep(PLAN, seed=1).rows


@pytest.fixture
def path(tmp_path, rows):
    """It has the first two of the four points."""
    with open_journal(path := tmp_path / "sweep.csv", PLAN, 1) as journal:
        journal.add(rows[0])
        journal.add(rows[1])
    return path


def by_pandas(change=lambda frame: frame, **options):
    return lambda path: change(pd.read_csv(path)).to_csv(path, **{"index": False} | options)


def by_a_spreadsheet(delimiter=",", mark=".", true="TRUE", encoding="utf-8-sig", above=""):
    """It shows about ten digits, and six of a long integer."""

    def shown(cell):
        try:
            number = float(cell)
        except ValueError:
            return true if cell == "true" else cell
        return (f"{number:.5E}" if number > 1e11 else f"{number:.10g}").replace(".", mark)

    def save(path):
        lines, out = list(csv.reader(path.read_text("utf-8").splitlines())), io.StringIO()
        csv.writer(out, delimiter=delimiter).writerows(map(shown, line) for line in lines)
        path.write_bytes((above + out.getvalue()).encode(encoding))

    return save


def by_an_editor(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


def assert_alike(found, expected, rel):
    for row, true in zip(found, expected, strict=True):
        for name in ("chi", "energy", "tau_int"):
            assert row[name] == pytest.approx(true[name], rel=rel)
        ((u, v, *g),), ((_, _, *true_g),) = (map(dict.values, each["g"]) for each in (row, true))
        assert (u, v, g) == ("007", "NA", pytest.approx(true_g, rel=rel))
        for name in ("seed", "beta", "graph", "steps", "reliable", "autocorrelation"):
            assert repr(row[name]) == repr(true[name])


SAVES = {
    "pandas": by_pandas(),
    "an index": by_pandas(index=True),
    "semicolons": by_pandas(sep=";", decimal=","),
    "six digits": by_pandas(float_format="%.6g"),
    "all floats": by_pandas(lambda frame: frame.astype({"point": float, "seed": float})),
    "turned round": by_pandas(lambda frame: frame.iloc[::-1, ::-1], quoting=csv.QUOTE_ALL),
    "Excel": by_a_spreadsheet(),
    "German Excel": by_a_spreadsheet(";", ",", "WAHR", "cp1252", above="sep=;\r\n"),
    "Unicode text": by_a_spreadsheet("\t", encoding="utf-16"),
    "blank lines": by_an_editor(lambda data: data.replace(b"\n", b"\n\n")),
    "no last line end": by_an_editor(lambda data: data.replace(b"\n", b"\r\n").strip()),
}


@pytest.mark.parametrize("save", SAVES.values(), ids=SAVES)
def test_a_file_that_was_saved_again_resumes(path, rows, save):
    save(path)
    found = run_sweep(PLAN, output=path, warn=pytest.fail)
    assert found.resumed == 2
    assert_alike(found.rows, rows, rel=1e-5)
    assert run_sweep(PLAN, output=path).rows == found.rows
    assert list(pd.read_csv(path).iloc[:, 0]) == [0, 1, 2, 3]


def test_a_finished_file_is_only_read(path):
    run_sweep(PLAN, output=path)
    SAVES["German Excel"](path)
    before = path.read_bytes()
    assert (run_sweep(PLAN, output=path).resumed, path.read_bytes()) == (4, before)


@pytest.mark.parametrize("digits", [1, 2, {"chi": 1}, {"g1_stderr": 2}])
def test_points_that_rounding_has_spoiled_are_measured_again_even_after_a_stop(path, rows, digits):
    by_pandas(lambda frame: frame.round(digits).assign(note=["a", "b"]))(path)
    warnings = []
    with open_journal(path, PLAN, None, warnings.append) as journal:
        journal.add(rows[3])
    assert "measured again" in warnings[0]
    assert_alike(run_sweep(PLAN, output=path).rows, rows, rel=1e-12)
    assert list(pd.read_csv(path).note[:2]) == ["a", "b"]


def test_a_users_title_columns_and_remarks_are_kept(path):
    by_pandas(lambda frame: frame.assign(note=["odd,\nvery", ""]))(path)
    path.write_text(f"My sweep\n{path.read_text()}ask Ada\n")
    assert run_sweep(PLAN, output=path).resumed == 2
    frame = pd.read_csv(path, skiprows=1)
    assert path.read_text().startswith("My sweep\n")
    assert (list(frame.point), frame.note[0]) == ([*"0123", "ask Ada"], "odd,\nvery")


def test_damage_is_named_by_its_column_and_all_its_lines(path):
    by_pandas(lambda frame: frame.assign(chi="15.000.081.692"))(path)
    with pytest.raises(kernel.InputError, match=r"Line 2 .* chi holds '15.000.081.692'.* line 3"):
        run_sweep(PLAN, output=path)
    by_pandas(lambda frame: frame.drop(columns="chi_low"))(path)
    with pytest.raises(kernel.InputError, match="lost its column chi_low"):
        run_sweep(PLAN, output=path)


def by_renaming(path, data):
    (draft := path.with_suffix(".tmp")).write_bytes(data)
    draft.replace(path)


@pytest.mark.parametrize("save", [by_renaming, Path.write_bytes, lambda path, _: path.unlink()])
@pytest.mark.parametrize("saved_after", [2, 3])
def test_an_editor_that_saves_an_old_copy_during_the_sweep_loses_no_point(
    path, rows, save, saved_after
):
    opened = path.read_bytes()
    with open_journal(path, PLAN, None, pytest.fail) as journal:
        for point in (2, 3):
            journal.add(rows[point])
            assert len(pd.read_csv(path)) == point + 1
            with pytest.raises(kernel.InputError, match="Another sweep"):
                run_sweep(PLAN, output=path)
            if point == saved_after:
                save(path, opened)
    assert run_sweep(PLAN, output=path).rows == rows


def test_a_note_saved_during_the_sweep_is_kept(path, rows):
    with open_journal(path, PLAN, None) as journal:
        by_pandas(lambda frame: frame.assign(note=["a", "b"]), sep=";")(path)
        journal.add(rows[2])
    assert list(pd.read_csv(path).note.fillna("")) == ["a", "b", ""]


def test_if_something_else_is_saved_over_the_file_both_are_kept(path, rows):
    warnings = []
    with open_journal(path, PLAN, None, warnings.append) as journal:
        path.write_text("My thesis")
        journal.add(rows[2])
        journal.add(rows[3])
    (spare,) = set(path.parent.iterdir()) - {path}
    assert (path.read_text(), str(spare) in warnings[0]) == ("My thesis", True)
    assert run_sweep(PLAN, output=spare).rows == rows


def hold_open(monkeypatch, path, for_writing):
    """As on Windows: an open file cannot be replaced, and Excel lets nobody else write to it."""
    replace, open_path = os.replace, Path.open

    def refuse():
        raise PermissionError(13, "Permission denied")

    def opened(self, mode="r", *more, **options):
        held = for_writing and self == path and mode != "rb"
        return refuse() if held else open_path(self, mode, *more, **options)

    monkeypatch.setattr(os, "replace", lambda a, b: refuse() if b == path else replace(a, b))
    monkeypatch.setattr(Path, "open", opened)


def test_a_file_that_a_viewer_holds_open_is_finished_out_of_order(path, rows, monkeypatch):
    hold_open(monkeypatch, path, for_writing=False)
    with open_journal(path, PLAN, None, pytest.fail) as journal:
        journal.add(rows[3])
        journal.add(rows[2])
    assert (list(pd.read_csv(path).point), list(path.parent.iterdir())) == ([0, 1, 3, 2], [path])


def test_points_wait_in_a_spare_file_while_a_spreadsheet_holds_the_file(path, rows, monkeypatch):
    with open_journal(path, PLAN, None, pytest.fail) as journal:
        with monkeypatch.context() as meanwhile:
            hold_open(meanwhile, path, for_writing=True)
            journal.add(rows[2])
        (spare,) = set(path.parent.iterdir()) - {path}
        assert len(pd.read_csv(spare)) == 3
        journal.add(rows[3])
    hold_open(monkeypatch, path, for_writing=True)
    assert (run_sweep(PLAN, output=path).rows, spare.exists()) == (rows, False)


def test_the_draft_is_made_beside_the_file_and_takes_its_permissions(path, monkeypatch):
    by_pandas()(path)
    path.chmod(0o640)
    mode, replace, folders = stat.S_IMODE(path.stat().st_mode), os.replace, set()
    monkeypatch.setattr(os, "replace", lambda a, b: (folders.add(Path(a).parent), replace(a, b)))
    run_sweep(PLAN, output=path)
    assert (folders, stat.S_IMODE(path.stat().st_mode)) == ({path.parent.resolve()}, mode)


@pytest.mark.parametrize("column", ["chi", "energy", "tau_int", "g1", "chi_high", "beta"])
@pytest.mark.parametrize("last_line_end", [b"\n", b""])
def test_a_changed_number_is_damage_and_the_file_is_left_alone(path, column, last_line_end):
    by_pandas(lambda frame: frame.assign(**{column: frame[column] * [1, 0.3]}))(path)
    path.write_bytes(edited := path.read_bytes().strip() + last_line_end)
    with pytest.raises(kernel.InputError, match=f"Line 3 .* column {column.removesuffix('_high')}"):
        run_sweep(PLAN, output=path)
    assert path.read_bytes() == edited


def test_a_value_that_was_rounded_out_of_its_band_is_measured_again(path, rows):
    assert 1.5 < rows[1]["chi"]["high"] < 1.99
    by_an_editor(lambda data: data.replace(b",%r," % rows[1]["chi"]["value"], b",2.0,"))(path)
    assert run_sweep(PLAN, output=path).rows[1]["chi"] == rows[1]["chi"]


def test_a_number_changed_during_the_sweep_is_kept_and_so_are_the_points(path, rows):
    warnings = []
    with open_journal(path, PLAN, None, warnings.append) as journal:
        by_pandas(lambda frame: frame.assign(chi=frame.chi * frame.beta))(path)
        edited = path.read_bytes()
        journal.add(rows[2])
        journal.add(rows[3])
    (spare,) = set(path.parent.iterdir()) - {path}
    assert (path.read_bytes(), "its band" in warnings[0]) == (edited, True)
    assert run_sweep(PLAN, output=spare).rows == rows


@pytest.mark.parametrize(
    "edit",
    [lambda data: data.replace(b",worm,", b",worm NOTE,", 1), lambda data: data + b"# NOTE"],
    ids=["in a cell", "with no line end"],
)
def test_a_small_edit_during_the_sweep_is_kept(path, rows, edit):
    with open_journal(path, PLAN, None, pytest.fail) as journal:
        by_an_editor(edit)(path)
        journal.add(rows[2])
        journal.add(rows[3])
    assert (path.read_text().count("NOTE"), run_sweep(PLAN, output=path).resumed) == (1, 4)


@pytest.mark.skipif(os.name == "nt", reason="Windows replaces no open file")
@pytest.mark.parametrize("pauses", [(0, 100), (700, -3), (-3, None)])
def test_a_save_that_is_under_way_as_points_arrive_is_kept(path, rows, pauses):
    saved, (first, second) = path.read_bytes() + b"# NOTE\n", pauses
    with open_journal(path, PLAN, None, pytest.fail) as journal, path.open("wb", 0) as editor:
        editor.write(saved[:first])
        journal.add(rows[2])
        editor.write(saved[first:second])
        journal.add(rows[3])
        editor.write(saved[editor.tell() :])
    assert (path.read_text().count("# NOTE"), list(path.parent.iterdir())) == (1, [path])
    assert run_sweep(PLAN, output=path).rows == rows


@pytest.mark.skipif(os.name == "nt", reason="Windows replaces no open file")
def test_a_finished_sweep_waits_for_the_rest_of_a_save(path, rows, monkeypatch):
    saved = path.read_bytes() + b"# NOTE\n"
    with path.open("r+b", 0) as editor, open_journal(path, PLAN, None, pytest.fail) as journal:
        editor.truncate()
        editor.write(saved[:700])
        journal.add(rows[2])
        monkeypatch.setattr("time.sleep", lambda _: editor.write(saved[editor.tell() :]))
    assert list(pd.read_csv(path).point) == [*"012", "# NOTE"]
