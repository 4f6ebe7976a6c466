"""The quick way through an edge list that is nothing but numbers. NumPy parses it, piece by piece.

Anything unusual makes it step aside for the reader of rows, which knows the line to name.
"""

import io
import re
from collections.abc import Iterator

import numpy as np

from kernel.graphs.couplings import Couplings, is_coupling
from kernel.graphs.files.columns import Layout
from kernel.graphs.files.rows import Table
from kernel.graphs.simplify import Links
from kernel.machine.arrays import Floats, Integers

_PIECE = 2**20
_DIGITS = b"0123456789 \t\n"
_DECIMALS = b".eE+-"
_PADDED = re.compile(rb"0(?<![\d.eE+-]0)\d")  # 007 is a name, and not 7


def read_in_bulk(table: Table, layout: Layout) -> Links | None:
    if table.delimiter is None or table.sample_is_all:
        return None
    ends, weights, count, couplings = [], [], 0, Couplings()
    for piece in _pieces(table.source.text, table.start):
        block = _parsed(piece, table.delimiter)
        if block is None or block.shape[1] != len(table.first.cells) - piece.endswith("{}\n"):
            return None
        if max(layout[:2]) >= block.shape[1] or block.shape[1] > len(layout.names):
            return None
        pairs = block[:, layout[:2]]
        if not np.all((pairs >= 0) & (pairs < 2**53) & (pairs == np.floor(pairs))):
            return None
        table.source.limits.check(0, count := count + len(block))
        ends.append(pairs.astype(np.int64))
        weights.append(_couplings(block, layout, couplings))
    numbers, indices = _in_order_of_appearance(np.concatenate(ends).ravel())
    table.source.limits.check(len(numbers), count)
    table.source.warnings += couplings.warnings()
    labels = list(map(str, numbers.tolist()))
    return Links(
        labels,
        indices.reshape(-1, 2),
        None,
        np.concatenate(weights),
        warnings=table.source.warnings,
    )


def _pieces(text: str, start: int) -> Iterator[str]:
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        if piece := text[start:end].rstrip():
            yield piece + "\n"
        start = end


def _parsed(piece: str, delimiter: str) -> Floats | None:
    data = piece.replace(f"{delimiter or ' '}{{}}\n", "\n").encode("ascii", "replace")
    rest = data.translate(None, _DIGITS + delimiter.encode())
    if rest.translate(None, _DECIMALS) or _PADDED.search(data):
        return None
    try:
        text, kind = io.StringIO(data.decode()), float if rest else np.int64
        return np.loadtxt(text, kind, delimiter=delimiter or None, ndmin=2)
    except ValueError:
        return None


def _couplings(block: Floats, layout: Layout, couplings: Couplings) -> Floats:
    """Each column's extremes stand for it, in finding which is the coupling."""
    others = [at for at in range(block.shape[1]) if at not in layout[:2] and layout.names[at]]
    least = couplings.of((layout.names[at], block[:, at].min()) for at in others)
    chosen = (at for at in others if is_coupling(layout.names[at]) and block[:, at].min() == least)
    place = next(chosen, None)
    return np.full(len(block), np.nan) if place is None else block[:, place].astype(float)


def _in_order_of_appearance(values: Integers) -> tuple[Integers, Integers]:
    """The distinct values, and the place of each value among them."""
    known, codes = np.arange(values.max() + 1 if values.max() < 4 * len(values) else 0), values
    if not len(known):
        known, codes = np.unique(values, return_inverse=True)
    first = np.full(len(known), len(values))
    np.minimum.at(first, codes, np.arange(len(values)))
    order = codes[np.sort(first[first < len(values)])]
    first[order] = np.arange(len(order))
    return known[order], first[codes]
