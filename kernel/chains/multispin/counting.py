"""Count, for each of the 256 bits, the vectors that have it set."""

import numpy as np

from kernel.machine.arrays import Integers
from kernel.machine.jit import hot, inlined
from kernel.machine.vectors import QUARTERS, Vector, load, repeated, store

PLANES = 32  # one vector for each binary digit of the counts
_GROUP = 8


@inlined
def _add(a: Vector, b: Vector, c: Vector) -> tuple[Vector, Vector]:
    """The carry and the sum."""
    odd = a ^ b
    return a & b | odd & c, odd ^ c


@inlined
def _add_four(words: Integers, first: int, twos: Vector, ones: Vector) -> tuple[Vector, ...]:
    early, ones = _add(ones, load(words, first), load(words, first + 1))
    late, ones = _add(ones, load(words, first + 2), load(words, first + 3))
    carry, twos = _add(twos, early, late)
    return carry, twos, ones


@inlined
def _carry(planes: Integers, first: int, depth: int, carry: Vector) -> None:
    for plane in range(first, depth):
        held = load(planes, plane)
        store(planes, plane, held ^ carry)
        carry &= held


@hot
def count_bits(words: Integers, planes: Integers, counts: Integers) -> None:
    """Harley and Seal's carry-save adders keep the three lowest digits in registers."""
    depth, ones, twos, fours = 3, repeated(0), repeated(0), repeated(0)
    while len(words) >> depth:
        store(planes, depth, repeated(0))
        depth += 1
    grouped = len(words) - len(words) % _GROUP
    for first in range(0, grouped, _GROUP):
        early, twos, ones = _add_four(words, first, twos, ones)
        late, twos, ones = _add_four(words, first + 4, twos, ones)
        eights, fours = _add(fours, early, late)
        _carry(planes, 3, depth, eights)
    for plane, digit in enumerate((ones, twos, fours)):
        store(planes, plane, digit)
    for place in range(grouped, len(words)):
        _carry(planes, 0, depth, load(words, place))

    counts[:] = 0
    for plane in range(depth):
        for quarter in range(QUARTERS):
            digits, lanes = planes[plane, quarter], counts[64 * quarter :]
            for bit in range(64):
                lanes[bit] += np.int64(digits >> np.uint64(bit) & np.uint64(1)) << plane
