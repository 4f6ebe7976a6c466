"""Steps a second of the kernel against the plain rule, and of two threads against one.

Run with ``python -m benchmarks.kernel_speed``. The contenders take turns, so that a busy machine
slows them alike, and each ratio is the median over the turns.
"""

import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

import kernel
from benchmarks.baseline import plain_worm
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph

TURNS = 9
PAIR = (0, 5)


def baseline_rate(graph: Graph, beta: float, steps: int = 10**7) -> float:
    arrays = graph.offsets.astype(np.int64), graph.arcs.astype(np.int64)
    plain_worm(*arrays, math.tanh(beta), 1, PAIR)
    began = time.perf_counter()
    plain_worm(*arrays, math.tanh(beta), steps, PAIR)
    return steps / (time.perf_counter() - began)


def kernel_rate(graph: Graph, beta: float, threads: int, steps: int = 3 * 10**8) -> float:
    result = kernel.estimate(graph, beta, steps=steps, pairs=[PAIR], threads=threads, seed=1)
    return result.steps / result.seconds


def machine_scaling(graph: Graph, beta: float, pool: ProcessPoolExecutor) -> float:
    """The work of two separate processes over that of one: all that the machine has to give."""
    alone = pool.submit(kernel_rate, graph, beta, 1).result()
    both = [pool.submit(kernel_rate, graph, beta, 1) for _ in range(2)]
    return 2 * min(each.result() for each in both) / alone


def main() -> None:
    print("graph                     baseline    kernel  speed-up  two threads  two processes")
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for spec in ("torus:64", "grid:64", "erdos-renyi:4096,0.001"):
            graph = replace(kernel.load_graph(spec, largest_component=True), place=None)
            beta, _ = resolve_beta(graph, "critical")
            turns = []
            for _ in range(TURNS):
                plain, one = baseline_rate(graph, beta), kernel_rate(graph, beta, 1)
                two = kernel_rate(graph, beta, 2, 6 * 10**8)
                ceiling = machine_scaling(graph, beta, pool)
                turns.append((1e9 / plain, 1e9 / one, one / plain, two / one, ceiling))
            row = "{:24} {:6.1f} ns {:6.2f} ns {:8.1f}× {:11.2f}× {:13.2f}×"
            print(row.format(spec, *np.median(turns, axis=0)), flush=True)


if __name__ == "__main__":
    main()
