import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from distributed import Client

from kernel.sweeps import cluster

SWEEP = "sweep torus:4 petersen --beta 0.2:0.6:8 --steps 1e7 --pair 0 3"


def numbers(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


@contextmanager
def started(module, *arguments):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 180  # the first run compiles
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def points_in(path):
    return max(0, path.read_bytes().count(b"\n") - 1) if path.exists() else 0


@pytest.fixture
def closed_port():
    """Bound but not listening, so that nothing else can answer there."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_the_same_command_resumes_after_a_kill_without_a_seed(worm, tmp_path, stop):
    path = tmp_path / "sweep.csv"
    with started("explorer.cli", *SWEEP.split(), "--threads", 1, "--output", path) as process:
        wait_until(lambda: points_in(path) >= 2)
        process.send_signal(stop)
        process.wait()
    saved = points_in(path)
    found = worm(f"{SWEEP} --json --output", path).json
    assert found["resumed"] == saved < 16 == points_in(path)
    assert numbers(found["rows"]) == numbers(
        worm(f"{SWEEP} --json --seed", found["seed"]).json["rows"]
    )


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(worm, tmp_path):
    path, card = tmp_path / "sweep.csv", tmp_path / "scheduler.json"
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:

        def start(*command):
            return stack.enter_context(started(*command))

        start("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", card)
        wait_until(card.exists)
        client = stack.enter_context(Client(scheduler_file=str(card), set_as_default=False))
        address = client.scheduler.address
        options = ("--no-nanny", "--nthreads", 1, "--local-directory", tmp_path, *loopback)
        workers = [start("distributed.cli.dask_worker", address, *options) for _ in range(2)]
        client.wait_for_workers(2, timeout=120)
        line = f"{SWEEP} --seed 1 --scheduler {address} --output"
        sweep = start("explorer.cli", *line.split(), path)
        wait_until(lambda: points_in(path) and all(client.processing().values()))
        workers[0].kill()
        assert points_in(path) < 16
        assert sweep.wait(180) == 0
        assert len(client.nthreads()) == 1
    found = worm(f"{SWEEP} --json --output", path).json
    assert found["resumed"] == 16
    assert numbers(found["rows"]) == numbers(worm(f"{SWEEP} --json --seed 1").json["rows"])


def test_a_scheduler_that_does_not_answer(worm, closed_port, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    ended = worm(f"{SWEEP} --scheduler tcp://127.0.0.1:{closed_port}")
    assert (ended.status, ended.out) == (2, "")
    assert "No Dask scheduler answered" in ended.err


def test_a_missing_dask(worm, closed_port, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ended = worm(f"{SWEEP} --scheduler tcp://127.0.0.1:{closed_port}")
    assert ended.status == 2
    assert "[dask]" in ended.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--beta 0.3:0.5:0", "is empty"),
        ("--beta 0.5:0.3:4", "is empty"),
        ("--beta 0.3:0.3:4", "too narrow"),
        ("--beta 0.3:0.5:1", "2 or more"),
        ("--beta 0.3:0.5", "FROM:TO:COUNT"),
        ("--beta 0:0.5:3", "positive"),
        ("--beta 0.3:0.5:1e12", "at most"),
        ("--beta 0.3 --algorithm snake", "Unknown algorithm 'snake'"),
        ("--beta 0.3 --steps 100 --burn-in 200", "burn-in"),
        ("--beta 0.3 --pair 0 12 path:3", "path:3: The graph has no vertex"),
        ("--beta critical path:3", "path:3: This graph has no critical point"),
        ("--beta 0.3 --output missing/a.csv", "Cannot write"),
        ("--beta 0.3 --plot missing/a.html", "no folder"),
        ("--beta 0.3 --plot a.png", "must end in .html"),
        ("--beta 0.3 --scheduler=", "address is empty"),
        ("--beta 0.3 --scheduler tcp://127.0.0.1:port", "An address looks like"),
    ],
)
def test_bad_input(worm, line, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ended = worm(f"sweep torus:4 {line}")
    assert (ended.status, ended.out) == (2, "")
    assert cause in ended.err


@pytest.mark.parametrize(
    "line",
    ["--beta critical", "--beta 0.3:0.5:3", "--beta 0.3 --steps 8", "--beta critical --steps 0"],
)
def test_the_plot_holds_its_own_scripts(worm, line, tmp_path):
    ended = worm(f"sweep torus:4 torus:6 --steps 1e6 --seed 1 {line} --plot", tmp_path / "a.html")
    assert ended.status == 0
    assert ("γ/ν = " in ended.out) == (line == "--beta critical")
    assert not re.search(r"<(script|link)[^>]* (src|href)=", (tmp_path / "a.html").read_text())


def test_the_command_line_starts_without_the_heavy_libraries():
    heavy = "{'bokeh', 'distributed', 'holoviews', 'panel'}"
    code = f"import sys, explorer.cli.app; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_sweep_over_the_temperature_gives_the_critical_point(worm):
    command = "sweep torus:4 torus:8 --temperature 2:2.6:3 --algorithm auto --rel-error 0.01"
    found = worm(f"{command} --measure binder --seed 1 --json").json
    assert [row["temperature"] for row in found["rows"]] == [2, 2.3, 2.6] * 2
    assert (
        found["critical"]["temperature"]["low"] < 2.2692 < found["critical"]["temperature"]["high"]
    )
    assert found["critical"]["nu"].keys() == found["critical"]["beta"].keys()
    printed = worm(f"{command} --measure binder --seed 1").out
    assert re.search(r"graph +T +β .* Binder cumulant.*\nT_c +2\.2\d+ ± ", printed, re.DOTALL)
    assert worm(f"{command} --json").json["critical"] is None
