"""A temperature may stand wherever β does."""

import pytest

import kernel

COMMANDS = (
    "estimate cycle:4 --steps 8e3 --seed 1",
    "bounds cycle:4",
    "exact cycle:4",
    "fpras path:2 --epsilon 0.5 --seed 1",
    "trace cycle:4 --steps 50 --seed 1",
    "mixing path:2 --chains 512 --steps 1e5 --seed 1",
)


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_gives_the_same_numbers_at_a_temperature_as_at_its_beta(worm, line):
    by_beta, by_temperature = (
        worm(f"{line} {given} --json").json | {"seconds": 0}
        for given in ("--beta 0.4", "--temperature 2.5")
    )
    assert by_beta == by_temperature
    assert by_beta.get("temperature") == (None if "bounds" in line else 2.5)
    printed = worm(f"{line} --beta T=2,5")
    assert "β = 0.4, T = 2.5" in printed.out + printed.err


def test_a_trace_is_checked_at_a_temperature_and_names_its_own(worm, tmp_path):
    trace = tmp_path / "trace.csv"
    worm("trace cycle:4 --temperature 2.5 --steps 200 --seed 1 --output", trace)
    assert worm("check --json", trace).json["temperature"] == 2.5
    assert worm("check --temperature 2.5 --json", trace).json["offer"] is None
    other = kernel.check(trace, temperature=2)
    assert (other.beta, other.temperature) == (0.5, 2)
    assert other.to_dict()["offer"] == {"graph": None, "beta": 0.4, "temperature": 2.5}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("", "Give either --beta or --temperature."),
        ("--beta 1 --temperature 1", "not both"),
        ("--temperature 0", "temperature must be positive"),
        ("--beta T=-2", "temperature must be positive"),
        ("--temperature inf", "finite"),
        ("--temperature 1e-320", "must be between"),
        ("--temperature warm", "temperature must be a number"),
        ("--temperature critical", "no critical point"),
    ],
)
def test_a_bad_temperature_is_refused_by_name(worm, given, cause):
    finished = worm(f"exact cycle:4 {given}")
    assert (finished.status, finished.out) == (2, "")
    assert cause in finished.err


@pytest.mark.parametrize("name", ["estimate", "bounds", "exact", "fpras", "mixing"])
def test_a_function_needs_exactly_one_of_the_two(name):
    for given in ({}, {"beta": 1, "temperature": 1}):
        with pytest.raises(kernel.InputError, match="Give either beta= or temperature="):
            getattr(kernel, name)("path:2", **given)


def test_a_result_has_the_temperature_as_it_was_typed():
    assert kernel.exact("path:2", temperature=1.46).temperature == 1.46
    assert kernel.exact("path:2", "T = 1.46").beta == 1 / 1.46
    onsager = kernel.exact("torus:3", temperature="critical").temperature
    assert onsager == pytest.approx(2.269185314)
