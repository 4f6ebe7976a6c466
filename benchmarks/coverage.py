"""How often the 95% bands hold the exact answer, among the runs that call themselves reliable.

Run with ``python -m benchmarks.coverage [--measure | --traps] [SEEDS [SAMPLER...]]``. The bands are those of
χ, g and the energy, or with --measure those of the five further observables. --traps takes graphs
with a part that a worm is slow to enter. A coverage is marked with ! if it lies outside 93–97% by more than 2.5 of its own standard errors.
"""

import argparse
import math
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import kernel
from kernel.chains.protocol import Packed
from kernel.chains.samplers import SAMPLERS
from kernel.chains.worm.sampler import WormSampler
from kernel.graphs import Graph
from kernel.model import load_model
from kernel.runs.run import Run
from kernel.runs.verdict import SETTLED
from kernel.text.names import DEFAULT_CHAINS
from kernel.theory.observables import OBSERVABLES

_FEWEST_RELIABLE = 30
_PILOT_SEEDS = range(10**6, 10**6 + 9)
_LONGEST_STRIDES = 4  # of all the chains together
_GOAL = 0.02
_FURTHER = [name for name, observable in OBSERVABLES.items() if observable.on_request]


class Case(NamedTuple):
    graph: Any
    beta: float | str
    pair: tuple[int, int] | None = None  # without one, the further observables are measured
    chains: int = 8

    def asks(self) -> dict[str, Any]:
        return {"pairs": [self.pair]} if self.pair else {"measure": "all"}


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
MEASURED_CASES = (
    Case("torus:4", 0.02),
    Case("torus:5", "critical"),
    Case("torus:5", "critical", chains=1),
    Case("torus:4", 0.7),
    Case("cycle:12", 1.5),
    Case("star:9", 0.6),
    Case("path:2", 0.5),
    Case("lollipop:6,6", 0.4),
    Case("barbell:5,2", 1.5),
)

TRAP_STEPS = 10**5, 10**6, 10**7


def joined_hubs(leaves: int, gap: int = 1, hubs: int = 2, all_pairs: bool = False) -> nx.Graph:
    """Hubs along a path, `gap` edges apart, each with that many leaves. Or else in a clique."""
    graph = (nx.complete_graph if all_pairs else nx.path_graph)(gap * (hubs - 1) + 1)
    for hub in range(0, len(graph), gap):
        graph.add_edges_from([(hub, len(graph) + leaf) for leaf in range(leaves)])
    return graph


def traps() -> dict[str, Case]:
    return {
        "Two hubs of 3,000 leaves": Case(joined_hubs(3000), 0.1),
        "The same, colder": Case(joined_hubs(3000), 0.3),
        "Two hubs of 300": Case(joined_hubs(300), 0.3),
        "Two hubs of 1,000, three edges apart": Case(joined_hubs(1000, gap=3), 0.4),
        "Twenty hubs of 200 in a row": Case(joined_hubs(200, hubs=20), 0.1),
        "A clique of twelve hubs of 2,000": Case(joined_hubs(2000, 1, 12, True), 0.015),
        "A clique of 100 on a path of 30,000": Case("lollipop:100,30000", 0.08),
        "Barabási–Albert, 2,000 vertices": Case(nx.barabasi_albert_graph(2000, 2, 1), 0.05),
        "No trap: `karate`": Case("karate", 0.2),
        "No trap: `regular:3,1000`": Case("regular:3,1000", 0.4),
    }


def compared(found: Any) -> tuple[Any, ...]:
    """From a result or an exact answer. A graph that has no ξ gives None for it."""
    if found.g:
        return found.chi, *found.g.values(), found.energy
    return tuple(getattr(found, name, None) for name in _FURTHER)


def exact_answers(case: Case) -> tuple[Any, ...]:
    return compared(kernel.exact(case.graph, case.beta, **case.asks()))


def outcome(result: kernel.Result, truth: tuple[float | None, ...]) -> tuple[float, ...]:
    """Whether the run is reliable, and whether each band holds the truth; NaN if it is exact."""
    return result.reliable, *(
        math.nan
        if x is None or band.stderr == 0
        else band.low <= x <= band.high
        if band.stderr
        else 0
        for band, x in zip(compared(result), truth, strict=True)
    )


def trial(
    algorithm: str, case: Case, lengths: list[int], truth: tuple[float, ...], seed: int
) -> list[tuple[float, ...]]:
    """The outcomes of one run at each length, and then of another that runs to an error."""
    options: dict[str, Any] = {**case.asks(), "chains": case.chains, "algorithm": algorithm}
    run, results = Run(load_model(case.graph, case.beta), seed=seed, **options), []
    for steps in lengths:
        run.advance(steps // run.chains)
        results.append(run.result())
    results.append(
        kernel.estimate(run.graph, run.model.beta, rel_error=_GOAL, seed=seed, threads=1, **options)
    )
    return [outcome(result, truth) for result in results]


def settling_steps(algorithm: str, case: Case) -> int | None:
    """The first power of two at which most of a few other seeds are reliable."""
    options: dict[str, Any] = {**case.asks(), "chains": case.chains, "algorithm": algorithm}
    graph = kernel.load_graph(case.graph)
    runs = [Run(load_model(graph, case.beta), seed=seed, **options) for seed in _PILOT_SEEDS]
    sampler, steps = runs[0].sampler, 256
    stride = sampler.stride * (sampler.lanes if isinstance(sampler, Packed) else 1)
    while steps <= _LONGEST_STRIDES * stride:
        for run in runs:
            run.advance(steps // run.chains)
        if sum(run.result().reliable for run in runs) > len(runs) / 2:
            return steps
        steps *= 2
    return None


def cases_for(algorithm: str, cases: tuple[Case, ...]) -> list[Case]:
    """A sampler that packs its chains has only one number of them."""
    sampler = SAMPLERS[algorithm](load_model("path:2", 1.0))
    if not isinstance(sampler, Packed):
        return list(cases)
    return list(dict.fromkeys(case._replace(chains=sampler.lanes) for case in cases))


def cell(outcomes: Any) -> str:
    """The share of reliable runs, and the coverage of each band among them."""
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


def trapped_trial(
    algorithm: str, graph: Graph, beta: float | str, truth: float, seed: int
) -> list[tuple[bool, bool]]:
    """At each length, whether χ is settled, and whether it is settled with a band that misses."""
    run, outcomes = Run(load_model(graph, beta), seed=seed, algorithm=algorithm), []
    for steps in TRAP_STEPS:
        # As long as the worm would take, for a sampler whose step covers the graph.
        run.advance(steps * min(run.sampler.stride, 2**20) // 2**20 // DEFAULT_CHAINS)
        chi, verdict = run.analyse().chi
        settled = verdict == SETTLED
        outcomes.append((settled, settled and not (chi.low or 0) <= truth <= (chi.high or 0)))
    return outcomes


def true_chi(graph: Graph, beta: float | str) -> float:
    try:
        return kernel.exact(graph, beta).chi or math.nan
    except kernel.TooLargeError:
        found = kernel.estimate(graph, beta, algorithm="swendsen-wang", rel_error=0.001, seed=1)
        return found.chi.value or math.nan


def scouts_share(graph: Graph, beta: float, steps: int) -> float:
    """Of the processor time of an estimate by the paper's worm, over five seeds."""
    in_all = on_scouts = 0.0
    kernel.estimate(graph, beta, steps=10**4)  # which loads the compiled code
    for seed in range(5):
        began = time.process_time()
        kernel.estimate(graph, beta, steps=steps, seed=seed, threads=1)
        in_all += time.process_time() - began
        sampler, began = WormSampler(load_model(graph, beta)), time.process_time()
        if scouts := sampler.scouts(seed):
            scouts.advance(steps)
        on_scouts += time.process_time() - began
    return on_scouts / in_all


def main_on_traps(seeds: int, algorithms: list[str]) -> None:
    """A cell has the runs that settle, and then those of them that miss."""
    print("| Graph | β |", " | ".join(f"`{name}`" for name in algorithms), "| Scouts' time |")
    print("|---" * (3 + len(algorithms)) + "|")
    with ProcessPoolExecutor() as pool:
        for name, case in traps().items():
            graph, cells = kernel.load_graph(case.graph), []
            truth = true_chi(graph, case.beta)
            for algorithm in algorithms:
                one = partial(trapped_trial, algorithm, graph, case.beta, truth)
                settled, missed = np.sum(list(pool.map(one, range(seeds))), axis=(0, 1))
                cells.append(f"{settled}: {missed}")
            shares = [scouts_share(graph, float(case.beta), steps) for steps in TRAP_STEPS]
            cells.append(", ".join(f"{share:.0%}" for share in shares))
            print(f"| {name} | {case.beta} |", " | ".join(cells), "|", flush=True)


def main(seeds: int, algorithms: list[str], cases: tuple[Case, ...]) -> None:
    print("| Sampler | Graph | β | Chains | N | N/2 steps | N steps | 4N steps | To 2% |")
    print("|---" * 9 + "|")
    with ProcessPoolExecutor() as pool:
        for algorithm in algorithms:
            pooled = []
            for case in cases_for(algorithm, cases):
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
    parser = argparse.ArgumentParser()
    parser.add_argument("--measure", action="store_true")
    parser.add_argument("--traps", action="store_true")
    parser.add_argument("seeds", nargs="?", type=int, default=200)
    parser.add_argument("samplers", nargs="*", default=list(SAMPLERS))
    asked = parser.parse_args()
    if asked.traps:
        main_on_traps(asked.seeds, asked.samplers)
    else:
        main(asked.seeds, asked.samplers, MEASURED_CASES if asked.measure else CASES)
