"""The form of the sweep that finds a critical point. A field that is empty has its default."""

from collections.abc import Sequence
from typing import NamedTuple

from explorer.choices.sweep_form import read_fraction, read_range, read_specs
from kernel import InputError
from kernel.text import positive_temperature

FIELDS = ("critical_sizes", "critical_from", "critical_to", "critical_count", "critical_error")
# Each range holds the family's critical temperature, off its middle.
CRITICAL_FAMILIES = {
    "square": ("8 16 32 64", "2.0", "2.6", "15", "1"),
    "cubic": ("4 6 8 12", "4.2", "4.9", "15", "1"),
    "grid": ("8 16 32", "1.8", "2.85", "15", "1"),
    "triangular": ("8 16 32", "3.3", "4.14", "15", "1"),
    "honeycomb": ("6 12 24", "1.35", "1.77", "15", "1"),
    "regular": ("64 256 1024", "1.4", "2.45", "15", "1"),
}
UNCOLLAPSED = {
    "collapse_temperature": None,
    "collapse_nu": 2.0,
    "collapse_ratio": 0.0,
    "collapse_fit": False,
}
FRESH = {
    **dict.fromkeys(FIELDS, ""),
    **{name: value for name, value in UNCOLLAPSED.items() if name != "collapse_fit"},
    **dict.fromkeys(("histogram_size", "histogram_temperature")),
}
"""The settings that follow a change of family. A collapse that was fitted is fitted again."""


class CriticalRequest(NamedTuple):
    """The sweep that the form asks for."""

    specs: tuple[str, ...]
    temperatures: str
    algorithm: str
    rel_error: float
    seed: int


def filled_in(family: str, texts: Sequence[str]) -> list[str]:
    return [text or usual for text, usual in zip(texts, CRITICAL_FAMILIES[family], strict=True)]


def read_form(family: str, texts: Sequence[str], algorithm: str, seed: int) -> CriticalRequest:
    """`texts` are those of the FIELDS."""
    sizes, first, last, count, error = filled_in(family, texts)
    specs, (low, high) = read_specs(family, sizes), map(positive_temperature, (first, last))
    if low > high:
        raise InputError(
            f"The lowest temperature, {low:g}, is above the highest, {high:g}. "
            "To move the whole range, change its other end first."
        )
    temperatures = read_range(str(low), str(high), count, "temperature")
    return CriticalRequest(tuple(specs), temperatures, algorithm, read_fraction(error), seed)
