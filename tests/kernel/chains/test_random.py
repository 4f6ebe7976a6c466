import numpy as np
from hypothesis import example, given, strategies as st

from kernel.chains.random import falls_below, uniform, uniform_by_bits

words = st.integers(0, 2**64 - 1)


@given(words)
@example(2**64 - 1)
@example(2**11)
def test_both_forms_of_uniform_give_the_top_53_bits(word):
    assert uniform(np.uint64(word)) == uniform_by_bits(np.uint64(word)) == (word >> 11) / 2**53


@given(words, st.floats(0, 1))
def test_the_integer_threshold_decides_as_the_float_would(word, chance):
    luck = (word >> 11) / 2**53
    for bar in (chance, luck, np.nextafter(luck, 1), np.nextafter(luck, 0), 5e-324):
        assert falls_below(np.uint64(word), bar) == (luck < bar)
