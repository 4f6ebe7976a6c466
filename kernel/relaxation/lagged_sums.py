"""Look at some of the paper's chains once a lag, and add up products of their features."""

from typing import Any, NamedTuple

import numpy as np

from kernel.chains.worm.rule import CHUNK, Rule, next_multiple, play_chunk, roll_chunk
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import hot
from kernel.relaxation.features import LOOP_EDGES, Features, complete_features

# Of the combination y that is being measured: the sums of 1, y, y², and the squared changes over
# one lag and over two. LOOPS counts the looks that found a closed state with edges.
LOOKS, VALUE, SQUARE, ONE_LAG, TWO_LAGS, LOOPS, COLUMNS = range(7)
BATCHES = 8  # of each chain
WARM_UP_LOOKS = 2  # they only fill the memory of earlier looks


class LaggedSums(NamedTuple):
    """The sums of one batch of chains over one round.

    Features are whole numbers, so their sums are exact and do not depend on the processor.
    """

    totals: Floats  # [feature]
    products: Floats  # [feature, lags apart (0, 1 or 2), feature]
    series: Floats  # [chain, batch, column]
    earlier: Floats  # [chain, (one, two) looks ago, feature]
    earlier_values: Floats  # [chain, (one, two) looks ago]

    @classmethod
    def empty(cls, chains: int, features: int) -> "LaggedSums":
        shapes = [(features,), (features, 3, features), (chains, BATCHES, COLUMNS)]
        return cls(*map(np.zeros, (*shapes, (chains, 2, features), (chains, 2))))


class Round(NamedTuple):
    """Each chain takes `looks` times `lag` steps after step `start`."""

    start: int
    lag: int
    looks: int
    combination: Floats  # by feature; chosen before the round, and measured in it
    mean: float  # roughly the combination's, to keep its sums small

    @property
    def end(self) -> int:
        return self.start + self.lag * self.looks


@hot
def _look(values: Floats, lane: int, look: int, plan: Round, sums: LaggedSums) -> None:
    last, last_but_one = sums.earlier[lane, 0], sums.earlier[lane, 1]
    before = sums.earlier_values[lane]
    y = -plan.mean
    for i in range(len(values)):
        y += plan.combination[i] * values[i]
    if look >= WARM_UP_LOOKS:
        row = sums.series[lane, look * BATCHES // plan.looks]
        row[LOOKS] += 1
        row[VALUE] += y
        row[SQUARE] += y * y
        row[ONE_LAG] += (y - before[0]) ** 2
        row[TWO_LAGS] += (y - before[1]) ** 2
        row[LOOPS] += values[LOOP_EDGES] > 0
        for i in range(len(values)):
            value = values[i]
            if value:
                sums.totals[i] += value
                now, near, far = sums.products[i, 0], sums.products[i, 1], sums.products[i, 2]
                for j in range(len(values)):
                    now[j] += value * values[j]
                    near[j] += value * last[j]
                    far[j] += value * last_but_one[j]
    before[0], before[1] = y, before[0]
    for i in range(len(values)):
        last[i], last_but_one[i] = values[i], last[i]


@hot
def advance_and_look(
    rule: Rule,
    states: Any,
    logs: Any,
    occupied: Integers,
    step: int,
    until: int,
    features: Features,
    counts: Floats,
    plan: Round,
    sums: LaggedSums,
) -> None:
    """`counts` [chain, feature] follows the occupied edges, so that a look need not count all m."""
    while step < until:
        look = (step - plan.start) // plan.lag
        due = plan.start + (look + 1) * plan.lag
        end = next_multiple(step, CHUNK, min(until, due))
        play_chunk(rule, states, logs, occupied, roll_chunk(rule, states, logs, step, end))
        for lane in range(len(states)):
            log, values = logs[lane], counts[lane]
            for entry in range(log.count):
                i = np.uint64(entry)
                change = np.int64(log.edges[i + np.uint64(1)]) - np.int64(log.edges[i])
                values[features.of_edge[log.edge[i]]] += change
            if end == due:
                complete_features(features, states[lane], values, 1.0)
                _look(values, lane, look, plan, sums)
                complete_features(features, states[lane], values, -1.0)
        step = end
