import math
from dataclasses import astuple
from decimal import Decimal

import pytest

import kernel
from tests.reference import BOUNDS


@pytest.mark.parametrize(("case", "expected"), BOUNDS.items())
def test_the_bounds_match_the_reference(case, expected):
    assert astuple(kernel.bounds(*case))[1:] == pytest.approx(expected, rel=1e-12)


def test_the_bounds_outgrow_integers_and_floats():
    found = kernel.bounds("torus:512", beta=0.01, k=500)
    assert found.t_rel == 4 * 4 * 2**19 * 2**72
    expected = math.log10(4 * found.t_rel * 21**2 * 4 * 2**36) - 500 * math.log10(math.tanh(0.01))
    assert math.log10(found.samples_g) == pytest.approx(expected, rel=1e-12)


def test_a_bound_of_ten_thousand_digits_has_a_repr():
    found = kernel.bounds("grid:3x3", beta=0.01, k=5000)
    assert f"t_rel={4 * 4 * 12 * 9**4}," in repr(found)
    assert Decimal(repr(found).split("samples_g=")[1].removesuffix(")")) == found.samples_g


@pytest.mark.parametrize("bad", [{"epsilon": 0}, {"delta": 1}, {"k": -1}, {"k": 1.5}, {"k": 10**7}])
def test_bad_parameters_are_named(bad):
    with pytest.raises(kernel.InputError, match=next(iter(bad))):
        kernel.bounds("path:2", 0.5, **bad)
