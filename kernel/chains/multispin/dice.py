"""Vectors whose bits are each set with a chance p, independently.

Folding k random vectors together with & and | gives bits that are set with a chance of any k binary
digits. What those digits miss of p is then made up at a Poisson number of uniform places. That
is exact, and has none of the mispredicted branches of comparing digits until every bit is decided.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kernel.chains.random import random_word
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import hot, inlined
from kernel.machine.vectors import BITS, QUARTERS, Vector, load, repeated, store, vectors

_MOST_DIGITS = 16
_DIGITS_PER_SINGLE_BIT = 2  # what a bit made up by itself costs
_PLACE_BITS = 13  # of a random word, for a place in a stretch; few, so that no product underflows
_GENERATOR_WORDS = 4
_WARM_UP = 12


class Dice(NamedTuple):
    """The chance ``numerator / 2**digits``; then each bit is overwritten with a chance `rare`."""

    digits: int
    numerator: int
    rare: float
    rare_sets: bool


@lru_cache(1024)
def dice_for(chance: float, complement: float) -> Dice:
    """The cheapest. The `complement` is 1 − chance, with all its digits however small it is.

    >>> dice_for(0.75, 0.25)
    Dice(digits=2, numerator=3, rare=0.0, rare_sets=True)
    """
    choices = [Dice(0, 0, chance, True), Dice(0, 1, complement, False)]
    for digits in range(1, _MOST_DIGITS + 1):
        numerator = min(max(round(chance * 2**digits), 1), 2**digits - 1)
        near = numerator / 2**digits
        rare = (chance - near) / (1 - near) if near <= chance else (near - chance) / near
        choices.append(Dice(digits, numerator, rare, near <= chance))
    return min(choices, key=lambda dice: dice.digits + _DIGITS_PER_SINGLE_BIT * BITS * dice.rare)


def generator_from(keys: Integers) -> Integers:
    """Four of Doty-Humphrey's SFC64 side by side, from twelve keys."""
    generator = vectors(_GENERATOR_WORDS)
    generator[:3], generator[3] = keys.reshape(3, QUARTERS), 1
    draw_vectors(generator, vectors(_WARM_UP))
    return generator


@inlined
def _draw(state: tuple[Vector, ...]) -> tuple[Vector, tuple[Vector, ...]]:
    a, b, c, counter = state
    drawn = a + b + counter
    return drawn, (b ^ b >> 11, c + (c << 3), (c << 24 | c >> 40) + drawn, counter + repeated(1))


@inlined
def _take(generator: Integers) -> tuple[Vector, ...]:
    return load(generator, 0), load(generator, 1), load(generator, 2), load(generator, 3)


@inlined
def _put_back(generator: Integers, state: tuple[Vector, ...]) -> None:
    for word in range(_GENERATOR_WORDS):
        store(generator, word, state[word])


@hot
def draw_vectors(generator: Integers, out: Integers) -> None:
    state = _take(generator)
    for place in range(len(out)):
        drawn, state = _draw(state)
        store(out, place, drawn)
    _put_back(generator, state)


@hot
def roll(dice: Dice, generator: Integers, key: Word, out: Integers) -> None:
    """Set each bit of `out` with the chance p."""
    state, certain = _take(generator), repeated(-(dice.numerator >> dice.digits))
    for place in range(len(out)):
        bits = certain
        for digit in range(dice.digits):
            drawn, state = _draw(state)
            bits = bits | drawn if dice.numerator >> digit & 1 else bits & drawn
        store(out, place, bits)
    _put_back(generator, state)
    if dice.rare > 0:
        _overwrite(dice.rare, dice.rare_sets, key, out)


@inlined
def _overwrite(chance: float, value: bool, key: Word, out: Integers) -> None:
    """Knuth's way to a Poisson count: multiply uniform numbers until they fall below e^−mean."""
    floor, count = math.exp(2**_PLACE_BITS * math.log1p(-chance)), 0
    for first in range(0, len(out) * BITS, 2**_PLACE_BITS):
        product = 1.0
        while True:
            word, count = random_word(key, count), count + 1
            product *= (np.int64(word >> np.uint64(_PLACE_BITS)) + 0.5) * 2.0 ** (_PLACE_BITS - 64)
            if product <= floor:
                break
            place = np.uint64(first) + (word & np.uint64(2**_PLACE_BITS - 1))
            row, quarter = divmod(place >> np.uint64(6), np.uint64(QUARTERS))
            bit = np.uint64(1) << (place & np.uint64(63))
            if row < len(out):
                out[row, quarter] = out[row, quarter] | bit if value else out[row, quarter] & ~bit
