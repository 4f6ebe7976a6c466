"""The crowd against the transition matrix, and its cost beside that of an estimate.

Run with ``python -m benchmarks.mixing``. Times are the processor's, on one thread, and the two
costs of a step are taken in turns.
"""

import time
from typing import NamedTuple

import numpy as np

import kernel
from kernel.graphs import Graph, resolve_beta
from kernel.model import load_model
from kernel.relaxation import ColdStart, Effort, run_crowd, usual_chains
from kernel.runs import Progress
from kernel.text import CROWD_STEPS
from kernel.theory import find_spectrum

DELTA = 0.25
SEEDS, TURNS = 20, 5
SMALL = {
    **{"path:2": 0.5, "path:20": 2.0, "cycle:12": 1.5, "star:8": 1.0, "tree:2,3": 0.8},
    **{"barbell:4,2": 1.0, "barbell:3,6": 0.5, "lollipop:4,3": 0.5, "lollipop:5,6": 1.0},
    **{"complete:6": 0.3, "petersen": 0.5, "hypercube:3": 5.0, "grid:3x3": 0.44},
    **{"grid:4x4": 0.44, "torus:3": 0.44},
    **{"lollipop:4,20": 2.0, "tree:3,3": 1.5, "barbell:3,15": 3.0},
}


class Timed(NamedTuple):
    crowd: ColdStart
    seconds_on_equilibrium: float
    seconds_on_crowd: float


def timed_crowd(graph: Graph, beta: float, seed: int) -> Timed:
    marks = [time.process_time()]

    def note(progress: Progress) -> None:
        if progress.total is None:  # the equilibrium's work has no forecast
            marks.append(time.process_time())

    chains, effort = usual_chains(graph, DELTA), Effort(progress=note)
    crowd = run_crowd(load_model(graph, beta), seed, chains, CROWD_STEPS, DELTA / 4, effort)
    return Timed(crowd, marks[-1] - marks[0], time.process_time() - marks[-1])


def against_the_matrix() -> None:
    print(
        f"graph            β  exact t_mix  observed over exact: median and range of {SEEDS} seeds"
    )
    for spec, beta in SMALL.items():
        graph = kernel.load_graph(spec)
        exact = find_spectrum(load_model(graph, beta)).t_mix_from_empty(DELTA)
        found = [timed_crowd(graph, beta, seed).crowd.times(DELTA) for seed in range(SEEDS)]
        ratios = np.array([each["t_mix_from_empty"].value for each in found]) / exact
        row = f"{spec:13} {beta:4g} {exact:12} {np.median(ratios):8.0%}"
        print(f"{row} {ratios.min():5.0%} to {ratios.max():.0%}", flush=True)


def cost_of_a_step(spec: str, turns: int) -> None:
    graph = kernel.load_graph(spec)
    beta, _ = resolve_beta(graph, "critical")
    rows = []
    for seed in range(1, turns + 1):
        crowd, on_equilibrium, on_crowd = timed_crowd(graph, beta, seed)
        step = on_crowd / (crowd.chains * int(crowd.curve.steps[-1]))
        began = time.process_time()
        steps = kernel.estimate(graph, beta, steps=2 * 10**8, seed=seed, threads=1).steps
        estimating = (time.process_time() - began) / steps
        rows.append((1e9 * estimating, 1e9 * step, step / estimating, on_equilibrium, on_crowd))
    row = "{:10} {:6.1f} ns {:5.1f} ns {:5.2f}× {:9.2f} s {:6.2f} s  {:,} chains; t_mix {}"
    t_mix = crowd.times(DELTA)["t_mix_from_empty"]
    print(row.format(spec, *np.median(rows, axis=0), crowd.chains, t_mix), flush=True)


def main() -> None:
    against_the_matrix()
    for spec in ("torus:4", "karate"):  # compiles, for regular graphs and for others
        kernel.estimate(spec, 0.3, steps=10**5)
    print("\ngraph       estimate    crowd  ratio  equilibrium    crowd")
    for spec, turns in (
        ("torus:10", TURNS),
        ("karate", TURNS),
        ("grid:16", TURNS),
        ("torus:64", 1),
    ):
        cost_of_a_step(spec, turns)


if __name__ == "__main__":
    main()
