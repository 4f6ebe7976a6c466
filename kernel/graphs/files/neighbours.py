"""A dict of each vertex's neighbours, whether it comes from JSON, from a print or from Python."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import Attributes, data_in
from kernel.graphs.files.collector import Collector
from kernel.graphs.simplify import Links, each_edge_once

NUMBER = (Real, np.bool_)


def lists_edges(source: Mapping[Any, Any]) -> bool:
    """As in {(u, v): coupling} or {(u, v): attributes}."""
    return all(
        isinstance(key, tuple)
        and len(key) == 2
        and (isinstance(value, NUMBER) or _is_attributes(value))
        for key, value in source.items()
    )


def read_dict(
    found: Collector, source: Mapping[Any, Any], name: Callable[[Any], Any], of_edges: bool = False
) -> Links:
    """A neighbour may come with a coupling or with attributes. `name` makes a vertex's id."""
    if of_edges:
        for (u, v), value in source.items():
            found.edge(name(u), name(v), attributes=_attributes(value))
        return found.links()
    for vertex in source:
        found.declare(name(vertex))
    tuple_names = any(isinstance(vertex, tuple) for vertex in source)
    for vertex, neighbours in source.items():
        if isinstance(neighbours, str | bytes) or not isinstance(neighbours, Iterable):
            raise InputError(
                f"A dict gives a list of neighbours for each vertex, but for {quoted(vertex)} it "
                f"gives {quoted(neighbours)}. If each item is an edge, pass its items()."
            )
        u, keyed = name(vertex), isinstance(neighbours, Mapping)
        for entry in neighbours.items() if isinstance(neighbours, Mapping) else neighbours:
            paired = isinstance(entry, tuple | list) and len(entry) == 2
            valued = paired and isinstance(entry[1], (*NUMBER, Mapping))
            valued = valued and (isinstance(entry[1], Mapping) or name(entry) not in found.declared)
            if not (keyed or (valued and (not tuple_names or isinstance(entry[0], tuple)))):
                found.edge(u, name(entry))
            elif isinstance(value := entry[1], float | np.floating) and not math.isfinite(value):
                pair = f"{quoted(vertex)} and {quoted(entry[0])}"
                raise InputError(f"The dict gives {value} for {pair}. Put 0 for no edge.")
            elif not isinstance(value, NUMBER) or value:  # as in a matrix, 0 is no edge
                found.edge(u, name(entry[0]), attributes=_attributes(value))
    return each_edge_once(found.links())


def _is_attributes(value: object) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(name, str) and not isinstance(value[name], Mapping) for name in value
    )


def _attributes(value: object) -> Attributes:
    return data_in(value) if isinstance(value, Mapping) else (("weight", value),)
