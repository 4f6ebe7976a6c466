import numpy as np
import pytest

from kernel.debugger.tape import Tape


@pytest.mark.parametrize("width", [1, 9, 3000])
def test_a_tape_gives_back_what_it_was_given_however_that_was_cut(width):
    random = np.random.default_rng(1)
    states, tape = random.random((9000, width)) < 0.5, Tape(width)
    for batch in np.split(states, [1, 2, 349, 4096, 4097, 8999]):
        tape.add(batch)
    for after, until in np.sort(random.integers(9001, size=(20, 2))):
        assert np.array_equal(tape.between(after, until), states[after:until])


def test_a_full_tape_forgets_its_oldest_states_but_none_that_are_needed():
    states, tape = np.random.default_rng(1).random((50_000, 64)) < 0.5, Tape(64, capacity=100_000)
    tape.add(states)
    tape.trim(needed=8192)
    assert tape.first == 4097
    tape.trim(needed=50_000)
    assert tape.size <= 100_000 < 8 * (tape.end - tape.first) + 8 * 4096
    assert np.array_equal(tape.between(tape.first - 1, tape.end), states[tape.first - 1 :])


def test_single_flips_take_a_few_bytes_each_on_a_large_graph():
    flips = np.zeros((5000, 4096), bool)
    flips[np.arange(5000), np.random.default_rng(1).integers(4096, size=5000)] = True
    tape = Tape(4096)
    tape.add(np.logical_xor.accumulate(flips))
    assert tape.size < 12 * tape.end
