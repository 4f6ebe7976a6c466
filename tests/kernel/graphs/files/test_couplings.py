"""Couplings are found under their usual names, and no negative number passes in silence."""

import pytest

from kernel import InputError
from kernel.graphs.couplings import Couplings, is_coupling
from kernel.graphs.numerals import number
from tests.kernel.graphs.files.reading import read


def test_couplings_are_known_by_their_usual_names():
    usual = "J,j,Jij,J_ij,$J_{ij}$,J1,J [meV],J/kB,Coupling,edge_weight,bond strength,exchange"
    assert all(map(is_coupling, usual.split(",")))
    assert not any(map(is_coupling, ("job", "signal", "year", "exchange rate", "x", "id", "")))


def test_fortran_exponents_are_numbers_but_short_names_are_not():
    assert [number(text) for text in ("1.0D+00", "-.5d1", "-1d0", "2D-1")] == [1, -5, -1, 0.2]
    assert [number(text) for text in ("1d2", "3d", "d1", "1.d")] == [None] * 4


@pytest.mark.parametrize(
    ("attributes", "coupling", "named"),
    [
        ({"weight": 2, "J": -1}, -1, None),
        ({"J": -1, "weight": 2}, -1, None),
        ({"weight": 2, "sign": "-"}, -1, None),
        ({"J": "-1/2"}, -1, None),
        ({"J": float("nan"), "value": "-2", "year": 1999}, -2, None),
        ({"score": -3, "J": 2}, 2, "'score'"),
        ({"shift": "−0,5", "name": "-x"}, None, "'shift' were"),
        ({"J": "strong"}, None, "'J' are not numbers"),
        ({"J": "NA", "interaction": "pp"}, None, None),
    ],
)
def test_a_negative_number_is_the_coupling_or_is_named(attributes, coupling, named):
    couplings = Couplings()
    assert couplings.of(attributes.items()) == coupling
    assert [named in warning for warning in couplings.warnings()] == [True] * bool(named)


@pytest.mark.parametrize(
    ("last", "suggested"), [("3 4 -2", True), ("3 3 0.5", True), ("3 4 1", False), ("3 4", False)]
)
def test_the_other_sign_convention_is_suggested_if_every_coupling_is_negative(last, suggested):
    with pytest.raises(InputError, match="negative") as refusal:
        read(f"p edge 4 3\ne 1 2 -1\ne 2 3 -1.0D+00\ne {last}\n")
    assert ("other sign convention" in str(refusal.value)) == suggested
