"""Real schedulers and workers, each a process of its own on the loopback address."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import kernel
from kernel.sweeps import scheduler
from kernel.sweeps.plan import make_plan
from kernel.sweeps.sweep import run_sweep

ROOT = Path(kernel.__file__).parents[1]
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WITHOUT_THE_PACKAGE = "import sys; sys.modules['kernel'] = None"


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, program, *arguments, first="", folder=ROOT):
        code = f"{first}\nfrom distributed.cli.dask_{program} import main\nmain()"
        command = [sys.executable, "-c", code, *LOOPBACK, *map(str, arguments)]
        environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
        self.processes.append(subprocess.Popen(command, cwd=folder, env=environment))
        return self.processes[-1]

    def start_scheduler(self, first=WITHOUT_THE_PACKAGE):
        card, deadline = self.folder / "scheduler.json", time.monotonic() + 60
        self.scheduler = self.start("scheduler", "--port", 0, "--scheduler-file", card, first=first)
        while not (card.exists() and card.read_text().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        self.address = json.loads(card.read_text())["address"]

    def start_worker(self, **how):
        options = ("--no-nanny", "--nthreads", 1, "--local-directory", self.folder)
        return self.start("worker", self.address, *options, **how)

    def sweep(self, react=lambda _sweep: None, **options):
        self.warnings, deadline = [], time.monotonic() + 180  # the first run compiles

        def progress(so_far):
            assert time.monotonic() < deadline, self.warnings
            react(so_far)

        options |= {"progress": progress, "warn": self.warnings.append}
        return run_sweep(plan(), seed=1, scheduler=self.address, **options)


@pytest.fixture
def cluster(tmp_path):
    running = Cluster(tmp_path)
    yield running
    for process in running.processes:
        process.kill()
        process.wait()


def plan():
    return make_plan([kernel.load_graph("torus:4")], "0.2:0.6:12", steps=10**7)


def numbers(sweep):
    return [row | {"seconds": 0} for row in sweep.rows]


@pytest.mark.slow
def test_a_sweep_tells_of_having_no_worker_and_of_losing_the_last_and_then_goes_on(cluster):
    cluster.start_scheduler()
    workers = []

    def react(so_far):
        if len(workers) < sum("waits" in warning for warning in cluster.warnings):
            workers.append(cluster.start_worker())
        if so_far.rows:
            workers[0].kill()

    found = cluster.sweep(react)
    assert "no workers yet" in cluster.warnings[0]
    assert re.search(r"127.0.0.1:\d+ died or left. No worker is left", " ".join(cluster.warnings))
    assert numbers(found) == numbers(run_sweep(plan(), seed=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "cause"), [(signal.SIGKILL, "was lost"), (signal.SIGSTOP, "has not answered")]
)
def test_a_lost_scheduler_loses_no_point_even_without_a_file(cluster, monkeypatch, stop, cause):
    monkeypatch.setattr("tempfile.tempdir", str(cluster.folder))
    cluster.start_scheduler()
    cluster.start_worker()
    finished = []

    def react(so_far):
        finished[:] = so_far.rows
        if finished:
            monkeypatch.setattr(scheduler, "SILENCE_SECONDS", 1 if stop == signal.SIGSTOP else 30)
            cluster.scheduler.send_signal(stop)

    with pytest.raises(kernel.InputError, match=cause) as raised:
        cluster.sweep(react)
    rescued = Path(re.search(r"saved in (.+);", str(raised.value))[1])
    assert run_sweep(plan(), output=rescued).resumed == len(finished) > 0


def test_a_worker_without_the_package_is_named(cluster):
    cluster.start_scheduler()
    cluster.start_worker(first=WITHOUT_THE_PACKAGE)
    with pytest.raises(kernel.InputError, match=r"127.0.0.1:\d+ has no working copy"):
        cluster.sweep()


def test_a_worker_with_other_code_is_named_and_gives_no_point(cluster):
    shutil.copytree(ROOT / "kernel", cluster.folder / "kernel")
    with (cluster.folder / "kernel" / "runs" / "estimation.py").open("a") as source:
        source.write("DEFAULT_STEPS = 1\n")
    cluster.start_scheduler()
    cluster.start_worker(folder=cluster.folder)
    with pytest.raises(kernel.InputError, match=r"127.0.0.1:\d+ has another version"):
        cluster.sweep(output=cluster.folder / "sweep.csv")
    assert not (cluster.folder / "sweep.csv").exists()


@pytest.mark.slow
def test_a_point_that_kills_its_workers_is_named(cluster):
    cluster.start_scheduler()
    dying = "import os, kernel.sweeps.cluster as c; c.measure = lambda *_: os._exit(9)"

    def keep_one_alive(_so_far):
        if all(process.poll() is not None for process in cluster.processes[1:]):
            cluster.start_worker(first=dying)

    with pytest.raises(kernel.InputError, match=r"workers died in turn on torus:4\S* at β = 0"):
        cluster.sweep(keep_one_alive)


OLD_DASK = """
import distributed.versions as versions
real = versions.get_package_info
versions.get_package_info = lambda names: real(names) | {"distributed": "2020.1.0"}
"""
OLD_GREETING = """
from distributed import Scheduler
identity = Scheduler.identity
Scheduler.identity = lambda self: identity(self)
"""


@pytest.mark.filterwarnings("ignore:Mismatched versions")
def test_another_version_of_dask_is_named_at_once_and_when_the_cluster_fails(cluster):
    cluster.start_scheduler(OLD_DASK)
    with pytest.raises(kernel.InputError, match=r"the scheduler has distributed 2020\.1\.0"):
        cluster.sweep(lambda _: cluster.scheduler.kill())
    assert "distributed 2020.1.0" in cluster.warnings[0]


def test_a_scheduler_too_old_to_greet_is_named(cluster):
    cluster.start_scheduler(f"{OLD_DASK}\n{OLD_GREETING}")
    with pytest.raises(kernel.InputError, match=r"the scheduler has distributed 2020\.1\.0"):
        cluster.sweep()
