"""Seconds on one core to a 1% standard error in χ at the critical point, beside mcising's Wolff.

Run with ``python -m benchmarks.time_to_error [SECONDS]``, after ``pip install ".[benchmarks]"``.
The contenders take turns. Each turn's processor time is scaled by (its error / 1%)², so ours pay
for their burn-in and statistics. mcising's warm-up is free, and it gets its best interval
between measurements.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from mcising import _core

import kernel
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph
from kernel.runs.run import Run

TURNS = 5
LATTICES = {"torus:64": (64, "square", (2, 4)), "torus:16x16x16": (16, "cubic", (6, 15))}
ALGORITHMS = ("directed-worm", "worm", "wolff", "swendsen-wang")
_BATCHES = 100


def ours(graph: Graph, algorithm: str, seconds: float, seed: int) -> float:
    run = Run(graph, "critical", seed=seed, chains=4, algorithm=algorithm)
    run.compile()
    began = time.process_time()
    while time.process_time() - began < seconds:
        run.advance(run.step_after(0.1))
    chi = run.result().chi
    assert chi.value is not None and chi.stderr is not None  # noqa: PT018
    return (time.process_time() - began) * (100 * chi.stderr / chi.value) ** 2


def mcising_wolff(
    side: int, kind: str, beta: float, interval: int, seconds: float, seed: int
) -> float:
    simulation = _core.IsingSimulation(side, 1.0, 0.0, 0.0, 0.0, seed, "wolff", kind)
    measure = partial(simulation.production_sweeps, temperature=1 / beta, store_configs=False)
    measure(5000, 1)
    pieces, began = [], time.process_time()
    while time.process_time() - began < seconds:
        pieces.append(measure(5 * _BATCHES, interval)["magnetizations"])
    elapsed = time.process_time() - began
    means = (np.concatenate(pieces) ** 2).reshape(_BATCHES, -1).mean(axis=1)
    return float(elapsed * 100**2 * means.var(ddof=1) / _BATCHES / means.mean() ** 2)


def main(seconds: float = 3.0) -> None:
    print("| Graph | Sampler | Seconds to 1% | Speed over mcising |\n" + "|---" * 4 + "|")
    for spec, (side, kind, intervals) in LATTICES.items():
        graph = kernel.load_graph(spec)
        beta, _ = resolve_beta(graph, "critical")
        contenders: dict[str, Callable[[float, int], float]] = {
            **{
                f"mcising, every {i}": partial(mcising_wolff, side, kind, beta, i)
                for i in intervals
            },
            **{f"`{name}`": partial(ours, graph, name) for name in ALGORITHMS},
        }
        turns = np.array([[c(seconds, seed) for c in contenders.values()] for seed in range(TURNS)])
        means, errors = turns.mean(axis=0), turns.std(axis=0, ddof=1) / np.sqrt(TURNS)
        rival = means[: len(intervals)].min()
        for name, mean, error in zip(contenders, means, errors, strict=True):
            print(
                f"| `{spec}` | {name} | {mean:.2f} ± {error:.2f} | {rival / mean:.1f}× |",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
