"""``worm example`` and ``worm check FILE.py``."""

CHECK = "check --graph star:3 --beta 0.4 --steps 1e4 --seed 1 --json"


def test_an_example_is_written_changed_and_checked(worm, tmp_path):
    path = tmp_path / "mine.py"
    assert worm("example metropolis --output", path).status == 0
    assert path.read_text() == worm("example metropolis").out
    path.write_text("print('hello')\n" + path.read_text().replace("2 * spins", "spins"))
    assert worm("example wolff --output", path).status == 2

    checked = worm(CHECK, f"{path}:chain")
    assert (checked.status, checked.json["faulty"], checked.json["seed"]) == (1, True, 1)
    apparent = checked.json["apparent_beta"]
    assert abs(apparent["value"] - 0.2) < 4 * apparent["stderr"]
    assert "Its last line was 'hello'" in checked.err
    assert worm(CHECK, path).json["cases"] == checked.json["cases"]


def test_a_function_that_raises_is_bad_input(worm, tmp_path):
    (path := tmp_path / "mine.py").write_text("def chain(graph, beta):\n    yield 1 / 0\n")
    checked = worm(CHECK, path)
    assert (checked.status, checked.out) == (2, "")
    assert checked.err.startswith("Error: mine.py, line 2, in chain: ZeroDivisionError")


def test_a_functions_options_are_refused_for_a_trace(worm):
    assert "--steps is for a Python function" in worm(CHECK, "run.csv").err
