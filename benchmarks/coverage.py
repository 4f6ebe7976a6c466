"""How often the 95% bands hold the exact answer, among the runs that call themselves reliable.

Run with ``python -m benchmarks.coverage [SEEDS [SAMPLER...]]``. A coverage is marked with ! if it
lies outside 93–97% by more than 2.5 of its own standard errors.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import kernel
from kernel.chains.samplers import SAMPLERS
from kernel.runs.run import Run

_FEWEST_RELIABLE = 30
_PILOT_SEEDS = range(10**6, 10**6 + 9)
_LONGEST_STRIDES = 4  # of all the chains together
_GOAL = 0.02


class Case(NamedTuple):
    graph: str
    beta: float | str
    pair: tuple[int, int]
    chains: int = 8


CASES = (
    Case("petersen", 0.1, (0, 1)),
    Case("lollipop:4,3", 0.05, (0, 3)),
    Case("star:5", 0.6, (1, 5)),
    Case("torus:5", "critical", (0, 12)),
    Case("torus:5", "critical", (0, 12), chains=1),
    Case("torus:5", "critical", (0, 12), chains=64),
    Case("karate", 0.2, (0, 33)),
    Case("torus:5", 0.8, (0, 12)),
    Case("cycle:12", 1.5, (0, 6)),
    Case("barbell:5,2", 0.6, (0, 11)),
    Case("barbell:10,2", 0.4, (0, 21), chains=1),
)


def exact_answers(case: Case) -> tuple[Any, ...]:
    exact = kernel.exact(case.graph, case.beta, pairs=[case.pair])
    return exact.chi, exact.g[case.pair], exact.energy


def outcome(result: kernel.Result, truth: tuple[float, ...]) -> tuple[float, ...]:
    """Whether the run is reliable, and whether each band holds the truth; NaN if it is exact."""
    bands = (result.chi, *result.g.values(), result.energy)
    return result.reliable, *(
        math.nan if band.stderr == 0 else band.low <= x <= band.high if band.stderr else 0  # type: ignore[operator]
        for band, x in zip(bands, truth, strict=True)
    )


def trial(
    algorithm: str, case: Case, lengths: list[int], truth: tuple[float, ...], seed: int
) -> list[tuple[float, ...]]:
    """The outcomes of one run at each length, and then of another that runs to an error."""
    options: dict[str, Any] = {"pairs": [case.pair], "chains": case.chains, "algorithm": algorithm}
    run, results = Run(kernel.load_graph(case.graph), case.beta, seed=seed, **options), []
    for steps in lengths:
        run.advance(steps // case.chains)
        results.append(run.result())
    results.append(
        kernel.estimate(run.graph, run.beta, rel_error=_GOAL, seed=seed, threads=1, **options)
    )
    return [outcome(result, truth) for result in results]


def settling_steps(algorithm: str, case: Case) -> int | None:
    """The first power of two at which most of a few other seeds are reliable."""
    options: dict[str, Any] = {"pairs": [case.pair], "chains": case.chains, "algorithm": algorithm}
    graph = kernel.load_graph(case.graph)
    runs = [Run(graph, case.beta, seed=seed, **options) for seed in _PILOT_SEEDS]
    steps = 256
    while steps <= _LONGEST_STRIDES * runs[0].sampler.stride:
        for run in runs:
            run.advance(steps // case.chains)
        if sum(run.result().reliable for run in runs) > len(runs) / 2:
            return steps
        steps *= 2
    return None


def cell(outcomes: Any) -> str:
    """The share of reliable runs, and the coverage of χ, g and the energy among them."""
    held = outcomes[outcomes[:, 0] > 0, 1:]
    share = f"{len(held) / len(outcomes):.0%}"
    if len(held) < _FEWEST_RELIABLE:
        return share
    allowed = 0.02 + 2.5 * math.sqrt(0.95 * 0.05 / len(held))
    rates = (
        f"{100 * known.mean():.1f}{'!' * bool(abs(known.mean() - 0.95) > allowed)}"
        if len(known := band[~np.isnan(band)])
        else "–"
        for band in held.T
    )
    return f"{share}: {' '.join(rates)}"


def main(seeds: int, algorithms: list[str]) -> None:
    print("| Sampler | Graph | β | Chains | N | N/2 steps | N steps | 4N steps | To 2% |")
    print("|---" * 9 + "|")
    with ProcessPoolExecutor() as pool:
        for algorithm in algorithms:
            pooled = []
            for case in CASES:
                cells = ["not settled", "", "", "", ""]
                if steps := settling_steps(algorithm, case):
                    lengths = [steps // 2, steps, 4 * steps]
                    one = partial(trial, algorithm, case, lengths, exact_answers(case))
                    outcomes = np.array(list(pool.map(one, range(seeds), chunksize=20)))
                    cells = [f"{steps:,}", *map(cell, outcomes.swapaxes(0, 1))]
                    pooled.append(outcomes)
                row = [f"`{algorithm}`", f"`{case.graph}`", case.beta, case.chains, *cells]
                print("|", " | ".join(map(str, row)), "|", flush=True)
            cells = list(map(cell, np.concatenate(pooled).swapaxes(0, 1)))
            print(
                f"| `{algorithm}` | all {len(pooled)} | | | |", " | ".join(cells), "|", flush=True
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200, sys.argv[2:] or list(SAMPLERS))
