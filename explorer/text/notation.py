"""Numbers as people read them, for the page and the terminal alike."""

import math
import re

from kernel.graphs import Graph, separation_is_exact
from kernel.model import Model
from kernel.runs import Autocorrelation, tau_in_words
from kernel.stats import Estimate

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNITS = (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("min", 60), ("s", 1))
_ROUNDING = 1e-13  # an estimate whose relative error is no more is printed without one

BOUND_NAMES = {
    "t_rel": "relaxation t_rel",
    "t_mix_from_empty": "t_mix from empty",
    "t_mix": "t_mix from any state",
    "burn_in_chi": "burn-in τ for χ",
    "samples_chi": "samples N for χ",
    "burn_in_g": "burn-in τ for g",
    "samples_g": "samples N for g",
}
SERIES_NAMES = {"closed": "closed or not", "edges": "edge count", "distance": "end distance"}
LOWERED = {"t_rel": "tᵣₑₗ", "t_mix": "tₘᵢₓ", "τ_int": "τᵢₙₜ", "T_c": "Tc", "β_c": "βc"}
_SYMBOL = re.compile(rf"\b({'|'.join(LOWERED)})\b")


def lowered(text: str) -> str:
    """Subscripts for a plot's labels, which can hold no markup. The page sets its own.

    >>> lowered("t_mix(∅), not t_mixed")
    'tₘᵢₓ(∅), not t_mixed'
    """
    return _SYMBOL.sub(lambda found: LOWERED[found[0]], text)


def estimate(found: Estimate) -> str:
    return str(found).replace("-", "−")


def readout(found: Estimate) -> str:
    """What follows a symbol."""
    return f"{'is' if found.value is None else '='} {estimate(found)}"


def rough(found: Estimate, with_error: bool = True) -> str:
    """A positive estimate, to the first digit of its error, or the second after a 1.

    >>> rough(Estimate(5065.3, 412)), rough(Estimate(15.23, 0.14)), rough(Estimate(15.23, 2), False)
    ('5,100 ± 400', '15.23 ± 0.14', '15')
    >>> rough(Estimate(3.14e7, 2.2e6))
    '(3.1 ± 0.2)·10⁷'
    """
    if found.value is None or not found.stderr:
        return "not known yet" if found.value is None else count(found.value)
    power = math.floor(math.log10(found.value)) if found.value >= 10**5 else 0
    value, error = found.value / 10**power, found.stderr / 10**power
    places = -math.floor(math.log10(error / 2))
    parts = (value, error) if with_error else (value,)
    text = " ± ".join(f"{round(part, places):,.{max(places, 0)}f}" for part in parts)
    if not power:
        return text
    return f"{f'({text})' if with_error else text}·10{str(power).translate(_SUPERSCRIPT)}"


def series_label(name: str, graph: Graph) -> str:
    """On a large graph that is no lattice, the kernel follows a stand-in for the distance."""
    stand_in = name in ("distance", SERIES_NAMES["distance"]) and not separation_is_exact(graph)
    return f"{name} (lower bound)" if stand_in else name


def count(number: float) -> str:
    """A positive number of any size, even an integer too large for a float.

    >>> count(6.82), count(1259), count(21949221888), count(10**400)
    ('6.8', '1,259', '2.2·10¹⁰', '1.0·10⁴⁰⁰')
    """
    if number < 100:
        return f"{number:.2g}" if number < 9.95 else f"{number:.0f}"
    return f"{number:,.0f}" if number < 10**6 else _scientific(math.log10(number))


def steps(number: int) -> str:
    """
    >>> steps(1), steps(1259)
    ('1 step', '1,259 steps')
    """
    return f"{count(number)} step{'s' * (number != 1)}"


def roughly(number: float) -> str:
    """A count that is only a forecast.

    >>> roughly(719682), roughly(6.82), roughly(10**400)
    ('720,000', '6.8', '1.0·10⁴⁰⁰')
    """
    return count(float(f"{number:.2g}") if number < 10**6 else number)


def observed(time: Estimate) -> str:
    """A time with no more digits than its error allows. A floor is rounded down.

    >>> [observed(Estimate(*each)) for each in ((1759, 29.3), (14, 0.41), (392433, 11520), (0, 0))]
    ['1,759 ± 29', '14.0 ± 0.4', '392,000 ± 12,000', '0']
    >>> observed(Estimate(2.94e6, 8.1e4)), observed(Estimate(low=3_291_265))
    ('(2.9 ± 0.1)·10⁶', 'at least 3.2·10⁶')
    """
    if time.value is None:
        unit = 10 ** max(0, len(str(floor := int(time.low or 0))) - 2)
        return f"at least {count(floor // unit * unit) if floor >= 100 else floor}"
    if not time.stderr:
        return count(time.value)
    if time.value >= 10**6:
        power = math.floor(math.log10(time.value))
        value, error = time.value / 10**power, time.stderr / 10**power
        decimals, raised = 1 if error >= 0.07 else 2, str(power).translate(_SUPERSCRIPT)
        return f"({value:.{decimals}f} ± {error:.{decimals}f})·10{raised}"
    lead = math.floor(math.log10(time.stderr))
    digits = -lead if time.stderr < 10 else 1 - lead
    value, error = (f"{round(x, digits):,.{max(digits, 0)}f}" for x in (time.value, time.stderr))
    return f"{value} ± {error}"


def duration(steps: float, steps_per_second: float = 1.0) -> str:
    """How long that many steps take.

    >>> duration(1.3e17, 3e8), duration(64, 3e8), duration(90), duration(10**400)
    ('14 years', 'under 1 ms', '1.5 min', '3.2·10³⁹² years')
    """
    exponent = math.log10(max(steps, 1e-30)) - math.log10(steps_per_second)
    for unit, seconds in _UNITS:
        if (size := exponent - math.log10(seconds)) >= math.log10(1.5 if seconds > 1 else 1) - 1e-9:
            return f"{roughly(10**size) if size < 6 else _scientific(size)} {unit}"
    return "under 1 ms" if exponent < -3 else f"{10 ** (exponent + 3):.0f} ms"


def diagnostics(series: Autocorrelation) -> tuple[str, ...]:
    """τ_int, its window, the effective samples and R-hat."""
    counts = (series.window, series.effective_samples)
    return (
        tau_in_words(series.tau_int),
        *("" if number is None else count(number) for number in counts),
        "" if series.r_hat is None else f"{series.r_hat:.3f}",
    )


def exact(value: float | None, beside: Estimate | None = None) -> str:
    """With enough digits that its rounding cannot pass for an error in the estimate beside it.

    >>> exact(1.0040121), exact(1.0040121, Estimate(1.00402, 0.00003))
    ('exact 1.004', 'exact 1.00401')
    >>> on_a_tree = Estimate.exactly(-0.29126638701234)
    >>> readout(on_a_tree), exact(on_a_tree.value, on_a_tree)
    ('= −0.291266387', 'exact −0.291266387')
    """
    if value is None:
        return ""
    if beside and beside.stderr is not None and beside.stderr <= _ROUNDING * abs(value):
        return f"exact {estimate(Estimate.exactly(value))}"
    digits = 5
    if value and beside and beside.stderr:
        places = math.floor(math.log10(abs(value))) - math.floor(math.log10(beside.stderr))
        digits = min(max(digits, places + 1), 12)
    return f"exact {value:.{digits}g}".replace(" -", " −")


def percent(share: float) -> str:
    """
    >>> percent(0.00718), percent(0.254), percent(0.99996), percent(1)
    ('0.718%', '25.4%', '99.996%', '100%')
    """
    return f"{100 * share:.{_digits_short_of_one(share, 3)}g}%"


def chance(value: float) -> str:
    """Never rounded up to a certainty.

    >>> chance(0.4142), chance(0.9993), chance(1), chance(0.000013)
    ('0.41', '0.9993', '1', '1.3·10⁻⁵')
    """
    if 0 < value < 1e-4:
        return _scientific(math.log10(value))
    return f"{value:.{_digits_short_of_one(value, 2)}g}"


def _digits_short_of_one(share: float, usual: int) -> int:
    nearly_one = 1 - 0.5 * 10**-usual <= share < 1
    return math.ceil(-math.log10(1 - share)) if nearly_one else usual


def _scientific(exponent: float) -> str:
    power = math.floor(exponent + 0.00218)  # 9.95 rounds up to the next power
    return f"{10 ** (exponent - power):.1f}·10{str(power).translate(_SUPERSCRIPT)}"


def model_title(model: Model) -> str:
    return f"{model.graph.name} at β\N{NO-BREAK SPACE}= {model.beta:.6g}"


def shortened(name: str, letters: int) -> str:
    """A name in at most that many letters.

    >>> shortened("Albuquerque", 6), shortened("Austin", 6)
    ('Albuq…', 'Austin')
    """
    return name if len(name) <= max(letters, 1) else f"{name[: max(letters, 1) - 1]}…"
