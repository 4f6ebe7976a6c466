"""Checks on the numbers that people give us."""

import math
import numbers
import re
import secrets
from decimal import Decimal, InvalidOperation
from typing import Any

from kernel.errors import InputError, quoted

MAX_STEPS = 10**18
# Below this, 1/x and the sums that it scales would overflow a float.
MIN_BETA = 1e-100
_DECIMAL_COMMA = re.compile(r"[^,.]*,(?! +\d)[^,.]*")
_NAMED = re.compile(r"(?is)\s*(?:(?P<temperature>k?t|temp|temperature)|beta|β)\s*=(?P<value>.*)")


def real_number(value: object, name: str) -> float:
    """Read a finite number, from text or from any numeric type."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {quoted(value)}.") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number}.")
    return number


def with_point(text: str) -> str:
    """Many keyboards type a decimal comma.

    >>> with_point("0,44"), with_point("0.3,0.4")
    ('0.44', '0.3,0.4')
    """
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def small_number(value: object, name: str) -> float:
    """Read a number that never runs to thousands, so that a comma in it is a decimal one."""
    return real_number(with_point(value) if isinstance(value, str) else value, name)


def whole_number(value: object, name: str, low: int = 0, high: int = MAX_STEPS) -> int:
    """Read an integer between two limits. Forms such as ``1e8`` and ``1_000`` are accepted.

    >>> whole_number("2.5e3", "steps")
    2500
    """
    try:
        exact = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        number = Decimal(int(value)) if exact else Decimal(str(value))  # type: ignore[call-overload]
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or number != number.to_integral_value():
        raise InputError(f"{name} must be a whole number, not {quoted(value)}.")
    if number < low:
        raise InputError(f"{name} must be at least {low:,}, not {number:.20g}.")
    if number > high:
        raise InputError(f"{name} must be at most {high:,}, not {number:.20g}.")
    return int(number)


def proper_fraction(value: object, name: str) -> float:
    """Read a number strictly between 0 and 1."""
    number = small_number(value, name)
    if not 0 < number < 1:
        raise InputError(f"{name} must be between 0 and 1, not {number:g}.")
    return number


def positive_beta(value: object) -> float:
    """Read an inverse temperature."""
    beta = small_number(value, "β (beta)")
    if beta <= 0:
        raise InputError(f"β (beta) must be positive, not {beta:g}.")
    if beta < MIN_BETA:
        raise InputError(f"β (beta) must be at least {MIN_BETA:g}, not {beta:g}.")
    return beta


def is_critical(value: object) -> bool:
    return isinstance(value, str) and value.strip().lower() == "critical"


def beta_or_temperature(beta: object, temperature: object, required: bool = True) -> Any:
    """Whichever was given, as a β. It may be the word "critical", and text may say which it is.

    >>> beta_or_temperature(None, "2,5"), beta_or_temperature(0.3, None)
    (0.4, 0.3)
    >>> beta_or_temperature("T = 2", None), beta_or_temperature(None, "β=0.3")
    (0.5, '0.3')
    """
    if beta is not None and temperature is not None:
        raise InputError("Give either --beta or --temperature, not both.")
    given, inverse = (beta, False) if temperature is None else (temperature, True)
    if given is None and required:
        raise InputError("Give either --beta or --temperature.")
    if isinstance(given, str) and (named := _NAMED.fullmatch(given)):
        given, inverse = named["value"].strip(), bool(named["temperature"])
    return 1 / positive_temperature(given) if inverse and not is_critical(given) else given


def positive_temperature(value: object) -> float:
    temperature = small_number(value, "The temperature")
    if temperature <= 0:
        raise InputError(f"The temperature must be positive, not {temperature:g}.")
    if not MIN_BETA <= temperature <= 1 / MIN_BETA:
        limits = f"{MIN_BETA:g} and {1 / MIN_BETA:g}"
        raise InputError(f"The temperature must be between {limits}, not {temperature:g}.")
    return temperature


def temperature_at(beta: float) -> float:
    """Rounded, so that a temperature comes back as it was typed.

    >>> 1 / (1 / 1.46) == 1.46, temperature_at(1 / 1.46)
    (False, 1.46)
    """
    return float(f"{1 / beta:.15g}")


def seed_or_fresh(value: object, name: str = "seed") -> int:
    """Read a seed, or draw a fresh one for ``None``."""
    return secrets.randbits(32) if value is None else whole_number(value, name, high=2**128)
