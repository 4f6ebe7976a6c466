"""Count the steps that worms spend closed, or with their ends at one pair, and nothing else."""

from typing import Any

import numpy as np

from kernel.chains.worm.rule import (
    CHUNK,
    WORD,
    Rule,
    Worms,
    coins_between,
    next_multiple,
    play_chunk,
    propose,
    roll_chunk,
)
from kernel.chains.worm.sampler import count_word
from kernel.machine.arrays import Integers
from kernel.machine.jit import count_ones, hot

CLOSED, AT_PAIR = 0, 1


class VisitCounter:
    """A batch of worms. `visits` is [chain, CLOSED or AT_PAIR], over the steps after `burn_in`."""

    def __init__(self, worms: Worms, burn_in: int, pair: tuple[int, int] | None) -> None:
        self.worms = worms
        self.visits = np.zeros((len(worms.states), 2), np.int64)
        self._burn_in = burn_in
        self._pair = np.array(pair or (), np.uint32)

    def advance(self, until: int) -> None:
        worms = self.worms
        moving = worms.rule, worms.states, worms.logs, worms.occupied
        _run(*moving, worms.step, until, self._burn_in, self._pair, self.visits)
        worms.step = until


@hot
def _play_alone(rule: Rule, offsets: Any, state: Any, log: Any, occupied: Integers) -> None:
    """One chain's chunk, without the three idle lanes that a batch's loop would carry."""
    head, tail = state.head, state.tail
    log.edges[0] = state.edges
    for entry in range(log.count):
        head, tail, cell, now = propose(
            rule, offsets, log, np.uint64(entry), occupied, 0, head, tail
        )
        occupied[cell] = now
    log.mover[log.count], log.other[log.count] = head, tail
    state.head, state.tail, state.edges = head, tail, log.edges[log.count]
    state.proposals += log.count


@hot
def _count_chunk(log: Any, step: int, last: int, pair: Integers, visits: Integers) -> None:
    entry, closed, at_pair = np.uint64(0), 0, 0
    while step < last:
        end = next_multiple(step, WORD, last)
        coins = coins_between(log, step, end)
        if len(pair):
            found = count_word(None, log, entry, coins, end - step, None, None, (pair[0], pair[1]))
        else:
            found = count_word(None, log, entry, coins, end - step, None, None, None)
        closed, at_pair = closed + found[0], at_pair + found[1]
        entry += np.uint64(count_ones(coins))
        step = end
    visits[CLOSED] += closed
    visits[AT_PAIR] += at_pair


@hot
def _run(
    rule: Rule,
    states: Any,
    logs: Any,
    occupied: Integers,
    step: int,
    until: int,
    burn_in: int,
    pair: Integers,
    visits: Integers,
) -> None:
    while step < until:
        end = next_multiple(step, CHUNK, until if step >= burn_in else min(until, burn_in))
        entries = roll_chunk(rule, states, logs, step, end)
        if len(states) > 1:
            play_chunk(rule, states, logs, occupied, entries)
        elif rule.common_degree:
            _play_alone(rule, None, states[0], logs[0], occupied)
        else:
            _play_alone(rule, rule.offsets, states[0], logs[0], occupied)
        for lane in range(len(states) if step >= burn_in else 0):
            _count_chunk(logs[lane], step, end, pair, visits[lane])
        step = end
