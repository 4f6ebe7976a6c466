"""How often ``worm check`` accuses a correct worm or misses a faulty one, and how fast it reads.

Run with ``python -m benchmarks.checking [alarms|power|reading] [REPEATS]``.
"""

import math
import sys
import time
from collections import Counter
from itertools import count

import numpy as np

import kernel
from benchmarks.plain_worm import KINDS, plain_trace
from kernel.chains.worm.faults import FAULTS
from kernel.checking.traces.check import check_trace
from kernel.checking.traces.reading import Trace, read_trace
from kernel.checking.traces.writing import TraceWriter
from kernel.graphs.graph import Graph, Limits
from kernel.model import Model, load_model
from kernel.runs.run import Run

CORRECT = {
    "lollipop:4,3": 0.5,
    "star:20": 0.3,
    "grid:3x3": 0.44,
    "barbell:8,4": 0.3,
    "torus:6": 0.44,
}
FAULTY = ("lollipop:4,3", "star:5", "grid:3x3", "petersen", "complete:8", "karate")
CHANGE = 0.03
_BETAS = np.geomspace(0.02, 2.5, 16).tolist()


def our_trace(graph: Graph, beta: float, steps: int, seed: int, fault: str | None = None) -> Trace:
    pieces = zip(*TraceWriter(load_model(graph, beta), steps, seed, fault).flips(), strict=True)
    flipping_steps, edges = map(np.concatenate, pieces)
    return Trace(flipping_steps, edges)


def alarms(repeats: int) -> None:
    print("worm      steps      traces  faulty  stationary undecided  transitions differ")
    seeds = count()
    for kind in ("ours", *KINDS):
        for steps in (10**3, 10**4, 10**5, 10**6):
            seen: Counter[str] = Counter()
            traces = repeats if steps < 10**6 else -(-repeats // 4)
            for spec, beta in CORRECT.items():
                graph = kernel.load_graph(spec)
                for _ in range(traces):
                    made = graph, beta, steps, next(seeds)
                    trace = our_trace(*made) if kind == "ours" else plain_trace(*made, kind)
                    report = check_trace(trace, graph, beta)
                    seen[report.stationary] += 1
                    seen["moves"] += report.transitions == "differs"
            print(
                f"{kind:9} {steps:<10,} {traces * len(CORRECT):6} {seen['differs']:7} "
                f"{seen['undecided']:21} {seen['moves']:19}",
                flush=True,
            )


def change_in_chi(graph: Graph, beta: float, fault: str, steps: int) -> float:
    chi: float | None
    if fault == "beta-for-x":
        if beta >= 1:
            return 0.0
        chi = kernel.exact(graph, math.atanh(beta)).chi
    else:
        run = Run(load_model(graph, beta), seed=0, chains=4, fault=fault)
        run.advance(steps // 4)
        chi = run.result().chi.value
    return (chi or math.nan) / (kernel.exact(graph, beta).chi or math.nan) - 1


def hardest_beta(graph: Graph, fault: str) -> float | None:
    """The least β at which the fault changes χ by about 3%, or by more if it always does."""

    def shows(beta: float) -> bool:
        return abs(change_in_chi(graph, beta, fault, 4 * 10**6)) >= CHANGE

    place = next((place for place, beta in enumerate(_BETAS) if shows(beta)), None)
    if place is None:
        return None
    low, high = _BETAS[max(place - 1, 0)], _BETAS[place]
    for _ in range(5):
        middle = (low + high) / 2
        low, high = (low, middle) if shows(middle) else (middle, high)
    return float(high)


def power(repeats: int) -> None:
    print("graph         fault            β      change in χ  faulty  transitions differ  of")
    for spec in FAULTY:
        graph = kernel.load_graph(spec)
        for fault in FAULTS:
            hidden = graph.is_regular and fault in ("no-degree-ratio", "pinned-end")
            if hidden or (beta := hardest_beta(graph, fault)) is None:
                continue
            traces = (our_trace(graph, beta, 10**6, seed + 1, fault) for seed in range(repeats))
            reports = [check_trace(trace, graph, beta) for trace in traces]
            print(
                f"{spec:13} {fault:16} {beta:.3f} "
                f"{change_in_chi(graph, beta, fault, 2 * 10**7):+12.1%} "
                f"{sum(report.faulty for report in reports):7} "
                f"{sum(report.transitions == 'differs' for report in reports):19} {repeats:3}",
                flush=True,
            )


def reading(_repeats: int) -> None:
    graph = kernel.load_graph("torus:8")
    for steps in (10**6, 35 * 10**6):  # the first loads the compiled code
        began = time.perf_counter()
        data = "".join(TraceWriter(Model(graph, 0.44), steps, 1).text()).encode()
        written = time.perf_counter()
        trace = read_trace(data, graph, Limits())
        read = time.perf_counter()
        check_trace(trace, graph, 0.44)
        print(
            f"{len(trace.steps):,} rows, {len(data) / 1e6:.0f} MB: written in "
            f"{written - began:.1f} s, read in {read - written:.1f} s, checked in "
            f"{time.perf_counter() - read:.1f} s"
        )


if __name__ == "__main__":
    for part in (alarms, power, reading):
        if sys.argv[1:2] in ([], [part.__name__]):
            part(int(sys.argv[2]) if sys.argv[2:] else 100)
