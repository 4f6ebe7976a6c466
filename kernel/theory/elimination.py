"""Sum x^#A over edge sets with at most two odd vertices, by eliminating one vertex at a time.

A table's rows are the parities of the vertices still to come. Unlike a sum over spins, this has
no negative terms, so a correlation of 10⁻¹⁰⁰ keeps all its digits.
"""

import math
from collections.abc import Sequence

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import compiled, hot
from kernel.model.ising import Model
from kernel.theory.schedule import NONE, Schedule

# A table's columns: the weight with 0, 1 or 2 odd vertices among those eliminated, and the
# derivative of the first in x.
_NO_END, _ONE_END, _TWO_ENDS, _SLOPE = 0, 1, 2, 3
_COLUMNS = 4
_DOMINANT = 2.0**200  # the weight of an end beside which all pairs without it are lost in rounding


def chi_and_energy(model: Model, schedule: Schedule) -> tuple[float, float]:
    graph = model.graph
    x = model.x
    sums = _eliminate(graph.offsets, graph.arcs, schedule, x, np.ones(graph.n))
    sech = 2 * math.exp(-model.beta) / (1 + math.exp(-2 * model.beta))  # 1 − x² would round to 0
    bonds = graph.m * x + sech**2 * float(sums[_SLOPE])
    return 1 + 2 * float(sums[_TWO_ENDS]) / graph.n, -bonds / graph.n


def correlation(model: Model, schedule: Schedule, pair: Sequence[int]) -> float:
    """g for two distinct vertices."""
    graph = model.graph
    ends = np.zeros(graph.n)
    ends[list(pair)] = 1
    sums = _eliminate(graph.offsets, graph.arcs, schedule, model.x, ends)
    return min(1.0, float(sums[_TWO_ENDS]))


def sum_of_correlations(model: Model, schedule: Schedule, weights: Floats) -> float:
    """Σ weights[v]·g(0, v), over the vertices other than 0."""
    ends = np.r_[_DOMINANT, weights[1:]]
    sums = _eliminate(model.graph.offsets, model.graph.arcs, schedule, model.x, ends)
    return float(sums[_TWO_ENDS]) / _DOMINANT


@compiled
def _eliminate(
    offsets: Integers, arcs: Integers, schedule: Schedule, x: float, ends: Floats
) -> Floats:
    """The columns' totals over the closed states' weight. An odd vertex v weighs `ends[v]`."""
    n, starts, scopes = len(ends), schedule.starts, schedule.scopes
    bit, slot = np.empty(n, np.int64), np.empty(n, np.int32)
    rows = np.zeros(2 << schedule.width, np.int64)
    nothing = np.zeros((1, _COLUMNS))
    # Tables wait here for their turn. Slots are reused, so a long path needs only one.
    waiting, free_slots = [nothing], [0]
    for t in range(n):
        size = starts[t + 1] - starts[t]
        bit[t] = 1
        for place in range(size):
            bit[scopes[starts[t] + place]] = 2 << place
        table, child = np.zeros((2 << size, _COLUMNS)), schedule.first_child[t]
        table[0, _NO_END] = 1.0
        while child != NONE:
            find_rows(scopes[starts[child] : starts[child + 1]], bit, rows)
            if child == schedule.first_child[t]:
                _spread(waiting[slot[child]], rows, table)
            else:
                product = np.zeros((2 << size, _COLUMNS))
                _multiply(table, waiting[slot[child]], rows, product)
                table = product
            waiting[slot[child]] = nothing
            free_slots.append(slot[child])
            child = schedule.next_sibling[child]
        v = schedule.order[t]
        for arc in range(offsets[v], offsets[v + 1]):
            if schedule.turn[arcs[arc, 0]] > t:
                _add_edge(table, bit[schedule.turn[arcs[arc, 0]]], x)
        if not free_slots:
            free_slots.append(len(waiting))
            waiting.append(nothing)
        slot[t] = free_slots.pop()
        waiting[slot[t]] = np.empty((1 << size, _COLUMNS))
        _sum_out(table, ends[v], waiting[slot[t]])
    totals: Floats = waiting[slot[n - 1]][0]
    return totals


@hot
def find_rows(scope: Integers, bit: Integers, rows: Integers) -> None:
    """Where each row of a table over `scope` lies in the table that takes it in."""
    for place in range(len(scope)):
        for row in range(1 << place):
            rows[row + (1 << place)] = rows[row] | bit[scope[place]]


@hot
def _spread(child: Floats, rows: Integers, table: Floats) -> None:
    for row in range(len(child)):
        for column in range(_COLUMNS):
            table[rows[row], column] = child[row, column]


@hot
def _multiply(table: Floats, child: Floats, rows: Integers, product: Floats) -> None:
    """Join edge sets from two disjoint parts of the graph: their parities add modulo 2."""
    closed = 0.0
    for j in range(len(child)):
        closed += table[rows[j], _NO_END] * child[j, _NO_END]
    for i in range(len(table)):
        none, one = table[i, _NO_END] / closed, table[i, _ONE_END] / closed
        two, slope = table[i, _TWO_ENDS] / closed, table[i, _SLOPE] / closed
        if none + one + two + slope == 0:
            continue
        for j in range(len(child)):
            into, other = product[i ^ rows[j]], child[j]
            into[_NO_END] += none * other[_NO_END]
            into[_ONE_END] += none * other[_ONE_END] + one * other[_NO_END]
            into[_TWO_ENDS] += (
                none * other[_TWO_ENDS] + one * other[_ONE_END] + two * other[_NO_END]
            )
            into[_SLOPE] += none * other[_SLOPE] + slope * other[_NO_END]


@hot
def _add_edge(table: Floats, far_bit: int, x: float) -> None:
    """Let an edge from the vertex at bit 0 be vacant or occupied."""
    for even in range(0, len(table), 2):
        a, b = table[even], table[even ^ far_bit ^ 1]
        none_a, none_b = a[_NO_END], b[_NO_END]
        for column in range(_COLUMNS):
            a[column], b[column] = a[column] + x * b[column], b[column] + x * a[column]
        a[_SLOPE] += none_b
        b[_SLOPE] += none_a


@hot
def _sum_out(table: Floats, end: float, rest: Floats) -> None:
    """Drop the vertex at bit 0, and scale the closed weight to 1 so that nothing overflows."""
    scale = 1 / table[0, _NO_END]
    for row in range(len(rest)):
        for column in range(_COLUMNS):
            rest[row, column] = scale * table[2 * row, column]
        if end:
            rest[row, _ONE_END] += end * scale * table[2 * row + 1, _NO_END]
            rest[row, _TWO_ENDS] += end * scale * table[2 * row + 1, _ONE_END]
