"""Settings as text. A setting has the same name in a link and as a control, with - for its _."""

import math
import re
from collections.abc import Callable, Collection
from functools import partial

import param

from explorer.choices.camera import Camera, read_camera
from explorer.choices.settings import SLOWEST_SPEED, Settings
from explorer.choices.sweep_form import read_percentage
from kernel.chains import SAMPLERS
from kernel.errors import InputError, quoted
from kernel.graphs import MAX_VERTICES
from kernel.text import (
    beta_or_temperature,
    is_critical,
    positive_beta,
    positive_temperature,
    proper_fraction,
    real_number,
    small_number,
    whole_number,
)

_MAX_TEXT = 200
_TYPED_CHARACTERS = 12  # a longer number is a reciprocal, most likely

CHOICES = {
    name.replace("_", "-"): name
    for name in Settings.param
    if name not in ("name", "playing", "editing")
}


def read_choice(name: str, text: str) -> object:
    parameter = Settings.param[name]
    if isinstance(parameter, param.Boolean):
        return read_switch(text)
    if isinstance(parameter, param.Selector):
        return one_of(parameter.objects, text)
    return text[:_MAX_TEXT] if isinstance(parameter, param.String) else _READERS[name](text)


def choice_text(value: object) -> str:
    """
    >>> [choice_text(value) for value in (True, None, 40.0, math.inf, ("worm", "wolff"))]
    ['1', '', '40', 'max', 'worm,wolff']
    """
    match value:
        case None:
            return ""
        case bool():
            return str(int(value))
        case float():
            return "max" if value == math.inf else repr(value).removesuffix(".0")
        case tuple() if not isinstance(value, Camera):
            return ",".join(value)
    return str(value)


def read_switch(text: str) -> bool:
    return bool(whole_number(text, "A switch", high=1))


def one_of(names: Collection[str], text: str) -> str:
    if text not in names:
        raise InputError(f"{quoted(text)} is not one of {', '.join(names)}.")
    return text


def read_beta(text: str) -> float | None:
    """None is the critical point.

    >>> read_beta("0,4"), read_beta("T=2"), read_temperature("2"), read_temperature("critical")
    (0.4, 0.5, 0.5, None)
    """
    return _number_or_critical(beta_or_temperature(text, None))


def read_temperature(text: str) -> float | None:
    """As a β."""
    return _number_or_critical(beta_or_temperature(None, text))


def beta_and_temperature(beta: float, typed: bool) -> tuple[str, str]:
    """If one of them was typed, it is the shorter, and comes back whole. The rest is rounded.

    >>> beta_and_temperature(1 / 2.26918, typed=True), beta_and_temperature(0.44068, typed=True)
    (('0.4407', '2.26918'), ('0.44068', '2.269'))
    """
    whole, rounded = ([f"{n:.{digits}g}" for n in (beta, 1 / beta)] for digits in (15, 4))
    if not typed:
        return rounded[0], rounded[1]
    by_temperature = len(whole[1]) <= _TYPED_CHARACTERS < len(whole[0])
    return (rounded[0], whole[1]) if by_temperature else (whole[0], rounded[1])


def _number_or_critical(beta: object) -> float | None:
    return None if is_critical(beta) else positive_beta(beta)


def _read_speed(text: str) -> float | None:
    if _is_automatic(text):
        return None
    if text.strip().lower() == "max":
        return math.inf
    speed = real_number(text, "The speed")
    if speed < SLOWEST_SPEED:
        raise InputError(f"The speed must be 'max', or at least {SLOWEST_SPEED} steps a second.")
    return speed


def _is_automatic(text: str) -> bool:
    return text.strip().lower() in ("", "auto", "automatic")


def _read_k(text: str) -> int | None:
    return None if _is_automatic(text) else whole_number(text, "k", high=MAX_VERTICES)


def _read_burn_in(text: str) -> int | None:
    return None if _is_automatic(text) else whole_number(text.replace(",", ""), "The burn-in")


def _temperature_if_any(text: str) -> float | None:
    return positive_temperature(text) if text.strip() else None


def _read_samplers(text: str) -> tuple[str, ...]:
    chosen = {one_of(SAMPLERS, name.strip()) for name in text.split(",") if name}
    return tuple(name for name in SAMPLERS if name in chosen)


def _read_edges(text: str) -> tuple[str, ...]:
    edges = tuple(filter(None, text.split(",")))
    for edge in edges:
        if not re.fullmatch(r"[0-9]{1,6}-[0-9]{1,6}", edge):
            raise InputError(f"{quoted(edge)} is not an edge, such as 1-2.")
    return edges


_READERS: dict[str, Callable[[str], object]] = {
    "speed": _read_speed,
    "view": read_camera,
    "epsilon": partial(proper_fraction, name="ε"),
    "delta": partial(proper_fraction, name="δ"),
    "eta": lambda text: proper_fraction(text, "η") if text.strip() else None,
    "k": _read_k,
    "burn_in": _read_burn_in,
    "crowd_step": lambda text: whole_number(text, "The crowd's step") if text.strip() else None,
    "goal": read_percentage,
    "sampler": _read_samplers,
    "proof_i": _read_edges,
    "proof_f": _read_edges,
    "collapse_temperature": _temperature_if_any,
    "collapse_nu": partial(small_number, name="ν"),
    "collapse_ratio": partial(small_number, name="The ratio of exponents"),
    "histogram_size": lambda text: whole_number(text, "The size") if text.strip() else None,
    "histogram_temperature": _temperature_if_any,
    "lesson_step": partial(whole_number, name="The lesson's step", low=1),
}
