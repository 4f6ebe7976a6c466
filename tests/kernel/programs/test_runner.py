"""Other people's chains run apart from us, and whatever they do ends in states or a clear error."""

import functools
import itertools
import pickle
import subprocess
import sys
import textwrap
import threading
import time
from random import random

import numpy as np
import psutil
import pytest

from kernel import InputError, load_graph
from kernel.model import Model, load_model
from kernel.programs import ChainError, Runner, find_program

GRAPH = load_graph("grid:2x2")


@pytest.fixture
def write(tmp_path):
    def write(text, name="mine.py"):
        (tmp_path / name).write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")
        return tmp_path / name

    return write


def states_of(source, count=3, seed=1, **options):
    with Runner(source, **options) as runner:
        runner.start(Model(GRAPH, 0.4), seed)
        return runner.take(count)


def failure_of(source, **options):
    with Runner(source, **options) as runner:
        runner.start(Model(GRAPH, 0.4), 1)
        with pytest.raises(ChainError) as caught:
            [runner.take(100) for _ in range(3)]
    return caught.value


def is_gone(pid):
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_a_state_changed_in_place_is_copied_and_batches_join_up():
    def counter(graph, beta, first):
        spins = [1] * len(graph)
        for step in range(first, 14):
            spins[:] = [1 if step >> v & 1 else -1 for v in graph]
            yield spins

    with Runner(functools.partial(counter, first=2)) as runner:
        runner.start(Model(GRAPH, 0.4), 1)
        batches = runner.take(3), runner.take(2, every=3), runner.take(50)
        assert (runner.kind, runner.ended) == ("spins", True)
    numbers = [((batch > 0) @ [1, 2, 4, 8]).tolist() for batch in batches]
    assert numbers == [[2, 3, 4], [7, 10], [11, 12, 13]]


def test_the_seed_fixes_every_usual_source_of_randomness():
    def noise(graph, beta):
        fresh = np.random.default_rng()
        while True:
            draws = random(), np.random.rand(), fresh.random(), 0
            yield [1 if draw < 0.5 else -1 for draw in draws]

    with Runner(noise) as runner:
        runs = []
        for seed in (1, 2**100, 1):
            runner.start(Model(GRAPH, 0.4), seed)
            runs.append(runner.take(64)[:, :3])
    assert (runs[0] == runs[2]).all()
    assert (runs[0] != runs[1]).any(axis=0).all()


def test_a_file_may_print_import_its_siblings_and_have_helpers_and_a_demo(write, capfd):
    write("UP = 1", "kernel.py")
    path = write("""
        from kernel import UP
        def neighbours(i, j):
            yield i + 1, j
        def chain(graph, beta):
            while True:
                print("β is", beta)
                yield [UP] * len(graph)
        print(next(chain(range(2), 1)))
        if __name__ == "__main__":
            raise SystemExit
    """)
    with Runner(path) as runner:
        runner.start(Model(GRAPH, 0.4), 1)
        assert runner.take(20_000).shape == (20_000, 4)
        assert "β is 0.4" in runner.printed
    assert capfd.readouterr() == ("", "")
    assert sorted(file.name for file in path.parent.iterdir()) == ["kernel.py", "mine.py"]


def test_each_failure_names_its_line_and_leaves_the_runner_fit_for_another_start(write):
    path = write("""
        import random, sys
        def chain(graph, beta):
            yield [1, 1, 1, 1]
            if beta == 1: random.choice([])
            if beta == 2: sys.exit(3)
            if beta == 3: input("L? ")
            if beta == 4: yield [1, 1, 1]
    """)
    expected = ["IndexError", "exit(3)", "input()", "state number 2 has 3 spins"]
    with Runner(path) as runner:
        for beta, words in enumerate(expected, 1):
            runner.start(load_model(GRAPH, beta), 1)
            assert len(runner.take(5)) == 1
            with pytest.raises(ChainError, match=rf"^mine.py, line {beta + 3}, in chain") as caught:
                runner.take(5)
            assert words in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).source == "if beta == 4: yield [1, 1, 1]"


def test_a_function_that_was_sent_whole_keeps_its_file_and_line():
    def broken(graph, beta):
        yield graph.spins

    error = failure_of(broken)
    assert (error.file, error.source) == (__file__, "yield graph.spins")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def chain(graph, beta)\n  yield", "line 1.*SyntaxError"),
        ("def chain(graph, beta):\n  return [1]", "no generator function"),
        ("def a(g, beta):\n  yield\ndef b(g, beta):\n  yield", "several.*a, b.*mine.py:a"),
        ("def chain(L, T, steps):\n  yield", r"takes '\(L, T, steps\)'"),
        ("def chain(graph, beta):\n  yield from ()", "ended without yielding"),
        ("import sys\nL = sys.argv[1]", "line 2: IndexError.*__main__"),
        ("import os\ndef chain(graph, beta):\n  yield os._exit(7)", "abruptly, with status 7"),
        (
            "import faulthandler\ndef chain(graph, beta):\n  yield faulthandler._sigsegv()",
            "line 3, in chain: its process (crashed|ended)",
        ),
    ],
)
def test_a_file_that_is_no_chain_is_told_why(write, text, words):
    with pytest.raises(ChainError, match=words):
        states_of(write(text))


@pytest.mark.slow
@pytest.mark.parametrize("loop", ["while True: pass", "sum(range(10**18))"])  # that holds the GIL
def test_a_loop_that_never_yields_is_stopped_at_its_line(write, loop):
    path = write(f"def chain(graph, beta):\n  yield [1] * 4\n  {loop}", "größe.py")
    error = failure_of(path, patience=2)
    assert "2 s without yielding" in str(error)
    assert (error.line, error.source) == (3, loop)


def test_a_compiled_helper_is_seeded_too(write):
    path = write("""
        import numba, numpy as np
        @numba.njit
        def draw():
            return 1 if np.random.random() < 0.5 else -1
        def chain(graph, beta):
            while True:
                yield [draw() for _ in graph]
    """)
    with Runner(path) as runner:
        runner.start(Model(GRAPH, 0.4), 5)
        first = runner.take(20)
        runner.start(Model(GRAPH, 0.4), 5)
        assert (first == runner.take(20)).all()


STUCK = """
    import os, subprocess, sys
    def chain(graph, beta):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
        print(os.getpid(), child.pid)
        while True: pass
        yield
"""


def test_another_thread_can_stop_a_stuck_chain_and_its_children(write):
    runner = Runner(write(STUCK), patience=100)
    runner.start(Model(GRAPH, 0.4), 1)
    while not runner.printed.endswith("\n"):
        assert len(runner.take(1, seconds=0.05)) == 0
    threading.Timer(0.1, runner.close).start()
    with pytest.raises(ChainError, match="was stopped"):
        runner.take(1)
    assert all(is_gone(int(pid)) for pid in runner.printed.split())


def test_a_script_that_dies_leaves_no_chain_behind(write):
    script = f"""
        import os, types, numpy
        from kernel.programs import Runner
        runner = Runner({str(write(STUCK))!r}, patience=100)
        graph = types.SimpleNamespace(n=2, edges=numpy.array([[0, 1]]))
        runner.start(types.SimpleNamespace(graph=graph, beta=0.4), 1)
        while not runner.printed.endswith("\\n"):
            runner.take(1, 0.05)
        print(runner.printed, flush=True)
        os._exit(0)
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    chain, _child = subprocess.run(command, capture_output=True, check=True).stdout.split()
    assert is_gone(int(chain))


def test_what_cannot_be_run_is_refused_before_any_process_starts(tmp_path):
    lock = threading.Lock()
    for source, words in [
        (tmp_path / "none.py", "Cannot read"),
        (itertools.repeat([1]), "the function itself"),
        (7, "generator function or a .py file"),
        (lambda graph, beta: lock, "cannot be sent"),
    ]:
        with pytest.raises(InputError, match=words):
            find_program(source)


def test_a_function_that_expects_a_side_is_told_that_it_has_a_graph():
    def by_side(side, beta):
        yield [1] * side**2

    assert "so its argument side is a networkx graph" in str(failure_of(by_side))
