"""How often the 95% bands hold the exact answer, among the runs that call themselves reliable.

Run with ``python -m benchmarks.coverage [SEEDS]``. A coverage is marked with ! if it lies outside
93–97% by more than 2.5 of its own standard errors.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import kernel
from kernel.arrays import Floats

_FEWEST_RELIABLE = 30


class Case(NamedTuple):
    graph: str
    beta: float | str
    pair: tuple[int, int]
    lengths: tuple[float, ...]  # steps; or, below 1, a relative error to run to
    chains: int = 8


CASES = (
    Case("path:2", 0.5, (0, 1), (300, 600, 2000)),
    Case("star:5", 0.6, (1, 5), (300, 3000, 1e4, 1e5)),
    Case("cycle:12", 1.5, (0, 6), (3e4, 1e5, 1e6)),
    Case("lollipop:4,3", 0.05, (0, 3), (1e4, 1e5, 1e6)),
    Case("lollipop:4,3", 0.5, (0, 6), (1e4, 3e4, 1e5, 0.02)),
    Case("lollipop:4,3", 0.5, (0, 6), (3e4, 1e6), chains=1),
    Case("barbell:5,2", 1.0, (0, 11), (3e4, 1e5, 1e6)),
    Case("torus:5", 0.1, (0, 1), (3000, 3e4, 3e5, 3e6)),
    Case("torus:5", "critical", (0, 12), (5e4, 1e5, 1e6, 0.03)),
    Case("torus:5", "critical", (0, 12), (1e6,), chains=64),
    Case("torus:5", 1.0, (0, 12), (3e4, 1e5, 1e6)),
    Case("torus:8", "critical", (0, 36), (3e5, 1e6, 0.02)),
    Case("karate", 0.2, (0, 33), (1e5, 3e5, 1e6)),
    Case("complete:30", 0.06, (0, 1), (3e5, 1e6)),
)


def trial(case: Case, length: float, truth: tuple[float, ...], seed: int) -> tuple[bool, ...]:
    """Whether the run is reliable, and whether each band holds the truth."""
    duration: dict[str, Any] = {"steps": length} if length >= 1 else {"rel_error": length}
    result = kernel.estimate(
        case.graph,
        case.beta,
        pairs=[case.pair],
        seed=seed,
        chains=case.chains,
        threads=1,
        **duration,
    )
    bands = (result.chi, result.g[case.pair], result.energy)
    return result.reliable, *(
        band.low is not None
        and band.high is not None
        and band.low - 1e-12 <= x <= band.high + 1e-12
        for band, x in zip(bands, truth, strict=True)
    )


def exact_answers(case: Case) -> tuple[Any, ...]:
    exact = kernel.exact(case.graph, case.beta, pairs=[case.pair])
    return exact.chi, exact.g[case.pair], exact.energy


def _cells(held: Floats, is_tree: bool) -> list[str]:
    if len(held) < _FEWEST_RELIABLE:
        return [""] * 3
    allowed = 0.02 + 2.5 * math.sqrt(0.95 * 0.05 / len(held))
    cells = [f"{100 * c:.1f}{'!' if abs(c - 0.95) > allowed else ''}" for c in held.mean(axis=0)]
    return [*cells[:2], "exact"] if is_tree else cells


def main(seeds: int = 1000) -> None:
    print("| Graph | β | Chains | Steps | Reliable runs | χ | g | Energy |\n" + "|---" * 8 + "|")
    with ProcessPoolExecutor() as pool:
        for case in CASES:
            truth, size = exact_answers(case), kernel.load_graph(case.graph).size
            for length in case.lengths:
                runs = pool.map(partial(trial, case, length, truth), range(seeds), chunksize=25)
                outcomes = np.array(list(runs), dtype=float)
                held = outcomes[outcomes[:, 0] > 0, 1:]
                steps = f"{length:,.0f}" if length >= 1 else f"to {length:.0%}"
                row = [f"`{case.graph}`", case.beta, case.chains, steps, len(held)]
                print(
                    "|", " | ".join(map(str, row + _cells(held, size.m < size.n))), "|", flush=True
                )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
