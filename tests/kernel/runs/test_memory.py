import re
import subprocess
import sys
import tracemalloc

import pytest

import kernel
from kernel.chains.samplers import SAMPLERS
from kernel.machine import memory
from kernel.model import Model, load_model
from kernel.runs import Run
from kernel.runs.memory import runs_that_fit, weigh
from kernel.sweeps import local

MB = 10**6


@pytest.fixture
def free(monkeypatch):
    return lambda count: monkeypatch.setattr(memory, "_limits", lambda: [(count, 0)])


@pytest.mark.parametrize("algorithm", SAMPLERS)
@pytest.mark.parametrize(("spec", "chains"), [("torus:128", 32), ("torus:4", 64)])
def test_the_forecast_covers_what_a_run_takes_and_is_not_far_above(free, algorithm, spec, chains):
    graph = kernel.load_graph(spec)
    Run(Model(graph, 0.3), seed=1, chains=1, algorithm=algorithm).compile()
    tracemalloc.start()
    run = Run(Model(graph, 0.3), seed=1, chains=chains, algorithm=algorithm)
    run.advance(32)
    run.result()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < weigh(Model(graph, 0.3), algorithm, chains).of(chains) < 8 * peak
    free(peak)
    with pytest.raises(kernel.TooLargeError):
        runs_that_fit(Model(graph, 0.3), algorithm, chains)


def test_the_advice_of_a_refusal_can_be_taken(worm, free):
    free(100 * MB)
    for line in ("estimate torus:64 --algorithm sweeny", "mixing torus:128"):
        line += " --beta 0.2 --steps 1e5 --seed 1 --chains"
        refused = worm(line, 1024 if "sweeny" in line else 8192)
        assert (refused.status, "100 MB is available" in refused.err) == (2, True)
        advised = re.search(r"--chains to ([\d,]+)", refused.err)[1]
        assert worm(line, advised.replace(",", "")).status == 0


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("graph torus:3000", "smaller"),
        ("graph regular:3,1000000", "smaller"),
        ("exact grid:20x20 --beta 0.4", "width"),
        ("fpras path:2 --beta 0.4 --eta 1e-300 --yes", "--eta"),
        ("trace torus:4 --beta 0.4 --steps 1e15 --json", "--output"),
        (
            "estimate torus:600 --beta 0.4 --algorithm multispin-cluster --chains 1024",
            "--algorithm",
        ),
        ("sweep path:2 torus:400 --beta 0.4 --algorithm wolff --chains 64", "torus:400: 64"),
    ],
)
def test_each_command_refuses_what_would_not_fit(worm, free, line, advice):
    free(100 * MB)
    ended = worm(line)
    assert (ended.status, "of memory" in ended.err, advice in ended.err) == (2, True, True)


def test_a_sweep_runs_only_as_many_points_at_once_as_fit(free, monkeypatch):
    pools, pool = [], local.ThreadPoolExecutor
    monkeypatch.setattr(local, "ThreadPoolExecutor", lambda n, name: pools.append(n) or pool(n))
    one = weigh(load_model("torus:4", 0.3), "worm", 8).of(8)
    for runs in (2.5, 100):
        free(int(runs * one))
        assert kernel.sweep("torus:4", "0.2:0.4:4", steps=1000, threads=4, seed=1).complete
    assert pools == [2, 4]


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("can't start new thread")])
def test_memory_that_runs_out_all_the_same_is_told_in_a_sentence(worm, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(Run, "advance", fail)
    ended = worm("estimate petersen --beta 0.4")
    assert (ended.status, ended.err.startswith("Error: The memory ran out.")) == (2, True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the limit.")
def test_a_real_limit_on_the_address_space_gives_a_refusal():
    line = "estimate torus:512 --beta 0.4 --chains 1024 --algorithm sweeny --steps 1e7"
    script = f'ulimit -v 3000000; OPENBLAS_NUM_THREADS=1 "$0" -m explorer.cli {line}'
    ended = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True)
    assert (ended.returncode, "Lower --chains to" in ended.stderr) == (2, True)
