"""Choose an order of elimination by what it would cost, before any table is built."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from kernel.errors import TooLargeError, magnitude
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers
from kernel.machine.jit import compiled
from kernel.machine.memory import require_memory
from kernel.theory.orderings import candidate_orders

MAX_WIDTH = 21
MAX_WORK = 4e9  # updates of a table's entry, a few nanoseconds each
NONE = -1
WORK_PER_VERTEX = 60  # what allocating its tables costs, in updates
_ROW_BYTES = 160  # of two tables that are multiplied, and of the one that they leave
_QUICK_WORK = 2e7  # less than the search for a better order would cost
_MEASURED_WIDTH = 64  # an order is followed this far, to say by how much it misses the limit


class Schedule(NamedTuple):
    """Vertices are named by their turn. Turn t leaves a table over some later vertices.

    Those are ``scopes[starts[t]:starts[t + 1]]``, and the earliest of them takes the table in.
    The tables that t takes in are a linked list, which begins with the widest.
    """

    order: Integers
    turn: Integers
    starts: Integers
    scopes: Integers
    first_child: Integers
    next_sibling: Integers
    width: int
    work: float

    @property
    def method(self) -> str:
        return f"variable elimination of width {self.width}"


_searched: WeakKeyDictionary[Graph, dict[float, Schedule | str]] = WeakKeyDictionary()


def best_schedule(graph: Graph, effort: float = 1.0) -> Schedule:
    """The cheapest schedule found within the limits, which `effort` scales."""
    by_effort = _searched.setdefault(graph, {})  # a curve asks again at each β
    if effort not in by_effort:
        try:
            by_effort[effort] = _search(graph, effort)
        except TooLargeError as error:
            by_effort[effort] = str(error)
    if isinstance(found := by_effort[effort], str):
        raise TooLargeError(found)
    subject = f"An elimination of width {found.width}"
    require_memory(_ROW_BYTES << found.width, subject, "Use a narrower graph.")
    return found


def _search(graph: Graph, effort: float) -> Schedule:
    max_width, max_work = MAX_WIDTH + int(np.floor(np.log2(min(effort, 1)))), MAX_WORK * effort
    best, narrowest = None, _MEASURED_WIDTH + 1
    # A graph of width w has fewer than w·n edges.
    hopeless = graph.m >= _MEASURED_WIDTH * graph.n
    for order in () if hopeless else candidate_orders(graph, max_width + 8, effort):
        found = Schedule(*_trace(graph.offsets, graph.arcs, order.astype(np.int32)))
        narrowest = min(narrowest, found.width)
        if found.width <= max_width and (best is None or found.work < best.work):
            best = found
        if best and (best.work < _QUICK_WORK or best.width <= 2):
            break
    if best is None:
        width = narrowest if narrowest <= _MEASURED_WIDTH else f"over {_MEASURED_WIDTH}"
        raise TooLargeError(
            f"The narrowest elimination order found has width {width}; the limit is {max_width}."
        )
    if best.work > max_work:
        raise TooLargeError(
            f"The best elimination order found, of width {best.width}, takes "
            f"{magnitude(best.work)} operations; the limit is {magnitude(max_work)}."
        )
    return best


@compiled
def _trace(
    offsets: Integers, arcs: Integers, order: Integers
) -> tuple[Integers, Integers, Integers, Integers, Integers, Integers, int, float]:
    """Eliminate on paper: the fields of a Schedule, unfinished if it is too wide to measure."""
    n = len(order)
    turn, listed_at = np.empty(n, np.int32), np.empty(n, np.int32)
    first_child, next_sibling = np.empty(n, np.int32), np.empty(n, np.int32)
    for t in range(n):
        turn[order[t]] = t
        listed_at[t] = first_child[t] = next_sibling[t] = NONE
    starts, scopes = np.zeros(n + 1, np.int64), np.empty(4 * n, np.int32)
    width, work = 0, 0.0
    for t in range(n):
        begin = end = starts[t]
        if begin + n > len(scopes):
            scopes = np.concatenate((scopes, scopes))
        listed_at[t], child, tables, edges = t, first_child[t], 0, 0
        while child != NONE:
            if tables:  # a product pairs each entry so far with each of the child's
                work += 2.0 ** (end - begin + 1 + starts[child + 1] - starts[child])
            for place in range(starts[child], starts[child + 1]):
                if listed_at[scopes[place]] != t:
                    listed_at[scopes[place]], scopes[end] = t, scopes[place]
                    end += 1
            child, tables = next_sibling[child], tables + 1
        for arc in range(offsets[order[t]], offsets[order[t] + 1]):
            later = turn[arcs[arc, 0]]
            edges += later > t
            if later > t and listed_at[later] != t:
                listed_at[later], scopes[end] = t, later
                end += 1
        starts[t + 1], width = end, max(width, end - begin)
        if width > _MEASURED_WIDTH:
            break
        work += 2.0 ** (end - begin + 1) * (1 + tables + edges) + WORK_PER_VERTEX
        if end > begin:
            parent = scopes[begin]
            for place in range(begin, end):
                parent = min(parent, scopes[place])
            widest = first_child[parent]
            if widest == NONE or end - begin > starts[widest + 1] - starts[widest]:
                first_child[parent], next_sibling[t] = t, widest
            else:
                next_sibling[widest], next_sibling[t] = t, next_sibling[widest]
    return order, turn, starts, scopes, first_child, next_sibling, width, work
