"""How often ``worm check FILE.py`` accuses a correct chain, or misses a classic mistake.

Run with ``python -m benchmarks.checking_functions [mistakes|correct|short|hard] [REPEATS]``.
"""

import math
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from benchmarks.student_chains import CORRECT, MISTAKES, Variant
from kernel import load_graph
from kernel.checking.functions.battery import TrialRunner
from kernel.checking.functions.judging import report_on
from kernel.checking.functions.report import ChainReport
from kernel.programs import Runner

Cases = Sequence[tuple[str | None, float, float]]

LATTICE_BETA = 0.4
SHORT_STEPS = 500, 2_000, 8_000
# Cold, lopsided or large: rare events, valleys to stay in, and a start that is slow to be forgotten.
HARD = {"karate": 0.8, "star:20": 1.5, "barbell:6,1": 0.7, "torus:12": 0.6, "grid:10x10": 0.44}
HARD_STEPS = 1_000, 5_000
_seeds = count(1)


def checks(variant: Variant, cases: Cases) -> Iterator[tuple[ChainReport, float]]:
    """One process serves all the cases, each a graph, a β and a number of steps."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Runner(variant.write(Path(folder, "mine.py"))) as runner,
    ):
        for spec, beta, steps in cases:
            began, trial_runner = (
                time.perf_counter(),
                TrialRunner(runner, next(_seeds), steps=steps),
            )
            trials = (
                trial_runner.on(load_graph(spec), [beta]) if spec else trial_runner.battery(None)
            )
            yield report_on(trial_runner, trials), time.perf_counter() - began


def tabulate(name: str, variant: Variant, cases: Cases) -> None:
    reports, seconds = zip(*checks(variant, cases), strict=True)
    verdicts = Counter(report.stationary for report in reports)
    named = sum(variant.words in " ".join(report.findings) for report in reports)
    print(
        f"{name:32} {len(reports):6} {verdicts['differs']:6} {verdicts['undecided']:9} "
        f"{named if variant.words else '':11} {sum(seconds) / len(seconds):8.1f}",
        flush=True,
    )
    for report in reports:
        if report.faulty and name in CORRECT:
            print(report)


def mistakes(repeats: int = 20) -> None:
    for name, variant in MISTAKES.items():
        tabulate(name, variant, [(variant.graph, LATTICE_BETA, math.inf)] * repeats)


def correct(repeats: int = 3) -> None:
    for name, variant in CORRECT.items():
        tabulate(name, variant, [(variant.graph, LATTICE_BETA, math.inf)] * repeats)


def short(repeats: int = 7) -> None:
    """Averages are furthest from normal in short runs."""
    for name, variant in CORRECT.items():
        tabulate(name, variant, [(variant.graph, LATTICE_BETA, n) for n in SHORT_STEPS] * repeats)


def hard(repeats: int = 2) -> None:
    for name, variant in CORRECT.items():
        graphs = {"torus:12": 0.6, "torus:16": 0.44} if variant.graph else HARD
        if "closed steps" in name:  # a tree has no loops
            graphs = {spec: beta for spec, beta in graphs.items() if not spec.startswith("star")}
        tabulate(
            name, variant, [(*case, n) for case in graphs.items() for n in HARD_STEPS] * repeats
        )


if __name__ == "__main__":
    for place, part in enumerate((mistakes, correct, short, hard)):
        if sys.argv[1:2] in ([], [part.__name__]):
            _seeds = count(place * 10**6 + 1)
            print(f"{part.__name__:32} checks faulty undecided cause named  seconds")
            part(*map(int, sys.argv[2:]))
