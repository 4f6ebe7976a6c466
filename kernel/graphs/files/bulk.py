"""The quick way through an edge list that is nothing but numbers. NumPy parses it, piece by piece.

Anything unusual makes it step aside for the reader of rows, which knows the line to name.
"""

import re
from contextlib import suppress

import numpy as np

from kernel.graphs.couplings import Couplings
from kernel.graphs.files.columns import ColumnRoles
from kernel.graphs.files.rows import Table
from kernel.graphs.simplify import Links, in_order_of_appearance
from kernel.machine.arrays import Floats

_NUMERALS = b"0123456789 \t\n.eE+-"
_PADDED = re.compile(rb"0(?<![\d.eE+-]0)\d")  # 007 is a name, and not 7


def read_in_bulk(table: Table, layout: ColumnRoles) -> Links | None:
    if table.delimiter is None or table.sample_is_all:
        return None
    ends, weights, count, couplings = [], [], 0, Couplings()
    for piece in filter(None, map(str.rstrip, table.source.pieces(table.start))):
        block = _parsed(piece + "\n", table.delimiter)
        if block is None or block.shape[1] != len(table.first.cells) - piece.endswith("{}"):
            return None
        if max(layout[:2]) >= block.shape[1] or block.shape[1] > len(layout.names):
            return None
        pairs = block[:, layout[:2]]
        if not (pairs.min() >= 0 and pairs.max() < 2**53 and np.all(pairs == np.floor(pairs))):
            return None
        table.source.limits.check(0, count := count + len(block))
        ends.append(pairs.astype(np.int64))
        columns = enumerate(zip(layout.names, block.T, strict=False))
        others = [column for at, column in columns if at not in layout[:2] and column[0]]
        weights.append(couplings.of_columns(others, len(block)))
    numbers, indices = in_order_of_appearance(np.concatenate(ends).ravel())
    table.source.limits.check(len(numbers), count)
    table.source.warnings += couplings.warnings()
    labels = list(map(str, numbers.tolist()))
    edges, warnings = indices.reshape(-1, 2), table.source.warnings
    return Links(labels, edges, weights=np.concatenate(weights), warnings=warnings)


def _parsed(piece: str, delimiter: str) -> Floats | None:
    data = piece.replace(f"{delimiter or ' '}{{}}\n", "\n").encode("ascii", "replace")
    if data.translate(None, _NUMERALS + delimiter.encode()) or _PADDED.search(data):
        return None
    lines = data.decode().splitlines()
    # Whole numbers are the quicker to parse, so each column is first taken to be like its top.
    tops = next(filter(str.strip, lines), "").split(delimiter or None)
    for kinds in (["i8" if top.isdigit() else "f8" for top in tops], ["f8"] * len(tops)):
        with suppress(ValueError, TypeError):
            block = np.loadtxt(lines, ",".join(kinds) + ",", None, delimiter or None, ndmin=1)
            return np.column_stack([block[name] for name in block.dtype.names or ()])
    return None
