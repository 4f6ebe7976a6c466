"""The paper's lazy worm: the one place where its move rule is compiled.

A batch of four chains moves in one loop, so that each hides the others' memory latency. A chunk
of steps takes three passes: toss the coins that say which steps hold, roll the dice for every
proposal, and play the proposals into a log. Estimates and animations both read that log.
"""

import copy
from typing import Any, NamedTuple, Self

import numpy as np

from kernel.chains.random import falls_below, index_below, random_word, stream_keys, uniform_by_bits
from kernel.machine.arrays import Flags, Floats, Integers, Word, aligned_zeros
from kernel.machine.jit import choose, count_ones, hot, inlined, multiply_high, trailing_zeros
from kernel.model.ising import Model

LANES = 4
WORD = 64
CHUNK = 1024
# Room for a chunk of proposals, the state after them, and a word's worth of reading ahead.
_ROOM = (CHUNK + 2 * WORD + 16,)

# The worm is closed when head == tail, and then their value means nothing.
STATE = np.dtype(
    [(name, np.uint64) for name in ("coin_key", "choice_key", "luck_key", "head", "tail")]
    + [("proposals", np.int64), ("edges", np.int64)]
)

# Entry i holds the state that proposal i found, its ends as `mover` and `other`, and what it
# proposed. Entry `count` holds the final state.
LOG = np.dtype(
    [
        ("count", np.int64),
        ("glance", np.float64, (2,)),  # the edge count and the distance, as the last word ended
        ("padding", np.uint64, (5,)),  # so that every row begins on a cache line
        ("coins", np.uint64, (CHUNK // WORD,)),  # a bit a step: 1 proposes, 0 holds
        ("neighbour_word", np.uint64, _ROOM),
        ("step", np.int64, _ROOM),  # filled only by `proposal_steps`
        ("luck", np.float64, _ROOM),  # on a regular graph, filled only by `note_luck`
        *((name, np.uint32, _ROOM) for name in ("start", "slot", "swap", "flips_if")),
        *((name, np.uint32, _ROOM) for name in ("mover", "other", "target", "edge", "edges")),
    ]
)
# Bits of `flips_if`: whether a move without a degree ratio is accepted, by the edge's state.
_IF_VACANT, _IF_OCCUPIED = 1, 2


class Rule(NamedTuple):
    """What the compiled chain needs to know about the graph and the temperature."""

    arcs: Integers  # flattened (neighbour, edge) rows
    offsets: Integers
    degrees: Floats
    odds: Floats  # the change of weight on flipping an edge: x if vacant, 1/x if occupied
    n: int
    common_degree: int  # 0 on an irregular graph


def worm_rule(model: Model) -> Rule:
    graph = model.graph
    return Rule(
        graph.arcs.ravel(),
        graph.offsets,
        graph.degrees.astype(float),
        np.array([model.x, 1 / model.x]),
        graph.n,
        graph.size.max_degree if graph.is_regular else 0,
    )


class Worms:
    """Up to four independent chains, all at the same step, starting from the empty set."""

    pin: int | None = None  # the vertex that a faulty worm keeps one end at

    def __init__(self, rule: Rule, seed: int, chains: range) -> None:
        self.rule = rule
        self.step = 0
        self.states = np.zeros(len(chains), STATE)
        for lane, chain in enumerate(chains):
            self.states[lane] = (*stream_keys(seed, chain, 3), 0, 0, 0, 0)
        self.occupied = np.zeros(len(rule.arcs) // 4 * LANES, np.uint8)  # [edge, lane], flattened
        self.logs = aligned_zeros(LANES, LOG)
        self.logs["luck"] = np.inf  # so that lanes with no chain never move

    def advance(self, until: int) -> None:
        """Move without measuring. The logs then hold the last chunk."""
        _advance(self.rule, self.states, self.logs, self.occupied, self.step, until)
        self.step = until

    def place(self, lane: int, occupied: Flags, ends: tuple[int, int]) -> None:
        """Give one chain another state to start from."""
        state = self.states[lane]
        state["head"], state["tail"] = ends
        state["edges"], self.occupied[lane::LANES] = np.count_nonzero(occupied), occupied

    def first_chain(self) -> Self:
        """A copy of the first chain alone, which will make the very moves that it makes."""
        twin = copy.copy(self)
        twin.states = self.states[:1].copy()
        twin.occupied = np.zeros_like(self.occupied)
        twin.occupied[::LANES] = self.occupied[::LANES]
        twin.logs = aligned_zeros(LANES, LOG)
        twin.logs["luck"] = np.inf
        return twin


@inlined
def propose(
    rule: Rule, offsets: Any, log: Any, i: Word, occupied: Word, lane: Word, head: Word, tail: Word
) -> tuple[Word, Word, Word, Word]:
    """The move rule. Returns the new ends, the edge's cell in `occupied`, and its new value.

    `offsets` is None on a regular graph, which compiles the degree ratio away.
    """
    closed = head == tail
    start, swap = np.uint64(log.start[i]), log.swap[i] != 0
    u = choose(closed, start, choose(swap, tail, head))
    other = choose(closed, start, choose(swap, head, tail))
    if offsets is None:
        arc = u * np.uint64(rule.common_degree) + log.slot[i]
    else:
        degree = np.uint64(offsets[u + np.uint64(1)] - offsets[u])
        arc = offsets[u] + multiply_high(log.neighbour_word[i], degree)
    v = np.uint64(rule.arcs[arc + arc])
    edge = rule.arcs[arc + arc + np.uint64(1)]
    cell = np.uint64(edge) * np.uint64(LANES) + np.uint64(lane)
    was = np.uint64(occupied[cell])

    accepted = (log.flips_if[i] >> was) & np.uint64(1)
    if offsets is not None:
        # Opening and closing carry no ratio, since either end could have proposed the edge.
        with_ratio = log.luck[i] * rule.degrees[v] < rule.odds[was] * rule.degrees[u]
        accepted = choose(closed | (v == other), accepted, np.uint64(with_ratio))

    now = was ^ accepted
    log.mover[i], log.other[i], log.target[i], log.edge[i] = u, other, v, edge
    log.edges[i + np.uint64(1)] = log.edges[i] + now - was
    return choose(accepted != 0, v, u), other, cell, now


@hot
def _play(rule: Rule, offsets: Any, logs: Any, occupied: Integers, entries: int) -> None:
    a, b, c, d = logs[0], logs[1], logs[2], logs[3]
    head_a, tail_a = np.uint64(a.mover[0]), np.uint64(a.other[0])
    head_b, tail_b = np.uint64(b.mover[0]), np.uint64(b.other[0])
    head_c, tail_c = np.uint64(c.mover[0]), np.uint64(c.other[0])
    head_d, tail_d = np.uint64(d.mover[0]), np.uint64(d.other[0])
    for entry in range(entries):
        i = np.uint64(entry)
        head_a, tail_a, cell_a, now_a = propose(rule, offsets, a, i, occupied, 0, head_a, tail_a)
        head_b, tail_b, cell_b, now_b = propose(rule, offsets, b, i, occupied, 1, head_b, tail_b)
        head_c, tail_c, cell_c, now_c = propose(rule, offsets, c, i, occupied, 2, head_c, tail_c)
        head_d, tail_d, cell_d, now_d = propose(rule, offsets, d, i, occupied, 3, head_d, tail_d)
        # Stores come last. Where loads may not pass a store of unknown address, as on most
        # cloud machines, storing earlier makes each lane wait for the one before.
        occupied[cell_a], occupied[cell_b] = now_a, now_b
        occupied[cell_c], occupied[cell_d] = now_c, now_d


@inlined
def coins_between(log: Any, first: Word, last: Word) -> Word:
    """The coins of steps first…last−1, which lie in one word, with the first in bit 0."""
    word = log.coins[np.uint64(first % CHUNK // WORD)] >> np.uint64(first % WORD)
    return word & (~np.uint64(0) >> np.uint64(WORD - (last - first)))


@inlined
def next_multiple(step: Word, width: Word, limit: Word) -> Word:
    """The next multiple of `width`, a power of two, after `step`; but no later than `limit`."""
    return min((step | (width - 1)) + 1, limit)


@hot
def proposal_steps(log: Any, first: int, last: int) -> None:
    """Note the step, counted from 1, of each proposal in the chunk that was just played."""
    entry = 0
    while first < last:
        end = next_multiple(first, WORD, last)
        coins = coins_between(log, first, end)
        while coins:
            log.step[entry] = first + trailing_zeros(coins) + 1
            coins &= coins - np.uint64(1)
            entry += 1
        first = end


@hot
def note_luck(state: Any, log: Any) -> None:
    """Note the number that decided each proposal in the chunk that was just played."""
    for i in range(log.count):
        log.luck[i] = uniform_by_bits(random_word(state.luck_key, state.proposals - log.count + i))


@hot
def toss_coins(state: Any, log: Any, first: int, last: int) -> None:
    log.count = 0
    while first < last:
        end = next_multiple(first, WORD, last)
        log.coins[first % CHUNK // WORD] = random_word(state.coin_key, first // WORD)
        log.count += count_ones(coins_between(log, first, end))
        first = end


@hot
def _roll(rule: Rule, degree: Any, state: Any, log: Any) -> None:
    """`degree` is None on an irregular graph, so that neither loop has a branch left in it."""
    choice_key, luck_key, made = state.choice_key, state.luck_key, state.proposals
    n, x = np.uint64(np.uint32(rule.n)), rule.odds[0]
    rolled = (log.count + 31) & ~31  # whole vectors
    for i in range(rolled):
        choice = random_word(choice_key, made + i)
        log.start[i] = index_below(choice, n)
        if degree is None:
            log.neighbour_word[i] = choice * n
        else:
            log.slot[i] = index_below(choice * n, degree)
    for i in range(rolled):
        word = random_word(luck_key, made + i)
        log.swap[i] = word & np.uint64(1)
        log.flips_if[i] = _IF_OCCUPIED + _IF_VACANT * falls_below(word, x)
        if degree is None:
            log.luck[i] = uniform_by_bits(word)


@hot
def roll_dice(rule: Rule, state: Any, log: Any, entries: int) -> None:
    """Make every random choice that does not depend on the state, in loops that vectorise."""
    if rule.common_degree:
        _roll(rule, rule.common_degree, state, log)
    else:
        _roll(rule, None, state, log)
    # A lane with fewer proposals than the others idles on moves that are sure to be rejected.
    for i in range(log.count, entries):
        log.luck[i], log.flips_if[i] = np.inf, 0


@hot
def roll_chunk(rule: Rule, states: Any, logs: Any, first: int, last: int) -> int:
    """Prepare steps first…last−1, all in one chunk. Returns the log entries to play."""
    entries = 0
    for lane in range(len(states)):
        toss_coins(states[lane], logs[lane], first, last)
        entries = max(entries, logs[lane].count + 1)
    for lane in range(len(states)):
        roll_dice(rule, states[lane], logs[lane], entries)
    return entries


@hot
def play_chunk(rule: Rule, states: Any, logs: Any, occupied: Integers, entries: int) -> None:
    for lane in range(len(states)):
        state, log = states[lane], logs[lane]
        log.mover[0], log.other[0], log.edges[0] = state.head, state.tail, state.edges
    if rule.common_degree:
        _play(rule, None, logs, occupied, entries)
    else:
        _play(rule, rule.offsets, logs, occupied, entries)
    for lane in range(len(states)):
        state, log = states[lane], logs[lane]
        # The idle entry may have swapped the ends; put them back as the last proposal left them.
        final, swapped = log.count, log.swap[log.count] != 0
        state.head = log.other[final] if swapped else log.mover[final]
        state.tail = log.mover[final] if swapped else log.other[final]
        state.edges = log.edges[final]
        state.proposals += log.count


@hot
def _advance(rule: Rule, states: Any, logs: Any, occupied: Integers, step: int, until: int) -> None:
    while step < until:
        end = next_multiple(step, CHUNK, until)
        play_chunk(rule, states, logs, occupied, roll_chunk(rule, states, logs, step, end))
        step = end
