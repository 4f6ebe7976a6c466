"""What the shape of a series shows, apart from its mean."""

import math
from collections.abc import Sequence

import numpy as np

from kernel.checking.logs.columns import Column
from kernel.checking.logs.runs import FEWEST_ROWS
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers
from kernel.model.ising import Model
from kernel.stats.intervals import Estimate
from kernel.stats.series import averages
from kernel.text.display import counted

_MOVES_EXPECTED = 25
_SIGN_CHANGES = 100
_LOPSIDED = 3.8  # standard errors
_PIECES = 8
_ROWS_OUT_OF_RANGE = 5


def stuck(column: Column, model: Model) -> str | None:
    """If it stands still for longer than even one attempted flip a row could excuse."""
    values = column.values if column.is_energy else np.abs(column.values)
    starts = np.append(0, np.flatnonzero(np.diff(values)) + 1)
    stays = np.diff(starts, append=len(values))
    first, stay = starts[stays.argmax()], stays.max()
    least_chance = math.exp(-2 * model.beta * model.graph.size.max_degree) / 2
    # A log that writes each sample many times has long stays too, but none that fills much of it.
    if column.holds != "states" or stay * least_chance < _MOVES_EXPECTED or 8 * stay < len(values):
        return None
    size = "" if column.is_energy else " in size"
    return (
        f"{column.name} stands still{size}, at {values[first]:.6g} per vertex, for {stay:,} rows "
        f"from row {first + 1:,}. The chain is stuck, or the value is not brought up to date."
    )


def impossible(column: Column, graph: Graph) -> str | None:
    most = graph.m / graph.n if column.is_energy else 1
    # An estimator of the energy may pass its limits in single rows, but not on average.
    size = np.abs(column.values).mean() if column.holds != "averages" else abs(column.values.mean())
    if size <= most + column.rounding + (0.1 * most if column.holds == "averages" else 1e-9):
        return None
    return (
        f"{column.name} averages {size:.4g} per vertex in size, and no state of this graph has "
        f"more than {most:.4g}."
    )


def out_of_range(column: Column, graph: Graph) -> str | None:
    """Too little to accuse a log by, as a few rows may be damaged; but it explains a mismatch."""
    most = graph.m / graph.n if column.is_energy else 1
    beyond = int(np.count_nonzero(np.abs(column.values) > most + 1e-9))
    if column.holds != "states" or beyond < _ROWS_OUT_OF_RANGE:
        return None
    return (
        f"{column.name} has {beyond:,} values above {most * graph.n:,.0f} in size, as totals, "
        "which no state of this graph has."
    )


def signs(column: Column, burn_in: int) -> tuple[str | None, bool]:
    """What the sign of M does, and whether that is a fault."""
    values = column.values[burn_in:]
    if column.measured.says("abs") or not values.any():
        return None, False
    clear = np.sign(values[np.abs(values) > np.abs(values).mean() / 2])
    changes = np.count_nonzero(np.diff(clear))
    if changes >= _SIGN_CHANGES:
        [mean] = averages([values])
        if mean.surprise(Estimate.exactly(0), column.rounding) < _LOPSIDED:
            return None, False
        return f"M has a mean of {mean.estimate()} per vertex; with no field it is 0.", True
    if values.min() >= 0 and np.quantile(values, 0.01) < values.mean() / 4:
        return "M comes near 0 and is never negative, so it was read as |M|.", False
    if not changes:
        may_be = "That is |M|, or else it is" if values.min() >= 0 else "That is"
        return (
            f"M keeps one sign. {may_be} what a chain of single flips does in the cold, and no "
            "fault: only the size of M was compared.",
            False,
        )
    return (
        f"M makes {counted(int(changes), 'change')} of sign, too few to test its mean of 0.",
        False,
    )


def never_stays(columns: Sequence[Column], graph: Graph) -> bool:
    """Whether each row is one flipped spin away from the last."""
    return any(
        np.allclose(np.abs(np.diff(column.values)) * graph.n, 2)
        for column in columns
        if not column.is_energy and column.holds == "states"
    )


def level_shifts(series: Floats, taus: float) -> bool:
    """Whether most stretches of it are this many τ_int long, and so settled each by itself."""
    if len(series) < _PIECES * taus:
        return False
    pieces = np.array_split(series, _PIECES)
    return bool(np.median([averages([piece])[0].tau for piece in pieces]) * taus < len(pieces[0]))


def runs_differ(values: Floats, runs: Sequence[Integers]) -> bool:
    """Whether the later halves of the runs are further apart than their errors could excuse."""
    halves = [np.abs(values[run[len(run) // 2 :]]) for run in runs[:50] if len(run) > FEWEST_ROWS]
    means = [averages([half])[0] for half in halves]
    settled = [mean for mean, half in zip(means, halves, strict=True) if 20 * mean.tau < len(half)]
    return any(
        mean.surprise(Estimate(settled[0].value, settled[0].stderr)) > 5 for mean in settled[1:]
    )


def may_have_stripes(model: Model, excess: float) -> bool:
    """Whether this excess of energy per vertex is about that of two walls around a cold torus."""
    graph = model.graph
    lattice, critical = graph.lattice, graph.known_critical_beta
    if not (lattice and critical and model.beta > 1.1 * critical and min(lattice.long_sides) >= 8):
        return False
    walls = (4 if lattice.periodic else 2) * graph.m / graph.n / len(lattice.long_sides)
    return 0.5 < excess * max(lattice.sides) / walls < 2.5
