"""The sweep's form: the families on offer, their defaults, and the reading of its fields."""

import re
from typing import NamedTuple

from kernel.chains import SAMPLERS
from kernel.errors import InputError
from kernel.sweeps import read_axis
from kernel.text import AUTO, small_number, whole_number

SWEEP_SAMPLERS = (AUTO, *SAMPLERS)
_MAX_SIZES, _MAX_BETAS = 8, 100


class _Family(NamedTuple):
    """A spec with a gap for the size, and defaults that suit a lecture's patience."""

    label: str
    spec: str
    sizes: str
    betas: tuple[str, str]
    critical_sizes: str


SWEEP_FAMILIES = {
    "square": _Family("square torus", "torus:{0}", "4 8 16 32", ("0.3", "0.6"), "6 8 12 16 24 32"),
    "cubic": _Family("cubic torus", "torus:{0}x{0}x{0}", "4 6 8", ("0.15", "0.3"), "4 6 8 12"),
    "grid": _Family("open grid", "grid:{0}", "4 8 16", ("0.3", "0.7"), "8 12 16 24 32"),
    "triangular": _Family("triangular", "triangular:{0}", "4 8 16", ("0.18", "0.38"), "6 8 12 24"),
    "honeycomb": _Family("honeycomb", "honeycomb:{0}", "4 8 16", ("0.45", "0.9"), "4 6 8 12 16"),
    "complete": _Family("complete", "complete:{0}", "8 16 32", ("0.01", "0.25"), "16 32 64 128"),
    "regular": _Family("3-regular", "regular:3,{0}", "16 64 256", ("0.3", "0.9"), "32 64 128 256"),
}
# A crowd costs far more than one estimate.
_MIXING_SIZES = {
    "square": "4 6 8 12 16",
    "cubic": "3 4 5 6",
    "grid": "4 6 8 12 16",
    "triangular": "4 6 8 12",
    "honeycomb": "3 4 6 8 12",
    "complete": "8 12 16 24 32",
    "regular": "32 64 128 256",
}


def sweep_defaults(family: str, mode: str) -> dict[str, str]:
    """The settings that follow a change of family or mode."""
    chosen, critical = SWEEP_FAMILIES[family], mode == "critical"
    sizes = {
        "beta": chosen.sizes,
        "critical": chosen.critical_sizes,
        "mixing": _MIXING_SIZES[family],
    }
    return {
        "sweep_sizes": sizes[mode],
        "sweep_from": chosen.betas[0],
        "sweep_to": chosen.betas[1],
        "sweep_error": "0.7" if critical else "2",
    }


def read_specs(family: str, sizes: str) -> list[str]:
    words = re.findall(r"[^\s,;]+", sizes)
    if not 0 < len(words) <= _MAX_SIZES:
        raise InputError(f"Give from 1 to {_MAX_SIZES} sizes, such as 8 16 32.")
    numbers = sorted({whole_number(word, "A size", 2) for word in words})
    return [SWEEP_FAMILIES[family].spec.format(size) for size in numbers]


def read_range(first: str, last: str, count: str, variable: str = "beta") -> str:
    points = whole_number(count, "The number of points", 1, _MAX_BETAS)
    if points == 1 and first.strip() != last.strip():
        raise InputError("A range needs two points or more.")
    axis = read_axis(**{variable: f"{first}:{last}:{points}"})
    if axis and axis.variable != variable:  # as in T=2, where β is asked for
        axis = read_axis(f"{1 / axis.last:.6g}:{1 / axis.first:.6g}:{points}")
    return str(axis)


def read_percentage(text: str) -> float:
    percent = small_number(text.strip(" %±"), "The error")
    if not 0 < percent < 100:
        raise InputError(f"The error must be between 0 and 100%, not {percent:g}%.")
    return percent


def read_fraction(percentage: str) -> float:
    """With the digits that were typed, as a command will show it."""
    return float(f"{read_percentage(percentage) / 100:.12g}")
