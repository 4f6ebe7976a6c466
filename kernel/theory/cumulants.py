"""The cumulants of a sum over vertices and edges, by eliminating one spin at a time.

A table's rows are the spins of the vertices still to come. Each has a weight, and the cumulants of
the sum so far given those spins. Independent parts add their cumulants, and a variance only ever
gains positive terms, so it keeps its digits however small it is.
"""

import math

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import compiled, hot
from kernel.model.ising import Model
from kernel.theory.density_of_states import FROZEN_BETA
from kernel.theory.elimination import find_rows, sum_of_correlations
from kernel.theory.observables import slabs_of
from kernel.theory.schedule import NONE, Schedule

_WEIGHT, _MEAN, _VARIANCE, _THIRD, _FOURTH, _COLUMNS = range(6)


def specific_heat(model: Model, schedule: Schedule) -> float:
    variance = _cumulants(model, schedule, unsatisfied=1.0)[1]
    return (2 * min(model.beta, FROZEN_BETA)) ** 2 * variance / model.graph.n


def binder(model: Model, schedule: Schedule) -> float:
    mean, variance, third, fourth = _cumulants(model, schedule, up=1.0, down=-1.0)
    # Mixing M with −M frees the last spin.
    return -(fourth + 4 * mean * third - 2 * mean**4) / (3 * (variance + mean**2) ** 2)


def xi(model: Model, schedule: Schedule) -> float:
    """Infinite where F is too small for a float.

    χ − F is summed on its own, since the two nearly cancel on a hot or a long lattice.
    """
    graph = model.graph
    slabs = slabs_of(graph)
    angles = 2 * np.pi / slabs * (np.arange(graph.n) // (graph.n // slabs))
    excess = sum_of_correlations(model, schedule, 2 * np.sin(angles / 2) ** 2)
    transform = 0.0
    # The phases add up to zero, so only the down spins need be counted.
    for phases in (np.cos(angles), np.sin(angles)):
        mean, variance, *_ = _cumulants(model, schedule, down=2 * phases)
        transform += (variance + mean**2) / graph.n
    if transform < 1e-300:
        return math.inf
    return math.sqrt(excess / transform) / (2 * math.sin(math.pi / slabs))


def _cumulants(
    model: Model,
    schedule: Schedule,
    up: float = 0.0,
    down: float | Floats = 0.0,
    unsatisfied: float = 0.0,
) -> list[float]:
    """The first four, given that the last spin is up. The keywords say what each thing adds."""
    graph = model.graph
    terms = np.empty((graph.n, 2))
    terms[:, 0], terms[:, 1] = up, down
    penalty = math.exp(-2 * model.beta)
    found = _eliminate(graph.offsets, graph.arcs, schedule, terms, unsatisfied, penalty)
    return [float(each) for each in found[_MEAN:]]


@compiled
def _eliminate(
    offsets: Integers,
    arcs: Integers,
    schedule: Schedule,
    terms: Floats,
    unsatisfied: float,
    penalty: float,
) -> Floats:
    n, starts, scopes = len(terms), schedule.starts, schedule.scopes
    bit, rows = np.empty(n, np.int64), np.zeros(2 << schedule.width, np.int64)
    room = np.empty((2 << schedule.width, _COLUMNS))
    nothing = np.empty((0, _COLUMNS))
    waiting = [nothing] * n
    for t in range(n):
        size, v = starts[t + 1] - starts[t], schedule.order[t]
        bit[t] = 1
        for place in range(size):
            bit[scopes[starts[t] + place]] = 2 << place
        table = room[: 2 << size]
        _begin(table, terms[v])
        child = schedule.first_child[t]
        while child != NONE:
            find_rows(scopes[starts[child] : starts[child + 1]], bit, rows)
            _join(waiting[child], rows, table)
            waiting[child] = nothing
            child = schedule.next_sibling[child]
        for arc in range(offsets[v], offsets[v + 1]):
            later = schedule.turn[arcs[arc, 0]]
            if later > t:
                _add_edge(table, bit[later], unsatisfied, penalty)
        waiting[t] = np.empty((1 << size, _COLUMNS))
        _sum_out(table, waiting[t])
    last: Floats = room[0]
    return last


@hot
def _begin(table: Floats, terms: Floats) -> None:
    """The vertex to be eliminated is at bit 0, which is set if it is down."""
    for row in range(len(table)):
        table[row, _WEIGHT], table[row, _MEAN] = 1.0, terms[row & 1]
        table[row, _VARIANCE] = table[row, _THIRD] = table[row, _FOURTH] = 0.0


@hot
def _join(child: Floats, rows: Integers, table: Floats) -> None:
    """Each row of the child stands for all the rows of the table that agree with it."""
    free = (len(table) - 1) ^ rows[len(child) - 1]
    for j in range(len(child)):
        others = free
        while True:
            row = rows[j] | others
            table[row, _WEIGHT] *= child[j, _WEIGHT]
            for column in range(_MEAN, _COLUMNS):
                table[row, column] += child[j, column]
            if not others:
                break
            others = (others - 1) & free


@hot
def _add_edge(table: Floats, far_bit: int, unsatisfied: float, penalty: float) -> None:
    for even in range(0, len(table), 2):
        row = even if even & far_bit else even + 1
        table[row, _WEIGHT] *= penalty
        table[row, _MEAN] += unsatisfied


@hot
def _sum_out(table: Floats, rest: Floats) -> None:
    """Mix each pair of rows, and scale the heaviest, where all spins agree, to 1."""
    scale = 1 / (table[0, _WEIGHT] + table[1, _WEIGHT])
    for row in range(len(rest)):
        a, b, into = table[2 * row], table[2 * row + 1], rest[row]
        weight = a[_WEIGHT] + b[_WEIGHT]
        p, q = (a[_WEIGHT] / weight, b[_WEIGHT] / weight) if weight > 1e-305 else (1.0, 0.0)
        into[_WEIGHT] = scale * weight
        for column in range(_MEAN, _COLUMNS):
            into[column] = p * a[column] + q * b[column]
        # Faà di Bruno's formula, for the cumulants of the choice and the gaps between the rows'.
        second, third, fourth = p * q, p * q * (q - p), p * q * (1 - 6 * p * q)
        d1, d2, d3 = a[_MEAN] - b[_MEAN], a[_VARIANCE] - b[_VARIANCE], a[_THIRD] - b[_THIRD]
        into[_VARIANCE] += second * d1**2
        into[_THIRD] += 3 * second * d1 * d2 + third * d1**3
        into[_FOURTH] += (
            second * (4 * d1 * d3 + 3 * d2**2) + (6 * third * d2 + fourth * d1**2) * d1**2
        )
