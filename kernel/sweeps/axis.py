"""The values of β, or of the temperature, that a sweep visits."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.machine.arrays import Floats
from kernel.text.inputs import is_critical, positive_beta, positive_temperature, whole_number

MAX_VALUES = 10_000
_READERS = {"beta": positive_beta, "temperature": positive_temperature}
_SYMBOLS = {"beta": "β", "temperature": "T"}
_EXAMPLES = {"beta": "0.3:0.6:13", "temperature": "2:2.6:13"}


class Axis(NamedTuple):
    """Rising values of a `variable`, which is "beta" or "temperature", and a key of each row."""

    first: float
    last: float
    length: int
    variable: str = "beta"
    uneven: tuple[float, ...] = ()  # all the values, unless they are evenly spaced

    def __str__(self) -> str:
        return " ".join(map(str, self.uneven)) or f"{self.first}:{self.last}:{self.length}"

    @property
    def symbol(self) -> str:
        return _SYMBOLS[self.variable]

    def values(self) -> list[float]:
        inner = np.linspace(self.first, self.last, self.length)[1:-1]
        return list(self.uneven) or [self.first, *map(_rounded, inner), self.last][: self.length]

    def betas(self) -> list[float]:
        """In the order of `values`."""
        return [value if self.variable == "beta" else 1 / value for value in self.values()]

    def fine_betas(self, count: int) -> Floats:
        """About so many, rising, with as many in each interval as in any other."""
        last = self.length - 1
        places = np.linspace(0, last, min(last * -(-count // max(last, 1)), 2 * count) + 1)
        return np.interp(places, np.arange(self.length), sorted(self.betas()))

    def in_beta(self) -> "Axis":
        return self if self.variable == "beta" else _axis_through(sorted(self.betas()), "beta")


def read_axis(beta: object = None, temperature: object = None) -> Axis | None:
    """Read FROM:TO:COUNT, a number or a sequence. None stands for each graph's critical point.

    >>> read_axis("0.3:0.5:5").values(), read_axis(0.4).values(), read_axis("critical")
    ([0.3, 0.35, 0.4, 0.45, 0.5], [0.4], None)
    >>> str(read_axis(temperature=np.linspace(2, 2.6, 15))), read_axis(temperature=[4, 2]).betas()
    ('2.0:2.6:15', [0.5, 0.25])
    """
    if (beta is None) == (temperature is None):
        raise InputError(f"Give either --beta or --temperature{', not both' * (beta is not None)}.")
    variable, given = ("beta", beta) if temperature is None else ("temperature", temperature)
    if is_critical(given):
        return None
    if isinstance(given, str | bytes) or not np.iterable(given):
        return _read_range(given, variable)
    assert isinstance(given, Iterable)
    values = sorted({_rounded(_READERS[variable](value)) for value in given})
    if not 0 < len(values) <= MAX_VALUES:
        count = f"from 1 to {MAX_VALUES:,} values of {_SYMBOLS[variable]}"
        raise InputError(f"A sweep takes {count}, not {len(values):,}.")
    return _axis_through(values, variable)


def _read_range(text: object, variable: str) -> Axis:
    bare, labels = re.subn(r"\bt\s*=", "", str(text).strip().lower())
    variable = "temperature" if labels else variable
    parts, symbol = bare.split(":"), _SYMBOLS[variable]
    if len(parts) == 1:
        if re.fullmatch(r"0*[1-9]\d*,[1-9]\d*", parts[0]):
            raise InputError(
                f"{quoted(text)} could be one {symbol} or two. Write one with a decimal point, "
                "or several as FROM:TO:COUNT."
            )
        parts = [parts[0], parts[0], "1"]
    if len(parts) != 3:
        raise InputError(
            f"A range of {symbol} is FROM:TO:COUNT, such as {_EXAMPLES[variable]}; "
            f"got {quoted(text)}."
        )
    first, last = map(_READERS[variable], parts[:2])
    length = whole_number(parts[2], f"The COUNT of a range of {symbol}", high=MAX_VALUES)
    subject, axis = f"The range of {symbol} {quoted(text)}", Axis(first, last, length, variable)
    if length == 0 or last < first:
        raise InputError(
            f"{subject} is empty: {'FROM is above TO' if length else 'its COUNT is 0'}."
        )
    if length == 1 and first != last:
        raise InputError(f"{subject} needs a COUNT of 2 or more.")
    if len(set(axis.betas())) < length:
        raise InputError(f"{subject} is too narrow for {length:,} values.")
    return axis


def _axis_through(values: list[float], variable: str) -> Axis:
    even = Axis(values[0], values[-1], len(values), variable)
    return even if even.values() == values else even._replace(uneven=tuple(values))


def _rounded(value: float) -> float:
    """So that a range through 0.35 does not hold 0.35000000000000003."""
    return float(f"{value:.15g}")
