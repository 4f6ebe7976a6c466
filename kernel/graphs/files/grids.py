"""Rows of numbers with no header: edges, or edges on their side, or each site's neighbours.

Files, JSON and arrays share one rule. The reading that makes the soundest graph is taken, and one
that does as well is named.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from kernel.graphs.files.names import as_whole
from kernel.graphs.graph import Limits
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links, each_edge_once
from kernel.machine.arrays import Integers

Rows = Sequence[Sequence[str]]

SAMPLE = 2000
MOST_NEIGHBOURS = 32
ON_ITS_SIDE = "Each column was read as an edge, as the rows are too long to be edges."
_NONE = -1
_SIDES = (0, 1), (1, 2)


def sample_of(rows: Sequence[Sequence[object]]) -> Rows:
    return [list(map(str, row[:SAMPLE])) for row in rows[:SAMPLE]]


def flaws(rows: Rows, ends: tuple[int, int] = (0, 1), whole: bool = True) -> int:
    """Loops, repeats and extra components, which a wrong choice of columns tends to make."""
    pairs = [[as_whole(cells[at]) for at in ends] for cells in rows if len(cells) > max(ends)]
    arcs = {(u, v) for u, v in pairs if u != v}
    distinct = set(map(frozenset, arcs))
    components = DisjointSet({name for pair in pairs for name in pair})
    for arc in arcs:
        components.merge(*arc)
    listed = len(arcs) if len(arcs) == 2 * len(distinct) else len(distinct)
    return len(rows) - listed + whole * int(components.n_subsets - 1)


def is_on_its_side(rows: Rows) -> bool:
    """Whether each column is an edge, as in PyTorch's edge_index."""
    return _transposes(rows) and len(rows[0]) > 3 + (len(rows) == 3 and not flaws(rows))


def rivals(rows: Rows, remedy: str = "remove the first column") -> Iterator[str]:
    """The other readings of what was taken for edges in its first two columns."""
    if _transposes(rows) and (len(rows) < len(rows[0]) or flaws(rows)):
        yield "Each row was read as an edge. If each column is one, transpose the table."
    if not rows or not all(len(cells) > 2 and as_whole(cells[2]).isdigit() for cells in rows):
        return
    whole, first = len(rows) < SAMPLE, [as_whole(cells[0]) for cells in rows]
    tags, third = len(set(first)), {as_whole(cells[2]) for cells in rows}
    taken, shifted = (flaws(rows, ends, whole) + whole * _gaps(rows, ends) for ends in _SIDES)
    # In a tie, the first column loses if it is like an index, or like two types in no order.
    is_tag = tags == len(rows) or (tags == 2 and first != sorted(first))
    is_sounder = 2 * shifted < taken or (is_tag and shifted <= taken)
    # A part of a graph can be a star, with few flaws, whatever its third column is.
    if is_sounder and third != {"1"} and (whole or 2 * len(third) > tags):
        if any(map(_is_negative, first)):
            remedy = "move the first column to the end, as its negative numbers may be couplings"
        yield (
            "Columns 1 and 2 were taken for the ends of the edges, though 2 and 3 make as sound a "
            f"graph. If those are the ends, {remedy}."
        )


def misplaced_ends(rows: Rows, ends: tuple[int, int], columns: Sequence[int]) -> str | None:
    """Coordinates, directions and types make loops if taken for ends, and name few vertices."""
    width = min(map(len, rows), default=0)
    cells = {
        at: [as_whole(row[at]) for row in rows]
        for at in (*ends, *columns[:MOST_NEIGHBOURS])
        if at < width
    }

    def loops(u: int, v: int) -> bool:
        return any(map(str.__eq__, cells[u], cells[v]))

    if max(ends) >= width or not loops(*ends):
        return None
    names = {at: {int(c) for c in cells[at] if c.isdecimal() and len(c) < 20} for at in cells}
    few = max(2 * min(len(set(cells[at])) for at in ends), 4)
    for u, v in combinations(sorted(cells), 2):
        shared = names[u] & names[v]
        # Vertices are numbered closely, unlike times.
        if len(shared) > few and max(shared) <= 2 * len(shared) and not loops(u, v):
            signed = [at + 1 for at in cells if any(map(_is_negative, cells[at]))]
            return (
                f"Columns {ends[0] + 1} and {ends[1] + 1} make loops as the ends of edges, and "
                f"columns {u + 1} and {v + 1} look more like vertices. Keep only an edge's ends "
                "and then any coupling, or a site and all its neighbours."
            ) + "".join(
                f" Column {at} has negative numbers, as couplings may." for at in signed[:1]
            )
    return None


def read_neighbours(rows: Iterable[Sequence[object]], limits: Limits) -> Links | None:
    """If row i lists the neighbours of site i, perhaps after i itself."""
    cells, widths = array("d"), array("i")
    for row in rows:
        values = [-1 if cell == "" else number(cell) for cell in row[: MOST_NEIGHBOURS + 1]]
        if len(row) > MOST_NEIGHBOURS or any(v is None or v % 1 for v in values):
            return None
        if len(widths) == SAMPLE and not _neighbours(cells, widths, whole=False):
            return None
        cells.extend(values)  # type: ignore[arg-type]
        widths.append(len(row))
        limits.check(len(widths) * (len(widths) > SAMPLE), 0)
    if links := _neighbours(cells, widths, whole=True):
        limits.check(0, len(links.ends))
    return links


def _neighbours(cells: Sequence[float], widths: Sequence[int], whole: bool) -> Links | None:
    grid = np.full((len(widths), max([1, *widths])), np.nan)
    grid[np.arange(grid.shape[1]) < np.array(widths)[:, None]] = cells
    n = len(grid)
    if n < 3 + (len(set(widths)) == 1):
        return None
    # Failing -1, a boundary may be `marked` by the site itself, or by a ghost after the last site.
    # A few edges, or a square matrix, could pass for that by chance.
    for marked, first in product((False, True)[: 1 + (n > max(grid.shape[1], 8))], (0, 1)):
        sites = grid[:, int(np.array_equal(grid[:, 0], np.arange(n) + first)) :] - first
        if marked:
            marks = (sites == n) | (sites == np.arange(n)[:, None])
            if np.any(2 * marks.sum(axis=0) >= n):
                continue
            sites[marks] = _NONE
        if np.any(sites < -1 - first) or (whole and np.any(sites >= n)):
            continue
        table = np.where((sites >= 0) & (sites < n), sites, _NONE).astype(np.int64)
        u, v = np.nonzero(table != _NONE)[0], table[table != _NONE]
        if np.any(u == v) or len(u) < (n if whole else 4):
            continue
        is_mutual = np.array_equal(np.sort(u * n + v), np.sort(v * n + u))
        if (is_mutual and len(u) >= whole * (2 * n - 2)) or _are_steps(table):
            said = f"Each row was read as the neighbours of one site, numbered from {first}."
            said += f" The site itself, or {first + n}, was taken for no neighbour." * marked
            doubts = [said] * (marked or not is_mutual or set(widths) in ({2}, {3}))
            labels = [str(first + site) for site in range(n)]
            return each_edge_once(Links(labels, np.column_stack((u, v)), warnings=doubts))
    return None


def _are_steps(table: Integers) -> bool:
    """Whether each column is a step along a lattice: one to one, and the same in either order."""
    n, width = table.shape
    if n < 6 or width < 2 or np.any(table[:, 0] == table[:, 1], where=table[:, 0] != _NONE):
        return False
    steps = np.vstack((table, np.full(width, _NONE))).T  # from no site, a step leads to none
    for step in steps:
        if 3 * len(taken := step[step != _NONE]) < n or len(np.unique(taken)) < len(taken):
            return False
    corners = ((a[b], b[a]) for a, b in combinations(steps, 2))
    met = np.concatenate([(ab == ba)[(ab != _NONE) & (ba != _NONE)] for ab, ba in corners])
    # Edges in the order of a walk round a ring would pass for steps of one and of two.
    is_walk = width == 2 and np.array_equal(table[1:, 0], table[:-1, 1])
    return 3 * len(met) >= n and bool(met.all()) and not is_walk


def _transposes(rows: Rows) -> bool:
    if len(rows) not in (2, 3) or len(set(map(len, rows))) > 1:
        return False
    edges = list(zip(*rows, strict=True))
    numbered = all(as_whole(cell).isdigit() for cells in rows[:2] for cell in cells)
    return numbered and flaws(edges) + _gaps(edges, (0, 1)) * (len(edges) < 5) <= len(edges) // 8


def _is_negative(cell: str) -> bool:
    return (number(cell) or 0) < 0


def _gaps(rows: Rows, ends: tuple[int, int]) -> bool:
    """Whether the vertices are anything but 0, 1, 2… or 1, 2, 3…"""
    names = {as_whole(cells[at]) for cells in rows for at in ends}
    return all(names != set(map(str, range(first, first + len(names)))) for first in (0, 1))
