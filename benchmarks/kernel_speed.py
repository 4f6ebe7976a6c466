"""Steps a second of the kernel against the plain rule, and of two threads against one.

Run with ``python -m benchmarks.kernel_speed``. The contenders take turns, so that a busy machine
slows them alike, and each ratio is the median over the turns.
"""

import math
import statistics
import time

import numpy as np

import kernel
from benchmarks.baseline import plain_worm
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph

TURNS = 7
PAIR = (0, 5)


def baseline_rate(graph: Graph, beta: float, steps: int = 2 * 10**7) -> float:
    arrays = graph.offsets.astype(np.int64), graph.arcs.astype(np.int64)
    plain_worm(*arrays, math.tanh(beta), 1, PAIR)
    began = time.perf_counter()
    plain_worm(*arrays, math.tanh(beta), steps, PAIR)
    return steps / (time.perf_counter() - began)


def kernel_rate(graph: Graph, beta: float, threads: int, steps: int = 4 * 10**8) -> float:
    result = kernel.estimate(graph, beta, steps=steps, pairs=[PAIR], threads=threads, seed=1)
    return result.steps / result.seconds


def main() -> None:
    print("graph                     baseline    kernel  speed-up  two threads")
    for spec in ("torus:64", "grid:64", "erdos-renyi:4096,0.001"):
        graph = kernel.load_graph(spec, largest_component=True)
        beta, _ = resolve_beta(graph, "critical")
        turns = [
            (baseline_rate(graph, beta), kernel_rate(graph, beta, 1), kernel_rate(graph, beta, 2))
            for _ in range(TURNS)
        ]
        plain, one, speed_up, scaling = (
            statistics.median(column)
            for column in zip(*((a, b, b / a, c / b) for a, b, c in turns), strict=True)
        )
        print(
            f"{spec:24} {1e9 / plain:6.1f} ns {1e9 / one:6.2f} ns {speed_up:8.1f}× {scaling:11.2f}×"
        )


if __name__ == "__main__":
    main()
