"""A counter-based generator: SplitMix64, whose i-th word is a pure function of its key and i.

So a run does not depend on how it is cut into frames, and words can be made many at a time.
"""

import numpy as np

from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import inlined

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_HALF = np.uint64(32)
_ONE = np.float64(1).view(np.uint64)


def stream_keys(seed: int, chain: int, count: int) -> Integers:
    """Keys for `count` independent streams of one chain."""
    return np.random.SeedSequence(seed, spawn_key=(chain,)).generate_state(count, np.uint64)


@inlined
def random_word(key: Word, counter: Word) -> Word:
    z = key + np.uint64(counter) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _MIX[0]
    z = (z ^ (z >> np.uint64(27))) * _MIX[1]
    return z ^ (z >> np.uint64(31))


@inlined
def uniform(word: Word) -> Word:
    """A float in [0, 1) from the top 53 bits."""
    return np.int64(word >> np.uint64(11)) * 2.0**-53


@inlined
def uniform_by_bits(word: Word) -> Word:
    """The same as `uniform`, in a form that AVX2 can vectorise: it cannot convert 64-bit integers.

    A float from 1 to 2 takes 52 bits, and the last one goes into the 1 that is subtracted.
    """
    last_bit = (word >> np.uint64(11)) & np.uint64(1)
    above_one = np.uint64(word >> np.uint64(12) | _ONE).view(np.float64)
    return above_one - np.uint64(_ONE - last_bit).view(np.float64)


@inlined
def falls_below(word: Word, chance: Word) -> Word:
    """Whether ``uniform(word) < chance``, decided on the integers."""
    return np.int64(word >> np.uint64(11)) < np.int64(np.ceil(chance * 2.0**53))


@inlined
def index_below(word: Word, count: Word) -> Word:
    """A uniform index below `count` < 2³², from all 64 bits, in a form that vectorises.

    ``word * count`` is what remains of the word, and can choose a second index.
    """
    wide = np.uint64(np.uint32(count))
    return ((word >> _HALF) * wide + (np.uint64(np.uint32(word)) * wide >> _HALF)) >> _HALF
