"""Where the directed worm leaves a vertex.

The edges at the head are arcs around a circle, in the graph's order: √x long if vacant, and 1/√x
if occupied. From a uniform point of the entry arc, the head leaves by the arc half a turn away.
Low degrees look that up in a table; high ones search a Fenwick tree, in log(degree) steps.
"""

from typing import Any, NamedTuple

import numpy as np

from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import choose, compiled, inlined

SLOT_BITS = 3
SLOTS = 1 << SLOT_BITS
MAX_TABLED_DEGREE = SLOTS - 1
# A 32-bit draw resolves the rarest exit, whose chance is about x, to a part in 10⁵ or better.
MIN_TABLED_X = 1e-4
_DRAW_BITS = 32 - SLOT_BITS


class ExitTable(NamedTuple):
    """A vertex's *pattern* has a bit for each occupied edge, and one more above its last edge.

    ``aliases[pattern, entry, bucket]`` packs Walker's threshold, above the exit to take past it.
    Below the threshold, the exit is the bucket itself.
    """

    aliases: Integers
    weights: Floats  # of a visit, 1/S, by pattern


def scatter_for(x: float) -> float:
    """How often to ignore the entry, and leave from a uniform point of the whole circle.

    As x nears 1 all arcs are equal, so the head would run straight on and miss most states.
    """
    return 0.1 if x > 0.9 else 0.0


def exit_table(degrees: Integers, lengths: Floats, scatter: float) -> ExitTable:
    """`lengths` are those of a vacant and of an occupied edge."""
    table = ExitTable(np.zeros(256 * SLOTS * SLOTS, np.uint32), np.zeros(256))
    for degree in np.unique(degrees).tolist():
        _fill(degree, lengths, scatter, table.aliases, table.weights)
    return table


@compiled
def _fill(degree: int, lengths: Floats, scatter: float, aliases: Integers, weights: Floats) -> None:
    ends, shares = np.zeros(degree + 1), np.zeros(SLOTS)
    for pattern in range(1 << degree, 2 << degree):
        for slot in range(degree):
            ends[slot + 1] = ends[slot] + lengths[pattern >> slot & 1]
        circle = ends[degree]
        weights[pattern] = 1 / circle
        for entry in range(degree):
            low, high = ends[entry] + circle / 2, ends[entry + 1] + circle / 2
            shares[:] = 0
            for slot in range(degree):
                shares[slot] = SLOTS * scatter * (ends[slot + 1] - ends[slot]) / circle
                for turn in (0.0, circle):
                    overlap = min(high, ends[slot + 1] + turn) - max(low, ends[slot] + turn)
                    shares[slot] += SLOTS * (1 - scatter) * max(overlap, 0.0) / (high - low)
            _alias(shares, aliases[(pattern * SLOTS + entry) * SLOTS :])


@compiled
def _alias(shares: Floats, out: Integers) -> None:
    """Top up the emptiest bucket from the fullest, until each holds one share."""
    waiting = np.ones(SLOTS, np.bool_)
    for _ in range(SLOTS):
        poor = rich = -1
        for slot in range(SLOTS):
            if waiting[slot] and (poor < 0 or shares[slot] < shares[poor]):
                poor = slot
            if waiting[slot] and (rich < 0 or shares[slot] >= shares[rich]):
                rich = slot
        kept = min(max(shares[poor], 0.0), 1.0)
        out[poor] = min(round(kept * 2**_DRAW_BITS), 2**_DRAW_BITS - 1) << SLOT_BITS | rich
        shares[rich] -= 1 - kept
        waiting[poor] = False


@inlined
def tabled_exit(aliases: Integers, pattern: Word, entry: Word, draw: Word) -> Word:
    """The low bits of a 32-bit draw choose a bucket, and the rest meet its threshold."""
    low_bits, bits = np.uint64(SLOTS - 1), np.uint64(SLOT_BITS)
    bucket = draw & low_bits
    packed = np.uint64(aliases[(pattern << bits | entry) << bits | bucket])
    return choose((draw | low_bits) < packed, bucket, packed & low_bits)


# A vertex's tree lies in `counts[first:]`. Its node i counts the occupied edges among the
# i & −i slots that end with slot i − 1.


@inlined
def occupied_before(counts: Any, first: Word, slot: Word) -> Word:
    total = 0
    while slot:
        total += counts[first + slot - 1]
        slot &= slot - 1
    return total


@inlined
def count_flip(counts: Any, first: Word, degree: Word, slot: Word, change: Word) -> None:
    node = slot + 1
    while node <= degree:
        counts[first + node - 1] += change
        node += node & -node


@inlined
def arc_length(lengths: Floats, slots: Word, occupied: Word) -> Word:
    return (slots - occupied) * lengths[0] + occupied * lengths[1]


@inlined
def slot_at(counts: Any, first: Word, degree: Word, lengths: Floats, point: Word) -> Word:
    """The slot whose arc holds `point`."""
    slot, width = 0, 1
    while 2 * width <= degree:
        width *= 2
    while width:
        if slot + width <= degree:
            length = arc_length(lengths, width, counts[first + slot + width - 1])
            if length <= point:
                slot, point = slot + width, point - length
        width >>= 1
    return min(slot, degree - 1)
