"""A chain's memory and processor time include those of the processes that it starts."""

import sys
import time
from contextlib import suppress

import psutil
import pytest

import kernel
from kernel.model import Model
from kernel.programs import ChainError, Runner

GRAPH = kernel.load_graph("path:3")
# It takes 400 MB at most, so that a failing test harms nobody.
GROWS = "import time; kept = [b'x' * 10**7 for _ in range(40)]; time.sleep(60)"
WORKS = "import time\nwhile time.process_time() < 0.5: pass"


def in_a_child(code):
    def chain(graph, beta):
        import subprocess

        yield [1, 1, 1]
        child = subprocess.Popen([sys.executable, "-c", code], start_new_session=True)
        print(child.pid)
        child.wait()
        yield [1, 1, 1]

    return chain


@pytest.fixture
def _little_memory(monkeypatch):
    monkeypatch.setattr("kernel.machine.available_memory", lambda: 500 << 20)


@pytest.mark.usefixtures("_little_memory")
def test_a_check_stops_a_chain_that_takes_the_memory():
    def chain(graph, beta):
        kept = []
        while True:
            kept += [b"x" * 10**6] if len(kept) < 400 else []
            yield [1] * len(graph)

    with pytest.raises(ChainError, match="MB of memory"):
        kernel.check(chain, "path:3", 0.4, seed=1)


@pytest.mark.usefixtures("_little_memory")
def test_a_child_that_takes_the_memory_is_counted_and_ended():
    with Runner(in_a_child(GROWS)) as runner:
        runner.start(Model(GRAPH, 0.4), 1)
        runner.take(1)
        with pytest.raises(ChainError, match="MB of memory"):
            runner.take(1)
    deadline = time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(int(runner.printed)).status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.01)


def test_the_processor_time_of_a_child_is_counted():
    with Runner(in_a_child(WORKS), patience=120) as runner:
        runner.start(Model(GRAPH, 0.4), 1)
        runner.take(1)
        before = runner.spent()
        runner.take(1)
        assert runner.spent() - before > 0.45


def test_time_in_which_a_chain_is_kept_from_running_is_not_counted(monkeypatch):
    monkeypatch.setattr("kernel.programs.process_tree.ProcessTree.is_asleep", lambda _: False)
    with Runner(in_a_child("pass")) as runner:
        runner.start(Model(GRAPH, 0.4), 1)
        runner.take(1)
        psutil.Process(runner.pid).suspend()
        before = runner.spent()
        assert not len(runner.take(1, seconds=0.5))
        assert runner.spent() - before < 0.25
