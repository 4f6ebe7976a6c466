"""Gather edges between vertices that are named by Python values."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import Attributes
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.source import Source
from kernel.graphs.graph import Limits
from kernel.graphs.simplify import Links, in_order_of_appearance

Array = NDArray[Any]
_LARGEST_EXACT_FLOAT = 2**53


class Edges(Collector):
    """A collector whose ids are the values themselves."""

    def __init__(self, limits: Limits) -> None:
        super().__init__(Source("", b"", limits))

    def add(self, u: object, v: object, attributes: Attributes | None = None) -> None:
        self.edge(label_of(u), label_of(v), attributes=attributes)

    def warn_of_namesakes(self) -> None:
        """One column of numbers and one of their text would split every vertex in two."""
        texts = {label for label in self.ids if isinstance(label, str)}
        others = (str(label) for label in self.ids if texts and not isinstance(label, str))
        if (twin := next((text for text in others if text in texts), None)) is not None:
            self.warn(
                f"{quoted(twin)} names one vertex as text and another as a value. If they are the "
                "same, give all the names one type."
            )


def numbered_edges(ends: Array, limits: Limits) -> Links:
    """What `Edges` would make of an m×2 array of numbers, without a loop in Python."""
    limits.check(0, len(ends))
    names, places = in_order_of_appearance(ends.ravel())
    limits.check(len(names), 0)
    return Links([label_of(name) for name in names.tolist()], places.reshape(-1, 2))


def is_numeric(values: Array) -> bool:
    return values.dtype.kind in "biuf"


def label_of(name: Any) -> Any:
    """NumPy's scalars and whole floats become the plain values that people look up."""
    if type(name) in (int, str):
        return name
    name = _part(name)
    missing = name is None or type(name).__name__ in ("NAType", "NaTType")
    if missing or (isinstance(name, float) and math.isnan(name)):
        raise InputError(f"An edge's end is missing: it is {quoted(name)}. Leave such rows out.")
    if isinstance(name, float):
        if not name.is_integer() or abs(name) > _LARGEST_EXACT_FLOAT:
            raise InputError(
                f"An edge's end is {name}, which looks like a weight or a coordinate. Put the two "
                "ends first, as integers or as text."
            )
        return int(name)
    return name


def _part(name: Any) -> Hashable:
    if isinstance(name, np.generic | np.ndarray):
        name = name.tolist()
    if isinstance(name, list | tuple):
        return tuple(map(_part, name))
    if not isinstance(name, Hashable):
        raise InputError(f"A {type(name).__name__} cannot name a vertex; got {quoted(name)}.")
    return name
