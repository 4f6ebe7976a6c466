"""The observed t_rel against the transition matrix; its errors against its scatter; and its cost.

Run with ``python -m benchmarks.slowest_mode [SEEDS]``.
"""

import sys
import time

import numpy as np

import kernel
from kernel.model import Model, load_model
from kernel.relaxation import ModeSearch, find_slowest_mode
from kernel.runs import Run

GRAPHS = (
    *("path:8", "cycle:8", "star:8", "star:100", "tree:2,3", "tree:3,2", "tree:2,6"),
    *("barbell:4,2", "lollipop:4,3", "lollipop:5,6", "grid:3x3", "torus:3", "petersen"),
    "complete:5",
)
BETAS = (0.1, 0.44, 3.0)
SCATTERED = (  # with budgets far below the default, where the errors are hardest to get right
    ("star:8", 0.1, 2**22),
    ("barbell:4,2", 0.44, 2**22),
    ("tree:2,3", 3.0, 2**22),
    ("tree:2,3", 3.0, 2**26),
    ("torus:10", 0.4407, 2**22),
    ("torus:16", 0.4407, 2**24),
)


def accuracy() -> None:
    print("| Graph |", *(f"β = {beta:g} |" for beta in BETAS), "\n" + "|---" * 4 + "|")
    for spec in GRAPHS:
        graph, cells = kernel.load_graph(spec), []
        for beta in BETAS:
            found, exact = (
                find_slowest_mode(Model(graph, beta), 1),
                kernel.exact(graph, beta, spectrum=True),
            )
            assert exact.t_rel
            share = found.t_rel.transformed(100 / exact.t_rel)
            cells.append(f"{share}{'' if found.reliable else ', provisional'} |")
        print(f"| `{spec}` |", *cells, flush=True)


def scatter(seeds: int) -> None:
    print(
        "\n| Graph | β | Budget | Reliable | Error | Scatter over error | Bands that hold the mean |"
    )
    print("|---" * 7 + "|")
    for spec, beta, budget in SCATTERED:
        graph = kernel.load_graph(spec)
        runs = [find_slowest_mode(Model(graph, beta), seed, budget) for seed in range(seeds)]
        kept = [list(run.t_rel.to_dict().values()) for run in runs if run.reliable]
        value, error, low, high = np.array(kept, float).T
        mean, typical = value.mean(), np.sqrt(np.mean(error**2))
        print(
            f"| `{spec}` | {beta:.2g} | 2^{budget.bit_length() - 1} | {len(kept) / seeds:.0%} | "
            f"{typical / mean:.1%} | "
            f"{value.std(ddof=1) / typical:.2f} | {np.mean((low < mean) & (mean < high)):.0%} |",
            flush=True,
        )


def cost() -> None:
    print("\n| Critical | t_rel | Steps | Seconds | A step, over one of `worm estimate` |")
    print("|---" * 5 + "|")
    for spec in ("torus:10", "torus:64"):
        run = Run(load_model(spec, "critical"), seed=1)
        run.compile()
        search, ours, theirs = ModeSearch(run.model, 1), 0.0, 0.0
        while not search.done:
            began = time.process_time()
            search.advance()
            between = time.process_time()
            run.advance(run.step + 2**21)
            ours, theirs = ours + between - began, theirs + time.process_time() - between
        mode = search.mode
        ratio = ours / mode.steps / (theirs / (run.step * run.chains))
        print(f"| `{spec}` | {mode.t_rel} | {mode.steps:.1e} | {ours:.1f} | {ratio:.2f} |")


def main(seeds: int = 100) -> None:
    accuracy()
    scatter(seeds)
    cost()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
