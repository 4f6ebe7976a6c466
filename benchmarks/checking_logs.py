"""How often ``worm check`` accuses a correct log, how often its bands hold, and what it catches.

Run with ``python -m benchmarks.checking_logs [alarms|mistakes|bands] [REPEATS]``.
"""

import sys
from collections import Counter
from itertools import count, product

import numpy as np
from scipy.signal import lfilter

import kernel
from benchmarks.plain_spins import CHAINS, as_csv, plain_log
from kernel.checking import LogReport, check_file
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats
from kernel.stats.series import averages, burn_in

CORRECT = (
    *(("torus:4", 0.44), ("torus:4", 0.7), ("torus:6", 0.1), ("grid:5x5", 0.6), ("cycle:12", 1.0)),
    *(("lollipop:4,3", 0.5), ("star:8", 0.8), ("barbell:5,2", 0.5), ("complete:12", 0.15)),
    *(("torus:16", 0.44), ("torus:16", 0.7)),
)
_BETA = 0.4
# The graph and β that the program really has, a factor in its energy, and the words to expect.
MISTAKES = {
    "edges twice": ("torus:6", _BETA, 2, "counted twice in the energy"),
    "sign": ("torus:6", _BETA, -1, "sign of the energy"),
    "energy halved": ("torus:6", _BETA, 0.5, "halved once"),
    "T for β": ("torus:6", 1 / _BETA, 1, "T taken for β"),
    "half β": ("torus:6", _BETA / 2, 1, "2 missing"),
    "twice β": ("torus:6", 2 * _BETA, 1, "a 2 too many"),
    "open": ("grid:6x6", _BETA, 1, "boundaries open"),
    "β off by 5%": ("torus:6", 1.05 * _BETA, 1, "is that of β = 0.4"),
}


def checked(data: bytes, graph: Graph, beta: float) -> LogReport:
    report = check_file(data, graph, beta)
    assert isinstance(report, LogReport)
    return report


def autoregression(tau: float, rows: int, seed: int, start: float = 0.0) -> Floats:
    """AR(1) with a mean of 0, a variance of 1 and this τ_int."""
    rho = (2 * tau - 1) / (2 * tau + 1)
    noise = np.random.default_rng(seed).normal(scale=np.sqrt(1 - rho**2), size=rows)
    noise[0] = start
    series: Floats = lfilter([1], [1, -rho], noise)
    return series


def alarms(repeats: int) -> None:
    print("graph         β     logs  faulty  undecided  bands that hold: energy, χ, β")
    seeds, overall = count(), Counter[str]()
    for spec, beta in CORRECT:
        graph, seen = kernel.load_graph(spec), Counter[str]()
        for chain, rows, turn in product(CHAINS, (300, 3000, 20_000), range(repeats)):
            if graph.n > 100 and rows > 3000 and turn % 4:
                continue
            energy, magnetisation = plain_log(graph, beta, rows, next(seeds), chain, turn % 2 == 0)
            columns = ({"E": energy, "M": magnetisation}, {"E": energy}, {"M": magnetisation})
            report = checked(as_csv(**columns[turn % 3]), graph, beta)
            seen.update(["logs", report.stationary])
            pairs = {name: (r.mean, r.truth.value) for name, r in report.readings.items()}
            for name, (mean, truth) in (pairs | {"β": (report.apparent_beta, beta)}).items():
                if truth is not None and mean.low is not None and mean.high is not None:
                    seen.update({name: 1, f"{name} held": int(mean.low <= truth <= mean.high)})
        overall += seen
        _print_row(f"{spec:13} {beta:<4}", seen)
    _print_row(f"{'all':18}", overall)


def _print_row(name: str, seen: Counter[str]) -> None:
    held = (
        f"{seen[f'{q} held'] / max(seen[q], 1):.1%} of {seen[q]}" for q in ("energy", "chi", "β")
    )
    counts = f"{seen['logs']:5} {seen['differs']:7} {seen['undecided']:10}"
    print(f"{name} {counts}  {', '.join(held)}", flush=True)


def mistakes(repeats: int) -> None:
    print("mistake        faulty  named  of")
    asked = kernel.load_graph("torus:6")
    for name, (spec, beta, factor, words) in MISTAKES.items():
        logs = (plain_log(kernel.load_graph(spec), beta, 20_000, seed) for seed in range(repeats))
        reports = [checked(as_csv(E=e.astype(float) * factor, M=m), asked, _BETA) for e, m in logs]
        named = sum(words in " ".join(report.findings) for report in reports)
        print(f"{name:14} {sum(r.faulty for r in reports):6} {named:6} {repeats:3}", flush=True)


def bands(repeats: int) -> None:
    print("AR(1) from 10 deviations out: τ_int, rows, series, bands that hold the mean and τ_int")
    seeds = count()
    for tau, taus in product((0.5, 5, 50), (150, 2000)):
        held, rows = np.zeros(2), int(tau * taus)
        for _ in range(20 * repeats):
            series = autoregression(tau, rows, next(seeds), start=10)
            [found] = averages([series[min(burn_in([series]), rows // 2) :]])
            pairs = (found.estimate(), 0), (found.tau_estimate(), tau)
            held += [(each.low or 0) <= truth <= (each.high or 0) for each, truth in pairs]
        shares = " ".join(f"{share:.1%}" for share in held / (20 * repeats))
        print(f"{tau:5} {rows:8,} {20 * repeats:5} {shares}", flush=True)


if __name__ == "__main__":
    for part in (alarms, mistakes, bands):
        if sys.argv[1:2] in ([], [part.__name__]):
            part(int(sys.argv[2]) if sys.argv[2:] else 36)
