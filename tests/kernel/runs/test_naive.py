import math

import pytest

import kernel
from kernel.runs.naive import closed_share, naive_chi


def test_the_honest_error_is_the_naive_one_times_root_two_tau():
    exact = kernel.exact("cycle:5", 0.6, spectrum=True)
    result = kernel.estimate("cycle:5", 0.6, steps=4 * 10**7, seed=1)
    assert closed_share(result) == pytest.approx(
        1 / exact.chi, rel=4 * result.chi.stderr / exact.chi
    )
    # An error from at least 128 batches is itself known to 1/√254.
    assert result.chi.stderr / naive_chi(result).stderr == pytest.approx(
        math.sqrt(2 * exact.tau_int), rel=4 / math.sqrt(254)
    )


def test_a_run_with_no_steps_has_no_naive_band():
    assert naive_chi(kernel.estimate("cycle:5", 0.6, steps=0, seed=1)) == kernel.Estimate()
