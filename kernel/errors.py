"""The errors that bad input raises."""

import math


class InputError(ValueError):
    """The input cannot be used. The message names the cause, and is fit to show to a user."""


class TooLargeError(InputError):
    """A calculation is past one of its limits. The message says which, and by how much."""


def magnitude(count: float) -> str:
    """A count for a message, even an integer too large for a float.

    >>> magnitude(61952), magnitude(2**4000)
    ('61,952', '1.3e1204')
    """
    if count < 10**9:
        return f"{count:,.0f}"
    power = math.floor(math.log10(count) + 0.00218)  # 9.95 rounds up to the next power
    return f"{10 ** (math.log10(count) - power):.1f}e{power}"


def quoted(text: object, limit: int = 60) -> str:
    """Quote a user's text for a message: shortened, and with control characters escaped."""
    shown = str(text)
    return repr(shown if len(shown) <= limit else shown[:limit] + "…")
