"""The directed worm: rejection-free and not reversible, on the same edge sets as the paper's.

A step is one visit of the head to a vertex, and counts with weight 1/S, where S is the length of
that vertex's circle (see exits.py). After Suwa, arXiv:1703.03136.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from kernel.chains.directed import exits
from kernel.chains.directed.exits import SLOT_BITS, SLOTS, arc_length, occupied_before
from kernel.chains.random import index_below, random_word, uniform
from kernel.chains.worm.rule import LANES
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Floats, Integers, Word
from kernel.machine.jit import hot, inlined
from kernel.model.ising import Model

PIECE = 256
_ROOM = (PIECE + 16,)
# `arrival` is `head` and `entry` in one word.
# The arrays describe the visits of the latest piece, and the closed ones among them.
LANE = np.dtype(
    [(name, np.uint64) for name in ("draw_key", "jump_key", "census_key", "arrival")]
    + [(name, np.int64) for name in ("head", "entry", "tail", "first_tail", "edges", "closings")]
    + [(name, np.float64) for name in ("open_weight", "last_closed_step", "last_closed_weight")]
    + [("glances", np.float64, (2, 2)), ("weights", np.float64, _ROOM)]
    + [(name, np.uint32, _ROOM) for name in ("draws", "heads", "removed")]
    + [(name, np.uint32, _ROOM) for name in ("closed_at", "closed_by_adding", "new_tails")]
)
_PATTERN_BITS = 8


class DirectedRule(NamedTuple):
    """What the compiled directed worm knows of its model.

    With a table, a chain keeps a pattern for each vertex; without, a Fenwick tree.
    """

    offsets: Integers
    targets: Integers  # by arc
    edges: Integers  # by arc
    entries: Integers  # by arc: its slot at its target
    arrivals: Integers  # both in one word, at (vertex << row_bits) + slot; empty without a table
    row_bits: int
    lengths: Floats
    scatter: float
    aliases: Integers
    weights: Floats


def directed_rule(model: Model) -> DirectedRule:
    graph = model.graph
    x, largest = model.x, graph.size.max_degree
    lengths = np.array([math.sqrt(x), 1 / math.sqrt(x)])
    targets, edges = graph.arcs.T
    sources = np.repeat(np.arange(graph.n, dtype=np.uint32), graph.degrees)
    slots = np.arange(2 * graph.m, dtype=np.uint32) - graph.offsets[sources]
    slot_by_side = np.empty((graph.m, 2), np.uint32)
    slot_by_side[edges, (sources > targets).view(np.uint8)] = slots
    entries = slot_by_side[edges, (sources < targets).view(np.uint8)]

    tabled = largest <= exits.MAX_TABLED_DEGREE and x >= exits.MIN_TABLED_X
    scatter = exits.scatter_for(x)
    row_bits = 2 if largest <= 4 else SLOT_BITS
    arrivals = np.zeros(graph.n << row_bits if tabled else 0, np.uint32)
    if tabled:
        arrivals[(sources << row_bits) + slots] = targets << SLOT_BITS | entries
    table = exits.exit_table(graph.degrees[: None if tabled else 0], lengths, scatter)
    return DirectedRule(
        graph.offsets,
        targets.copy(),
        edges.copy(),
        entries,
        arrivals,
        row_bits,
        lengths,
        scatter,
        *table,
    )


@inlined
def _jump_dice(lane: Any, step: Word, n: Word) -> tuple[Word, Word, Word]:
    """At a closed visit: the vertex proposed for both ends, and two uniform numbers."""
    key = lane.jump_key
    vertex = np.int64(index_below(random_word(key, 3 * step), n))
    return vertex, uniform(random_word(key, 3 * step + 1)), uniform(random_word(key, 3 * step + 2))


@inlined
def _note_closed(lane: Any, i: Word, by_adding: Word, new_tail: Word) -> None:
    lane.closed_at[lane.closings], lane.new_tails[lane.closings] = i, new_tail
    lane.closed_by_adding[lane.closings] = by_adding
    lane.closings += 1
    lane.head = lane.tail = new_tail


# With a table, `patterns` is [vertex, lane], flattened. The head's own pattern lacks the flip of
# the edge that it came by until its visit. So a visit makes one store, to an address known early.


def empty_patterns(graph: Graph) -> Integers:
    patterns = np.repeat((1 << graph.degrees).astype(np.uint8), LANES)
    patterns[:LANES] ^= 1  # the head starts at vertex 0, as if it had come by slot 0
    return patterns


@inlined
def _leave(
    rule: DirectedRule,
    lane: Any,
    patterns: Integers,
    cell: Word,
    head: Word,
    pattern: Word,
    slot: Word,
    i: Word,
) -> Word:
    one = np.uint64(1)
    patterns[cell] = pattern ^ one << slot
    lane.removed[i] = pattern >> slot & one
    return np.uint64(rule.arrivals[(head << np.uint64(rule.row_bits)) + slot])


@inlined
def _pass_through(
    rule: DirectedRule,
    lane: Any,
    patterns: Integers,
    number: Word,
    i: Word,
    arrival: Word,
    weight: Word,
) -> tuple[Word, Word]:
    """An open visit. Returns the next arrival, and `weight` plus this visit's."""
    head, entry = arrival >> np.uint64(SLOT_BITS), arrival & np.uint64(SLOTS - 1)
    cell = head * np.uint64(LANES) + np.uint64(number)
    pattern = patterns[cell] ^ np.uint64(1) << entry
    lane.heads[i] = head << np.uint64(_PATTERN_BITS) | pattern
    slot = exits.tabled_exit(rule.aliases, pattern, entry, np.uint64(lane.draws[i]))
    return _leave(rule, lane, patterns, cell, head, pattern, slot, i), weight + rule.weights[
        pattern
    ]


@hot
def _reopen(
    rule: DirectedRule, lane: Any, patterns: Integers, number: int, step: int, i: int, arrival: Word
) -> Word:
    """The closed visit: perhaps move both ends, and choose the exit in proportion to its length."""
    head, entry = np.int64(arrival) >> SLOT_BITS, np.int64(arrival) & SLOTS - 1
    patterns[head * LANES + number] ^= 1 << entry
    here = np.int64(patterns[head * LANES + number])
    lane.heads[i], lane.weights[i] = head << _PATTERN_BITS | here, rule.weights[here]
    vertex, luck, point = _jump_dice(lane, step + i, len(rule.offsets) - 1)
    if luck * rule.weights[patterns[vertex * LANES + number]] < rule.weights[here]:
        head = vertex
    _note_closed(lane, i, here >> entry & 1, head)
    cell = head * LANES + number
    pattern, slot = np.int64(patterns[cell]), 0
    point /= rule.weights[pattern]
    while pattern >> slot > 3 and point >= rule.lengths[pattern >> slot & 1]:
        point -= rule.lengths[pattern >> slot & 1]
        slot += 1
    return _leave(
        rule, lane, patterns, cell, np.uint64(head), np.uint64(pattern), np.uint64(slot), i
    )


@inlined
def _is_closed(lane: Any, arrival: Word) -> Word:
    return np.int64(arrival >> np.uint64(SLOT_BITS)) == lane.tail


@hot
def _pass_until_closed(
    rule: DirectedRule, lanes: Any, patterns: Integers, first: int, last: int
) -> int:
    """All four lanes move in one loop, to hide one another's latency. Returns where it stopped."""
    a, b, c, d = lanes[0], lanes[1], lanes[2], lanes[3]
    at_a, at_b, at_c, at_d = a.arrival, b.arrival, c.arrival, d.arrival
    sum_a, sum_b, sum_c, sum_d = a.open_weight, b.open_weight, c.open_weight, d.open_weight
    i = np.uint64(first)
    while i < np.uint64(last):
        if _is_closed(a, at_a) or _is_closed(b, at_b) or _is_closed(c, at_c) or _is_closed(d, at_d):
            break
        at_a, sum_a = _pass_through(rule, a, patterns, np.int64(0), i, at_a, sum_a)
        at_b, sum_b = _pass_through(rule, b, patterns, np.int64(1), i, at_b, sum_b)
        at_c, sum_c = _pass_through(rule, c, patterns, np.int64(2), i, at_c, sum_c)
        at_d, sum_d = _pass_through(rule, d, patterns, np.int64(3), i, at_d, sum_d)
        i += np.uint64(1)
    a.arrival, b.arrival, c.arrival, d.arrival = at_a, at_b, at_c, at_d
    a.open_weight, b.open_weight, c.open_weight, d.open_weight = sum_a, sum_b, sum_c, sum_d
    return np.int64(i)  # type: ignore[return-value]


@hot
def _visit_by_table(
    rule: DirectedRule, lanes: Any, patterns: Integers, origin: int, first: int, last: int
) -> None:
    for lane in lanes:
        key = lane.draw_key
        for j in range(PIECE // 2):
            word = random_word(key, origin // 2 + j)
            lane.draws[j], lane.draws[j + PIECE // 2] = word, word >> np.uint64(32)
        lane.arrival = lane.head << SLOT_BITS | lane.entry
    i = _pass_until_closed(rule, lanes, patterns, first, last)
    while i < last:
        for number in range(LANES):
            lane = lanes[number]
            if _is_closed(lane, lane.arrival):
                lane.arrival = _reopen(rule, lane, patterns, number, origin, i, lane.arrival)
            else:
                lane.arrival, lane.open_weight = _pass_through(
                    rule, lane, patterns, number, np.uint64(i), lane.arrival, lane.open_weight
                )
        i = _pass_until_closed(rule, lanes, patterns, i + 1, last)
    for lane in lanes:
        lane.head, lane.entry = (
            np.int64(lane.arrival) >> SLOT_BITS,
            np.int64(lane.arrival) & SLOTS - 1,
        )


@hot
def unpack_visits(rule: DirectedRule, lane: Any, first: int, last: int) -> None:
    """Make `heads` and `weights` readable at every visit, which χ alone does not need."""
    for offset in range(last - first if len(rule.arrivals) else 0):
        i = np.uint64(first + offset)
        lane.weights[i] = rule.weights[np.uint8(lane.heads[i])]
        lane.heads[i] >>= np.uint32(_PATTERN_BITS)


@inlined
def _circle(rule: DirectedRule, counts: Integers, vertex: Word) -> tuple[Word, Word, Word]:
    """A vertex's first arc, its degree, and the length S of its circle."""
    first = np.int64(rule.offsets[vertex])
    degree = rule.offsets[vertex + 1] - first
    return first, degree, arc_length(rule.lengths, degree, occupied_before(counts, first, degree))


@hot
def _visit_by_tree(
    rule: DirectedRule,
    lane: Any,
    occupied: Integers,
    counts: Integers,
    step: int,
    start: int,
    stop: int,
) -> None:
    for i in range(start, stop):
        first, degree, circle = _circle(rule, counts, lane.head)
        lane.heads[i], lane.weights[i] = lane.head, 1 / circle
        lane.open_weight += (lane.head != lane.tail) / circle
        entered = occupied[rule.edges[first + lane.entry]]
        if lane.head == lane.tail:
            vertex, luck, point = _jump_dice(lane, step + i, len(rule.offsets) - 1)
            moves = luck * circle < _circle(rule, counts, vertex)[2]
            _note_closed(lane, i, entered, vertex if moves else lane.head)
            first, degree, circle = _circle(rule, counts, lane.head)
            point *= circle
        elif rule.scatter and uniform(random_word(lane.jump_key, 3 * (step + i))) < rule.scatter:
            point = uniform(random_word(lane.draw_key, step + i)) * circle
        else:
            point = arc_length(rule.lengths, lane.entry, occupied_before(counts, first, lane.entry))
            point += uniform(random_word(lane.draw_key, step + i)) * rule.lengths[entered]
            point += circle / 2 if point < circle / 2 else -circle / 2
        slot = exits.slot_at(counts, first, degree, rule.lengths, point)
        edge = rule.edges[first + slot]
        lane.removed[i], change = occupied[edge], 1 - 2 * np.int64(occupied[edge])
        occupied[edge] ^= 1
        exits.count_flip(counts, first, degree, slot, change)
        lane.head, lane.entry = rule.targets[first + slot], rule.entries[first + slot]
        first = np.int64(rule.offsets[lane.head])
        exits.count_flip(counts, first, rule.offsets[lane.head + 1] - first, lane.entry, change)


class Memory(NamedTuple):
    """The edge sets of a batch's chains. The arrays that its rule does not use are empty."""

    patterns: Integers
    occupied: Integers  # [lane, edge]
    counts: Integers  # [lane, arc]


@hot
def occupy(rule: DirectedRule, memory: Memory, number: int, occupied: Flags, head: int) -> None:
    """Fill an empty lane with these edges. The head is as if it had come by slot 0."""
    for v in range(len(rule.offsets) - 1):
        first = np.int64(rule.offsets[v])
        degree = rule.offsets[v + 1] - first
        for slot in range(degree):
            edge = rule.edges[first + slot]
            if occupied[edge] and len(memory.patterns):
                memory.patterns[v * LANES + number] ^= 1 << slot
            elif occupied[edge]:
                memory.occupied[number, edge] = 1
                exits.count_flip(memory.counts[number], first, degree, slot, 1)
    if len(memory.patterns):
        memory.patterns[number] ^= 1
        memory.patterns[head * LANES + number] ^= 1


@hot
def make_visits(
    rule: DirectedRule, lanes: Any, memory: Memory, origin: int, first: int, last: int
) -> None:
    """Make visits first…last−1 of the piece that begins at step `origin`, in every lane."""
    for lane in lanes:
        lane.first_tail, lane.closings, lane.open_weight = lane.tail, 0, 0.0
    if len(rule.arrivals):
        _visit_by_table(rule, lanes, memory.patterns, origin, first, last)
    for number in range(len(memory.occupied)):
        occupied, counts = memory.occupied[number], memory.counts[number]
        _visit_by_tree(rule, lanes[number], occupied, counts, origin, first, last)
