"""Seconds on one core to a standard error in χ at the critical point, beside mcising's Wolff.

Run with ``python -m benchmarks.time_to_error [TURNS [GRAPH…]]``. The contenders take turns. Ours is
the whole call to `kernel.estimate` on a new graph. One that is not done in a few seconds is
stopped, and its time is scaled by the square of its error.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np

import kernel
from benchmarks import rival
from kernel.graphs.critical import resolve_beta

ALGORITHMS = ("auto", "multispin-cluster", "directed-worm", "wolff")
_PATIENCE_SECONDS = {"auto": 60, "multispin-cluster": 60}
_RIVAL_SECONDS = _OTHERS_SECONDS = 3


class Course(NamedTuple):
    errors: tuple[float, ...]
    lattice: tuple[int, str] | None = None  # mcising has no other graphs
    intervals: tuple[int, ...] = ()
    source: object = None


COURSES = {
    "torus:16": Course((0.01,), (16, "square"), (2, 4)),
    "torus:64": Course((0.01, 0.002), (64, "square"), (2, 4)),
    "torus:16x16x16": Course((0.01, 0.002), (16, "cubic"), (6, 15)),
    "torus:256": Course((0.01,), (256, "square"), (3,)),
    "hubs": Course((0.01, 0.002), source=nx.barabasi_albert_graph(5000, 2, seed=1)),
}


def ours(source: object, beta: float, algorithm: str, error: float, seed: int) -> float:
    graph, began = kernel.load_graph(source), time.process_time()

    def impatient(_progress: object) -> bool:
        return time.process_time() - began > _PATIENCE_SECONDS.get(algorithm, _OTHERS_SECONDS)

    options = {"algorithm": algorithm, "rel_error": error, "seed": seed, "threads": 1}
    result = kernel.estimate(graph, beta, progress=impatient, **options)  # type: ignore[arg-type]
    seconds, chi = time.process_time() - began, result.chi
    if not (result.reliable and chi.value and chi.stderr):
        return np.nan
    return seconds * max(1, (chi.stderr / chi.value / error) ** 2)


def megabytes(source: object, beta: float, algorithm: str) -> float:
    """The most that a run holds, beside its graph. It does not grow with the run."""
    graph = kernel.load_graph(source)
    tracemalloc.start()
    kernel.estimate(graph, beta, algorithm=algorithm, rel_error=0.01, progress=lambda _: True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def race(name: str, course: Course, turns: int) -> None:
    source = course.source or name
    beta, _ = resolve_beta(kernel.load_graph(source), "critical")
    memory = {algorithm: megabytes(source, beta, algorithm) for algorithm in ALGORITHMS * 2}
    contenders: list[Callable[[int], float]] = [
        partial(ours, source, beta, algorithm, error)
        for error in course.errors
        for algorithm in ALGORITHMS
    ]
    for interval in course.intervals:
        setting = course.lattice, 1 / beta, rival.Setting("wolff", interval), _RIVAL_SECONDS
        contenders.append(partial(rival.seconds_to, 0.01, rival.chi, *setting))  # type: ignore[arg-type]
    times = np.mean([[each(seed) for each in contenders] for seed in range(turns)], axis=0)
    own, theirs = np.split(times, [len(course.errors) * len(ALGORITHMS)])
    for error, row in zip(course.errors, own.reshape(len(course.errors), -1), strict=True):
        best = theirs.min() * (0.01 / error) ** 2 if len(theirs) else None
        cells = [_cell(seconds, best) for seconds in row]
        print(f"| `{name}` | {error:.1%} | {_cell(best, None)} | {' | '.join(cells)} |", flush=True)
    print(f"| | MB | | {' | '.join(f'{each:.0f}' for each in memory.values())} |", flush=True)


def _cell(seconds: float | None, rivals: float | None) -> str:
    if seconds is None or np.isnan(seconds):
        return "" if seconds is None else "unsettled"
    return f"{seconds:.3g} s" + (f", {rivals / seconds:.1f}×" if rivals else "")


def main(turns: str = "3", *names: str) -> None:
    print(f"| Graph | Error | mcising | {' | '.join(f'`{name}`' for name in ALGORITHMS)} |")
    print("|---" * (3 + len(ALGORITHMS)) + "|")
    for name in names or COURSES:
        race(name, COURSES[name], int(turns))


if __name__ == "__main__":
    main(*sys.argv[1:])
