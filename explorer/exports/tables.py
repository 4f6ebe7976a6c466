"""What a plot shows, as columns and as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain

from kernel import Estimate
from kernel.graphs import spreadsheet_text

Table = Mapping[str, Iterable[object]]
# A column, as in a sweep's file, because CSV readers do not agree on comments.
_FORMAT = "ising-worm-explorer plot 1"
_LONGEST_INTEGER = 10**600  # Python may refuse to write a longer one


def estimate_columns(estimates: Sequence[Estimate]) -> dict[str, list[float | None]]:
    parts = ("value", "stderr", "low", "high")
    return {part: [getattr(estimate, part) for estimate in estimates] for part in parts}


def stacked(heading: str, tables: Mapping[str, Mapping[str, Sequence[object]]]) -> Table:
    """Tables with the same columns, one under another, with their names in a first column.

    >>> stacked("curve", {"a": {"x": [1, 2]}, "b": {"x": [3]}})
    {'curve': ['a', 'a', 'b'], 'x': [1, 2, 3]}
    """
    columns = list(next(iter(tables.values()), ()))
    names: list[object] = [name for name, table in tables.items() for _ in table[columns[0]]]
    return {heading: names} | {
        column: list(chain.from_iterable(table[column] for table in tables.values()))
        for column in columns
    }


def csv_text(table: Table, source: str = "") -> str:
    """A `source`, which says whose numbers they are, becomes a column."""
    constants = ({"source": source} if source else {}) | {"format": _FORMAT}
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow([*table, *constants])
    rows = zip(*table.values(), strict=True)
    writer.writerows([*map(_cell, row), *constants.values()] for row in rows)
    return out.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_text(value)
    if isinstance(value, int) and value > _LONGEST_INTEGER:
        return f"{Decimal(value):.15e}"
    return None if isinstance(value, float) and math.isnan(value) else value
