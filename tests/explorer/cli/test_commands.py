import json
import signal
import subprocess
import sys
from decimal import Decimal

import pytest

import kernel


def test_estimate_prints_the_promised_keys_and_the_numbers_that_python_gives(worm):
    found = worm(
        "estimate petersen --beta 0.5 --steps 1e6 --seed 1 --pair 0 7 --pair 1 2 --json"
    ).json
    assert found.keys() >= {
        *("graph", "beta", "algorithm", "seed", "chains", "steps", "burn_in", "seconds"),
        *("chi", "energy", "g", "tau_int", "reliable", "warnings"),
    }
    assert found["graph"] == {"n": 10, "m": 15, "max_degree": 3}
    assert [(g["u"], g["v"]) for g in found["g"]] == [("0", "7"), ("1", "2")]
    assert found["chi"] == vars(kernel.estimate("petersen", 0.5, steps=1e6, seed=1).chi)


def test_estimate_in_words(worm):
    ended = worm("estimate torus:2x4 --beta critical --seed 1 --pair 0 1")
    assert ended.status == 0
    assert all(text in ended.out for text in ("χ", "g(0, 1)", "seed 1", "Verdict: settled"))
    assert "Warning: A periodic side of 2" in ended.err


def test_bounds_are_valid_json_at_any_size(worm):
    assert worm("bounds grid:3x3 --beta critical --json").json["samples_chi"] == 21949221888
    huge = json.loads(worm("bounds path:9 --beta 1e-10 --k 900 --json").out, parse_float=Decimal)
    assert 9000 < huge["samples_g"].log10() < 9020
    assert "years" in worm("bounds path:9 --beta 1e-10 --k 900").out


def test_bounds_take_k_from_the_furthest_pair(worm):
    start = "bounds cycle:9 --beta 0.5 --json"
    assert worm(f"{start} --pair 0 1 --pair 0 6").json == worm(f"{start} --k 3").json
    assert worm(start).json == worm(f"{start} --k 1").json != worm(f"{start} --k 3").json
    assert "not both" in worm(f"{start} --pair 0 1 --k 2").err


def test_graph_reports_what_was_changed(worm):
    found = worm("graph regular:1,6 --largest-component --json").json
    assert found["graph"] == {"n": 2, "m": 1, "max_degree": 1}
    assert "largest of 3 components" in found["warnings"][0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("estimate torus:4 --beta -1", "positive"),
        ("estimate torus:4 --beta nan", "finite"),
        ("estimate torus:4 --beta 1 --steps many", "whole number"),
        ("estimate torus:4 --beta 1 --pair 0 99", "no vertex '99'"),
        ("estimate torus:4", "--beta"),
        ("bounds torus:4 --beta 1 --epsilon 2", "epsilon"),
        ("graph regular:1,6", "--largest-component"),
        ("graph \x1b[31m", "\\x1b"),
    ],
)
def test_bad_input_exits_with_2_and_its_cause(worm, line, cause):
    ended = worm(line, "--json")
    assert (ended.status, ended.out) == (2, "")
    assert cause in ended.err


@pytest.mark.slow
def test_a_long_run_shows_progress_and_ctrl_c_prints_the_estimate_so_far():
    line = "-m explorer.cli estimate torus:8 --beta critical --steps 1e14 --threads 1 --json"
    with subprocess.Popen(
        [sys.executable, *line.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stderr.readline().startswith("Steps: ")
            process.send_signal(signal.SIGINT)
            found = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    assert 0 < found["steps"] < 1e14
    assert found["chi"]["stderr"] > 0
    assert "stopped early" in found["warnings"][0]


def test_the_command_line_starts_without_the_pages_libraries():
    check = (
        "import sys, explorer.cli.app; print({'panel', 'bokeh', 'holoviews'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"


def test_a_file_is_read_with_its_options_and_its_names_stay_text(worm, tmp_path):
    path = tmp_path / "signed.csv"
    path.write_text("from,to,weight\n[red]a,\x1b[2Jb,-1\n")
    assert "--ignore-weights" in worm("graph", path).err
    ended = worm(
        "estimate --beta 1 --steps 1e4 --ignore-weights", path, "--pair", "[red]a", "\x1b[2Jb"
    )
    assert "g([red]a, \\x1b[2Jb)" in ended.out
    assert "Unknown format" in worm("graph --format word", path).err
    assert "No such file" in worm("graph", tmp_path / "absent.csv").err
