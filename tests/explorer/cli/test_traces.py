import pytest

import kernel
from benchmarks.plain_spins import as_csv, plain_log
from tests.oracles import SIGMAS

TRACE = "trace lollipop:4,3 --beta 0.4 --seed 1"
CHECK = "check --graph lollipop:4,3 --beta 0.4"


@pytest.mark.parametrize("name", ["run.csv", "run.csv.gz"])
def test_our_own_trace_passes(worm, tmp_path, name):
    made = worm(f"{TRACE} --steps 2e5 --json --output", tmp_path / name).json
    checked = worm(f"{CHECK} --json", tmp_path / name)
    assert (checked.status, checked.json["rows"]) == (0, made["rows"])
    assert checked.json["stationary"] == checked.json["transitions"] == "agrees"


def test_a_fault_gives_status_1(worm, tmp_path):
    worm(f"{TRACE} --steps 2e5 --fault no-degree-ratio --output", tmp_path / "run.csv")
    checked = worm(CHECK, tmp_path / "run.csv")
    assert checked.status == 1
    assert "the rule gives" in checked.out


def test_an_illegal_move_is_a_fault_and_garbage_is_bad_input(worm, tmp_path):
    path = tmp_path / "run.csv"
    assert worm(CHECK, path).status == 2
    path.write_text("step,u,v\n1,0,6\n")
    checked = worm(f"{CHECK} --json", path)
    assert (checked.status, checked.json["valid"]) == (1, False)
    path.write_text("hello\n")
    assert worm(CHECK, path).status == 2


def test_a_trace_that_names_another_graph_is_bad_input_and_offers_it(worm, tmp_path):
    worm("trace torus:4 --beta 0.3 --steps 1000 --seed 1 --output", tmp_path / "run.csv")
    checked = worm(CHECK, tmp_path / "run.csv")
    assert checked.status == 2
    assert "--graph 'torus:4' --beta 0.3" in checked.err


@pytest.mark.parametrize(("beta", "status"), [(0.4, 0), (0.2, 1)])
def test_a_log_is_told_from_a_trace_by_its_header(worm, tmp_path, beta, status):
    energy, magnetisation = plain_log(kernel.load_graph("lollipop:4,3"), beta, 5000, 1)
    (tmp_path / "log.csv").write_bytes(as_csv(E=energy, M=magnetisation))
    checked = worm(f"{CHECK} --json", tmp_path / "log.csv")
    found = checked.json["apparent_beta"]
    assert (checked.status, checked.json["faulty"]) == (status, bool(status))
    assert found["value"] == pytest.approx(beta, abs=SIGMAS * found["stderr"])


def test_without_a_file_the_trace_goes_to_standard_output(worm):
    text = worm(f"{TRACE} --steps 100").out
    assert text.startswith("step,u,v\n")
    assert text.endswith("# steps: 100\n")
    assert worm(f"{TRACE} --steps 100 --json").json["trace"] == text


@pytest.mark.parametrize("bad", ["--fault typo", "--steps 0", "--beta -1"])
def test_bad_input_leaves_the_output_file_alone(worm, tmp_path, bad):
    path = tmp_path / "run.csv"
    path.write_text("precious")
    assert worm(f"{TRACE} {bad} --output", path).status == 2
    assert (path.read_text(), list(tmp_path.iterdir())) == ("precious", [path])


def test_a_file_that_cannot_be_written_is_bad_input(worm, tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "run.csv"):
        assert "Cannot write" in worm(f"{TRACE} --output", path).err


def test_a_compressed_trace_unpacks_to_its_own_name(worm, tmp_path):
    worm(f"{TRACE} --steps 100 --output", tmp_path / "run.csv.gz")
    assert (tmp_path / "run.csv.gz").read_bytes()[10:].startswith(b"run.csv\0")
