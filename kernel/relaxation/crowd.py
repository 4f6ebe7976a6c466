"""Many of the paper's chains, all from the empty set, counted by their summary at given steps."""

from typing import Any, NamedTuple

import numpy as np

from kernel.chains.worm.rule import (
    CHUNK,
    LANES,
    LOG,
    STATE,
    WORD,
    Rule,
    Worms,
    coins_between,
    next_multiple,
    play_chunk,
    roll_chunk,
    worm_rule,
)
from kernel.machine.arrays import Flags, Integers, aligned_zeros
from kernel.machine.jit import count_ones, hot
from kernel.model.ising import Model
from kernel.relaxation.summary import GROUPS, OPEN_OR_CLOSED, Bins, Places, count_kinds, place_of

_FIRST_STREAM = 2**40  # far from the numbers of any run's chains
_KEYS = "coin_key", "choice_key", "luck_key"


def bytes_per_chain(edges: int) -> int:
    return edges + STATE.itemsize


def group_sizes(chains: int) -> list[int]:
    """As even as whole batches allow, since a batch's empty lanes take as long as its full ones."""
    unit = LANES if chains >= LANES * GROUPS else 1
    starts = [chains // unit * group // GROUPS * unit for group in range(GROUPS)]
    return [end - start for start, end in zip(starts, [*starts[1:], chains], strict=True)]


def _starting_states(seed: int, group: int, chains: int) -> Any:
    """One generator makes a group's keys. One for each chain would outlast a short run."""
    source = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(_FIRST_STREAM + group,)))
    states = np.zeros(chains, STATE)
    for name, keys in zip(_KEYS, source.random_raw((chains, len(_KEYS))).T, strict=True):
        states[name] = keys
    return states


def first_batch(rule: Rule, seed: int, group: int) -> Worms:
    """The first four chains of a group, on their own, to make the same moves again."""
    worms = Worms(rule, seed, range(LANES))
    worms.states = _starting_states(seed, group, LANES)
    return worms


def replay(
    model: Model, seed: int, chains: int, times: Integers, edges: Integers
) -> tuple[Flags, Integers]:
    """A few of a crowd's chains: which of `edges` are occupied, and their ends, by [time, chain].

    The two ends of a closed worm are equal. `chains` is a multiple of four, up to 64.
    """
    rule = worm_rule(model)
    occupied = np.zeros((len(times), chains, len(edges)), bool)
    ends = np.zeros((len(times), chains, 2), int)
    for group in range(chains // LANES):
        worms, lanes = first_batch(rule, seed, group), slice(LANES * group, LANES * (group + 1))
        for i, time in enumerate(times.tolist()):
            worms.advance(time)
            occupied[i, lanes] = worms.occupied.reshape(-1, LANES)[edges].T
            ends[i, lanes, 0], ends[i, lanes, 1] = worms.states["head"], worms.states["tail"]
    return occupied, ends


class CrowdCounts(NamedTuple):
    """The chains of a group at some steps."""

    by_edges: Integers  # [time, kind, bin]
    by_place: Integers  # [time, class of the ends]


class Group:
    """A part of the crowd, which one thread moves."""

    def __init__(
        self,
        rule: Rule,
        bins: Bins,
        seed: int,
        group: int,
        chains: int,
        places: Places,
        kinds: Integers = OPEN_OR_CLOSED,
    ) -> None:
        self._rule, self._bins, self._kinds, self._chains = rule, bins, kinds, chains
        self._places = places
        batches = -(-chains // LANES)
        self._states = _starting_states(seed, group, batches * LANES).reshape(batches, LANES)
        self._occupied = np.zeros((batches, len(rule.arcs) // 4 * LANES), np.uint8)
        self._logs = aligned_zeros(LANES, LOG)  # the batches use them in turn
        self._step = 0

    def advance(self, until: int, times: Integers) -> CrowdCounts:
        """Count the chains at rising `times` on the way to `until`."""
        counts = CrowdCounts(
            np.zeros((len(times), count_kinds(self._kinds), self._bins.number), np.int32),
            np.zeros((len(times), self._places.number), np.int32),
        )
        moving = self._rule, self._states, self._logs, self._occupied
        counting = times, self._bins.width, self._kinds, self._places
        _advance(*moving, self._chains, self._step, until, *counting, *counts)
        self._step = until
        return counts


@hot
def _count(
    log: Any,
    step: int,
    times: Integers,
    width: int,
    kinds: Integers,
    places: Places,
    counts: Integers,
    by_place: Integers,
) -> None:
    """Read one chain's state at `times` from the log of the chunk that began at `step`."""
    entry, last_bin = np.uint64(0), np.uint32(counts.shape[2] - 1)
    for i in range(len(times)):
        while step < times[i]:
            end = next_multiple(step, WORD, times[i])
            entry += np.uint64(count_ones(coins_between(log, step, end)))
            step = end
        a, b = log.mover[entry], log.other[entry]
        kind = np.uint64(kinds[a, b]) if len(kinds) else np.uint64(a == b)
        counts[np.uint64(i), kind, min(log.edges[entry] // np.uint32(width), last_bin)] += 1
        if places.number:
            by_place[i, place_of(places, a, b)] += 1


@hot
def _advance(
    rule: Rule,
    states: Any,
    logs: Any,
    occupied: Integers,
    chains: int,
    origin: int,
    until: int,
    times: Integers,
    width: int,
    kinds: Integers,
    places: Places,
    counts: Integers,
    by_place: Integers,
) -> None:
    for batch in range(len(states)):
        step, first = origin, 0
        while step < until:
            end = next_multiple(step, CHUNK, until)
            entries = roll_chunk(rule, states[batch], logs, step, end)
            play_chunk(rule, states[batch], logs, occupied[batch], entries)
            last = first
            while last < len(times) and times[last] <= end:
                last += 1
            now, placed = counts[first:last], by_place[first:last]
            for lane in range(min(LANES, chains - batch * LANES) if last > first else 0):
                _count(logs[lane], step, times[first:last], width, kinds, places, now, placed)
            step, first = end, last
