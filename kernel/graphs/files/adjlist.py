"""Adjacency lists: a vertex on each row, followed by its neighbours."""

import re
from collections import Counter
from collections.abc import Sequence

from kernel.graphs.files.collector import Collector, number
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.simplify import Links

_WITH_COLON = re.compile(r"([^:]+):(?:\s+|$)(.*)")


def read_adjacency(table: Table, _sample: Sequence[Row]) -> Links:
    found = Collector(table.source)
    for _, cells in table.rows():
        if with_colon := _WITH_COLON.fullmatch(cells[0]):
            cells = [*with_colon.groups(), *cells[1:]]
        vertex, *neighbours = [name for cell in cells if (name := cell.strip(" ,[]"))] or cells
        found.vertex(vertex)
        for neighbour in neighbours:
            if neighbour != ":":
                found.edge(vertex, neighbour)
    return found.links()


def has_colons(sample: Sequence[Row]) -> bool:
    """As in "a: b c"."""
    return all(_WITH_COLON.fullmatch(cells[0]) or cells[1:2] == [":"] for _, cells in sample)


def looks_like_adjacency(sample: Sequence[Row]) -> bool:
    """No vertex starts two rows, and the later cells are vertices rather than weights."""
    starts = {cells[0]: cells[1:] for _, cells in sample}
    widths = Counter(len(cells) for _, cells in sample)
    later = [cell for _, cells in sample for cell in cells[2:]]
    if len(starts) < len(sample) or not later:
        return False
    if any(len(set(cells)) < len(cells) for _, cells in sample):
        return False
    if len(widths) == 1:
        listed = [(u, v) for u, others in starts.items() for v in others if v in starts]
        return 2 * len(listed) > len(later) and all(u in starts[v] for u, v in listed)
    named = any(number(name) is None for name in starts)
    return all(number(cell) is None if named else cell.isdigit() for cell in later)
