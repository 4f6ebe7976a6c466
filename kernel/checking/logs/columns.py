"""What a column of a log holds: totals or values per vertex, and states or averages of them."""

import re
from typing import Literal, NamedTuple

import numpy as np

from kernel.checking.titles import MeasuredColumn
from kernel.errors import quoted
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats

_DRIFT = 0.05  # in a total, from sums kept in single precision
_JUDGED_ROWS = 20_000


class Column(NamedTuple):
    """`values` are per vertex, and may be off by `rounding`.

    "states" are values that single states can have, and "rounded" ones may be.
    """

    measured: MeasuredColumn
    written: Floats
    values: Floats
    unit: str
    holds: Literal["states", "rounded", "averages", "running means"]
    rounding: float = 0.0

    @property
    def name(self) -> str:
        return f"The column {quoted(self.measured.title)}"

    @property
    def is_energy(self) -> bool:
        return self.measured.quantity == "energy"


def interpret(measured: MeasuredColumn, written: Floats, graph: Graph) -> Column:
    # A total is a sum of so many terms of ±1.
    terms = graph.m if measured.quantity == "energy" else graph.n
    unit, scale = _unit(measured, written, terms, graph)
    totals = written * scale
    nearest = 2 * np.round((totals - terms) / 2) + terms
    # The last row may have been cut short.
    misses = np.abs(totals - nearest)[: max(len(totals) - 1, 1)]
    column = of_states = Column(measured, written, nearest / graph.n, unit, "states")
    if misses.max() <= _DRIFT and not (measured.averaged and _settles_as_a_mean(written)):
        return column
    rounding = _rounding(written) * scale
    column = column._replace(values=totals / graph.n, rounding=rounding / graph.n)
    if _settles_as_a_mean(written):
        return column._replace(holds="running means")
    if misses.max() > rounding + _DRIFT or (measured.averaged and rounding > 0.25):
        return column._replace(holds="averages")
    if rounding + _DRIFT < 0.5:
        return of_states
    return column._replace(holds="rounded")


def could_be_energies(column: Column, scale: float, offset: float, graph: Graph) -> bool:
    """Return whether single states could have these energies, so scaled and shifted per vertex."""
    totals = (column.values[:-1][:_JUDGED_ROWS] - offset) / scale * graph.n
    misses = np.abs((totals - graph.m + 1) % 2 - 1)
    return bool((misses <= _DRIFT + column.rounding * graph.n / abs(scale)).all())


def _unit(measured: MeasuredColumn, written: Floats, terms: int, graph: Graph) -> tuple[str, int]:
    """Its name, and what a value must be multiplied by to make a total. The values decide first."""
    most, size = terms / graph.n, np.abs(written)
    is_whole = bool((np.abs(written - np.round(written)) < 1e-6).all())
    per_vertex = measured.says("site|spin|vertex|node|particle|density|norm|n$|n |l2|l3")
    # An energy that counts its edges twice reaches twice the most.
    beyond_any = (size.max() if is_whole else np.median(size)) > 2.1 * most
    if beyond_any or (is_whole and size.max() > most and not per_vertex and np.ptp(written)):
        return "in total", 1
    if measured.says("tot") and is_whole and not per_vertex:
        return "in total", 1
    if measured.quantity == "energy" and measured.says("bond|edge|link"):
        return "per edge", graph.m
    return "per vertex", graph.n


def _rounding(written: Floats) -> float:
    """Half of the last place that was printed, whether as decimals or as significant digits."""
    values = np.unique(np.abs(written[:: 1 + len(written) // _JUDGED_ROWS]))
    found = [re.split("e", f"{value:.7e}") for value in values[values > 0]]
    if not found:
        return 0.0
    digits = np.array([len(mantissa.rstrip("0")) - 1 for mantissa, _ in found])
    powers = np.array([int(power) for _, power in found])
    last_place = max((powers - digits + 1).min(), powers.max() - digits.max() + 1)
    return 0.5 * 10.0 ** min(int(last_place), 0)


def _settles_as_a_mean(written: Floats) -> bool:
    """A running mean's steps shrink as 1/rows. A chain's stay the same."""
    count = len(written)
    if count < 64:
        return False
    moves = np.abs(np.diff(written))
    early, middle, late = (moves[count // k : 2 * count // k].mean() for k in (32, 8, 2))
    return bool(middle < 0.6 * early and late <= 0.6 * middle and late < early / 6)
