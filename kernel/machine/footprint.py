"""Weigh the arrays that an object holds."""

from collections.abc import Iterator
from typing import Any

import numpy as np


def array_bytes(holder: object, shared: object = None) -> int:
    """Return the bytes of the arrays that `holder` keeps alive, and that `shared` does not.

    >>> table = np.zeros(100)
    >>> array_bytes([table, table[:50], {"state": np.zeros(10, bool)}], shared=table)
    10
    """
    seen: dict[int, object] = {}
    sum(_sizes(shared, seen))
    return sum(_sizes(holder, seen))


def _sizes(holder: Any, seen: dict[int, object]) -> Iterator[int]:
    if id(holder) in seen or isinstance(holder, str | int):  # a graph may have millions of names
        return
    seen[id(holder)] = holder
    if isinstance(holder, np.ndarray):
        yield from [holder.nbytes] if holder.base is None else _sizes(holder.base, seen)
    elif isinstance(holder, list | tuple | dict):
        for part in list(holder.values()) if isinstance(holder, dict) else holder:
            yield from _sizes(part, seen)
    elif type(holder).__module__.startswith("kernel."):
        yield from _sizes(getattr(holder, "__dict__", None), seen)
