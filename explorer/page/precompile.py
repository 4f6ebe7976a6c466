"""Compile what the other tabs will need into the cache, while the first visitor watches.

It has a process of its own. In the server's, the compiler would hold the GIL and its own lock, and
the worm would stutter.
"""

import contextlib
import os
import subprocess
import sys
import threading
import time
from functools import cache
from pathlib import Path

import psutil

import kernel
from explorer.choices.settings import Recipe
from explorer.visitor.simulation import Simulation
from kernel.chains import ALL_FAULTS, SAMPLERS
from kernel.checking import TraceWriter, check_trace, read_trace
from kernel.debugger import TraceSampler, TraceTimeline
from kernel.graphs import Limits
from kernel.machine import can_be_kept
from kernel.model import Model, load_model
from kernel.relaxation import Effort, ModeSearch, run_crowd
from kernel.runs import Race, Run, find_ladder
from kernel.theory import canonical_path

_HEAD_START_SECONDS = 3  # for the visitor's plots to appear
_NICENESS = 5
_BETA = 0.4


@cache
def precompile_once() -> None:
    timer = threading.Timer(_HEAD_START_SECONDS, _launch)
    timer.daemon = True
    timer.start()


def _launch() -> None:
    if not (sys.executable and can_be_kept()):
        return
    path = os.pathsep.join(str(Path(folder).resolve()) for folder in sys.path)
    # Whatever fails there will fail again when a visitor asks for it, and be shown to them.
    with contextlib.suppress(OSError):
        subprocess.run(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            env=os.environ | {"PYTHONPATH": path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            check=False,
        )


def precompile() -> None:
    """Do a little of what each tab does, in the order of the tabs."""
    simulation = Simulation(Recipe())
    simulation.step()
    simulation.snapshot(fresh=True, inspect=True)
    opening = simulation.run.model
    ModeSearch(opening, 1).advance(1)
    run_crowd(opening, 1, 64, 10**4, 0.25, Effort())
    for name, fault in ALL_FAULTS.items():
        faulty = Simulation(Recipe(fault=name, algorithm=fault.algorithm))
        faulty.play(0.1, 1000, ahead=True, budget=0.01)
        faulty.snapshot(fresh=True, inspect=True)

    kernel.exact("grid:4x4", _BETA, pairs=[(0, 1)])
    graph = kernel.load_graph("grid:2x3")
    canonical_path(graph, 1, 0)
    find_ladder(Model(graph, _BETA))
    kernel.exact("petersen", _BETA, pairs=[(0, 1)], spectrum=True)

    # Off a lattice, the worms have scouts and a crowd notes where its ends are.
    petersen = load_model("petersen", _BETA)
    for name in SAMPLERS:
        Run(petersen, algorithm=name).compile()
    run_crowd(petersen, 1, 64, 10**4, 0.25, Effort())

    race = Race(opening, 1, list(SAMPLERS))
    race.advance(0.1)
    race.standings()
    kernel.sweep("torus:4", _BETA, measure="all", algorithm="auto", rel_error=0.02, threads=1)

    text = "".join(TraceWriter(Model(graph, _BETA), 10**4, 1, None).text())
    trace = read_trace(text.encode(), graph, Limits())
    check_trace(trace, graph, _BETA)
    sampler = TraceSampler(TraceTimeline(Model(graph, _BETA), trace.steps, trace.edges))
    Run(Model(graph, _BETA), chains=1, sampler=sampler).compile()


def _end_with(server: psutil.Process) -> None:
    """Even a server that is killed leaves nothing running."""
    while server.is_running():
        time.sleep(0.5)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=[psutil.Process(int(sys.argv[1]))], daemon=True).start()
    if sys.platform == "win32":
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(_NICENESS)
    precompile()
