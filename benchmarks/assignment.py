"""The usual assignment on one core, beside mcising: four tori at 15 temperatures.

Run with ``python -m benchmarks.assignment``. Both get the magnetisation, the connected χ and
Binder's cumulant from the samples that bring the specific heat to 2%. Ours is one `kernel.sweep`.
A point that ends above 2% is charged for the rest, and one that ends below gets no credit.
"""

import time
import tracemalloc

import numpy as np

import kernel
from benchmarks import rival

SIDES, TEMPERATURES = (8, 16, 32, 64), np.linspace(2.0, 2.6, 15)
ERROR = 0.02
_MEASURE = "magnetisation,specific_heat,chi_connected,binder"
_TURNS = 3


def sweep(side: int, seed: int) -> list[dict[str, float]]:
    options = {"measure": _MEASURE, "algorithm": "auto", "rel_error": ERROR, "threads": 1}
    return kernel.sweep(f"torus:{side}", temperature=TEMPERATURES, seed=seed, **options).rows  # type: ignore[arg-type]


def ours(side: int, seed: int) -> tuple[float, float]:
    """The seconds, and the median error of the specific heat."""
    began = time.process_time()
    rows = sweep(side, seed)
    seconds = time.process_time() - began
    assert all(row["reliable"] for row in rows)
    errors = np.array([row["specific_heat_stderr"] / row["specific_heat"] for row in rows])
    owed = np.maximum((errors / ERROR) ** 2 - 1, 0) @ [row["seconds"] for row in rows]
    return seconds + owed, float(np.median(errors))


def theirs(side: int, chis: list[float], seed: int) -> dict[str, list[float]]:
    """By sampler and temperature. Wolff's clusters flip the lattice once between measurements."""
    found: dict[str, list[float]] = {"wolff": [], "swendsen_wang": [], "metropolis": []}
    for temperature, chi in zip(TEMPERATURES, chis, strict=True):
        for algorithm, times in found.items():
            setting = rival.Setting(algorithm, round(side**2 / chi) if algorithm == "wolff" else 1)
            course = (side, "square"), float(temperature), setting, side / 100, seed
            times.append(rival.seconds_to(ERROR, rival.specific_heat, *course))
    return found


def main() -> None:
    sweep(SIDES[0], 0)
    print("| Side | mcising's Wolff | Its best at each point | Ours | Median error | MB |")
    print("|---" * 6 + "|")
    totals = np.zeros(3)
    for side in SIDES:
        tracemalloc.start()
        chis = [row["chi"] for row in sweep(side, 0)]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        seconds, error = np.mean([ours(side, seed) for seed in range(_TURNS)], axis=0)
        rivals = theirs(side, chis, 1)
        row = sum(rivals["wolff"]), np.min(list(rivals.values()), axis=0).sum(), seconds
        totals += np.array(row)
        times = " | ".join(f"{each:.2f} s" for each in row)
        print(f"| {side} | {times} | {error:.1%} | {peak / 1e6:.0f} |", flush=True)
    wolff, best, own = totals
    print(f"| All | {wolff:.1f} s | {best:.1f} s | {own:.1f} s | | |")
    print(f"\n{wolff / own:.1f} times as fast as its Wolff, and {best / own:.1f} times its best.")


if __name__ == "__main__":
    main()
