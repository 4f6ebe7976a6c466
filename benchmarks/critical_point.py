"""How often a sweep's 95% bands hold the truth: those of T_c, the exponents and reweighted curves.

Run with ``python -m benchmarks.critical_point [SEEDS [crossings | curves]]``.
"""

import math
import sys
from typing import Any, NamedTuple

import numpy as np

import kernel
from kernel.model import load_model
from kernel.theory.by_name import measure_exactly

_FLAT = {"nu": 1, "magnetisation": 1 / 8, "chi": 7 / 4, "chi_connected": 7 / 4}
_CUBIC = {"nu": 0.62997, "magnetisation": 0.51815, "chi": 1.9637, "chi_connected": 1.9637}
_MEAN_FIELD = {"nu": 2, "magnetisation": 1 / 4, "chi": 1 / 2, "chi_connected": 1 / 2}  # in n


class Case(NamedTuple):
    spec: str  # with a gap for the size
    sizes: tuple[int, ...]
    temperature: str
    truth: dict[str, float] | None = None
    rel_error: float = 0.01
    algorithm: str = "multispin-cluster"

    def __str__(self) -> str:
        sizes = " ".join(map(str, self.sizes))
        return f"{self.spec.format('L')} {sizes}, T {self.temperature}, {self.algorithm}"

    def sweep(self, seed: int) -> kernel.SweepResult:
        return kernel.sweep(
            [kernel.load_graph(self.spec.format(size), graph_seed=seed) for size in self.sizes],
            temperature=self.temperature,
            measure="all",
            rel_error=self.rel_error,
            algorithm=self.algorithm,
            seed=seed,
            threads=1,
        )


CROSSINGS = (
    Case("torus:{0}", (8, 16, 32, 64), "2.22:2.32:3", _FLAT),
    Case("torus:{0}", (8, 16, 32), "2.1:2.5:5", _FLAT),
    Case("torus:{0}", (4, 6, 8), "1.8:2.8:5", _FLAT),
    Case("torus:{0}", (4, 8), "1.8:2.8:5", _FLAT),
    Case("torus:{0}", (4, 8, 12), "1.8:2.7:4", _FLAT, 0.02, "directed-worm"),
    Case("honeycomb:{0}", (4, 8, 16), "1.35:1.75:5", _FLAT),
    Case("honeycomb:{0}", (3, 6), "1.2:1.9:5", _FLAT),
    Case("torus:{0}x{0}x{0}", (4, 6, 8), "4.1:4.9:4", _CUBIC),
    Case("torus:{0}x{0}x{0}", (3, 6), "3.9:5.1:4", _CUBIC),
    Case("grid:{0}", (4, 8, 16), "1.9:2.7:4", _FLAT),
    Case("regular:3,{0}", (32, 128, 512), "1.4:2.3:4", _MEAN_FIELD, 0.02),
    # These hold no critical point.
    Case("torus:{0}", (4, 6, 8), "5:50:4"),
    Case("torus:{0}", (4, 6, 8), "1:1.7:4"),
)
CURVES = (
    Case("torus:{0}", (4,), "1.2:5:5"),
    Case("torus:{0}", (4,), "1.5:4:3", rel_error=0.02, algorithm="worm"),
    Case("complete:{0}", (64,), "30:110:5", algorithm="wolff"),
    Case("lollipop:{0},6", (8,), "2:12:4", algorithm="swendsen-wang"),
    Case("torus:{0}", (32,), "1.8:3:4"),
)


def held(found: kernel.Estimate, truth: float) -> bool:
    return found.low is not None and found.high is not None and found.low <= truth <= found.high


def crossings(case: Case, seeds: int) -> str:
    results = [result for seed in range(seeds) if (result := case.sweep(seed)).critical]
    line = f"{case}: found in {len(results)} of {seeds}"
    if not results or not case.truth:
        return line
    beta = kernel.load_graph(case.spec.format(case.sizes[0])).known_critical_beta or math.nan
    points: list[Any] = [result.critical for result in results]
    for name, truth in {"temperature": 1 / beta, **case.truth}.items():
        if name in ("temperature", "nu"):
            found = [getattr(point, name) for point in points]
        else:
            found = [result.collapse(name).fit().ratio for result in results]
        misses = np.array([each.value - truth for each in found])
        line += (
            f"\n  {name:<14} held {np.mean([held(each, truth) for each in found]):4.0%}"
            f"  error {np.median([each.stderr for each in found]):.4f}"
            f"  bias {misses.mean():+.4f}  scatter {misses.std():.4f}"
        )
    return line


def curves(case: Case, seeds: int) -> str:
    """Coverage is over all seeds and every fourth β that has support."""
    results = [case.sweep(seed) for seed in range(seeds)]
    graph = kernel.load_graph(case.spec.format(case.sizes[0]))
    names = ("chi", "energy", "magnetisation", "chi_connected", "specific_heat", "binder", "xi")
    betas = results[0].curves("chi")[0].beta[::4]
    exact = [measure_exactly(load_model(graph, beta), names, 0.1).values for beta in betas]
    line = str(case)
    for name in exact[0]:
        truth = np.array([values[name] for values in exact])
        found = np.array([result.curves(name)[0] for result in results])[..., ::4]
        _, value, stderr, low, high = found.swapaxes(0, 1)
        drawn, inside = np.isfinite(value), (low <= truth) & (truth <= high)
        line += (
            f"\n  {name:<14} held {inside[drawn].mean():6.1%}  drawn {drawn.mean():4.0%}"
            f"  worst miss {np.nanmax(np.abs(value - truth) / stderr):.1f} errors"
        )
    return line


def main(seeds: str = "30", *parts: str) -> None:
    for measure, cases in ((crossings, CROSSINGS), (curves, CURVES)):
        for case in cases if not parts or measure.__name__ in parts else ():
            print(measure(case, int(seeds)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
