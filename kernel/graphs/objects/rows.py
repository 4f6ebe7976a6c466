"""Arrays and lists of rows. Their shape and values must say if they are edges or a matrix."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice, tee
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import Attributes, Couplings, numbered_columns
from kernel.graphs.files import grids
from kernel.graphs.files.neighbours import NUMBER
from kernel.graphs.graph import Limits
from kernel.graphs.numerals import number
from kernel.graphs.objects.edges import Array, Edges, is_numeric, label_of, numbered_edges
from kernel.graphs.objects.matrices import check_entries, read_bipartite, read_matrix
from kernel.graphs.simplify import Links, each_edge_once

_WIDEST_EDGE = 8
_AS_EDGES = "If each row is an edge, use --format edgelist."
_AS_COLUMNS = "If each column is an edge, pass its transpose."
_AS_MATRIX = "If it is an adjacency matrix, use --format matrix."
_AS_BIPARTITE = "If its rows and columns are two kinds of vertex, use --format bipartite."
_AS_NEIGHBOURS = (
    "If row i lists the neighbours of site i, give each bond from both ends, with -1 for none."
)


def read_array(array: Array, format: str | None, limits: Limits, tuples: bool = False) -> Links:
    """A two-dimensional array of numbers. Rows that were `tuples` are likelier to be edges."""
    doubts: list[str] = []
    reading = format
    if reading is None and len(array) > array.shape[1] and (links := as_neighbours(array, limits)):
        return links
    if reading is None:
        reading, doubts = _reading(array, tuples)
    if reading == "adjlist":
        return _read_lists(array, limits)
    if reading == "edgelist":
        links = _array_edges(array, limits)
        if format is None:
            doubts = [*doubts, *_doubts(links, array[: grids.SAMPLE].tolist())]
    else:
        links = (read_bipartite if reading == "bipartite" else read_matrix)(array, limits)
    return replace(links, warnings=[*doubts, *links.warnings])


def read_rows(source: Iterable[Any], format: str | None, limits: Limits) -> Links:
    """Only as many rows as a square matrix would have are held at once."""
    if isinstance(source, Collection):
        limits.check(0, len(source))
    rows: Iterator[Any] = map(_row, source)
    if format == "adjlist":
        return _read_lists(rows, limits)
    ordered = not isinstance(source, set | frozenset)
    if format is None and ordered:
        rows, ahead = tee(rows)
        if links := as_neighbours(ahead, limits):
            return links
        del ahead  # or it would hold every row
    head = list(islice(rows, 1))
    width = len(head[0]) if head else 0
    if format != "edgelist" and head and ordered:
        limits.check(width, 0)
        head += islice(rows, limits.vertices if format == "bipartite" else width)
        few = format or len(head) <= width or width > 3
        if few and (array := _numbers(head, limits)) is not None:
            if format or len(head) <= width:
                return read_array(array, format, limits, isinstance(head[0], tuple))
            raise _neither(f"The rows have {width:,} numbers each, and outnumber them.")
    if format not in (None, "edgelist"):
        raise InputError("A matrix is a list of rows of numbers, all of one length.")
    edges = Edges(limits)
    head += islice(rows, grids.SAMPLE)
    for row in chain(head, rows):
        attributes = _attributes(row, sure=format is not None)
        edges.add(row[0], row[1], attributes)
    links = edges.links()
    return links if format else replace(links, warnings=[*_doubts(links, head), *links.warnings])


def as_neighbours(rows: Iterable[Any], limits: Limits) -> Links | None:
    """As in a file, if row i lists the neighbours of site i."""
    numbers = (
        [cell if isinstance(cell, NUMBER) else None for cell in row[: grids.MOST_NEIGHBOURS + 1]]
        for row in rows
    )
    links = grids.read_neighbours(numbers, limits)
    return links and replace(links, labels=[int(str(label)) for label in links.labels])


def _row(row: Any) -> Any:
    if isinstance(row, tuple | list) or (isinstance(row, np.ndarray) and row.ndim):
        return row
    if isinstance(row, set | frozenset) and len(row) == 2:
        return tuple(sorted(row, key=str))
    if isinstance(row, str | bytes | Mapping | np.ndarray) or not isinstance(row, Collection):
        raise InputError(f"An edge is a pair of vertices, such as (0, 1); got {quoted(row)}.")
    return list(row)


def _numbers(rows: list[Any], limits: Limits) -> Array | None:
    try:
        check_entries((np.count_nonzero(row) for row in rows), len(rows), limits)
        array = np.array([list(row) for row in rows])  # a row may be an array of objects
    except InputError:
        raise
    except (ValueError, TypeError):  # they differ in length, or hold a missing value
        return None
    return array if array.ndim == 2 and is_numeric(array) else None


def _attributes(row: Any, sure: bool) -> Attributes:
    """What follows the ends: nothing, a coupling, or networkx's attributes after any key."""
    if len(row) == 2:
        if isinstance(row[1], list | set | Mapping) and not isinstance(row[0], list):
            raise InputError(
                f"An edge is two vertices; got {quoted(row)}. If each row is a vertex and its "
                "neighbours, pass dict(rows)."
            )
        return ()
    if len(row) in (3, 4) and isinstance(row[-1], Mapping):
        return row[-1].items()
    if len(row) == 3 and (row[2] is None or number(row[2]) is not None):
        return (("weight", row[2]),)
    if len(row) > 2 and sure:
        return numbered_columns(row[2:])
    raise InputError(
        f"An edge is two vertices, and perhaps a coupling; got {quoted(row)}. {_AS_NEIGHBOURS}"
        + " If each row starts with an edge's ends, use --format edgelist." * (len(row) > 2)
    )


def _array_edges(array: Array, limits: Limits) -> Links:
    width = array.shape[1]
    if width < 2:
        raise InputError(f"An edge is two vertices, but the array's rows have {width}.")
    links, couplings = numbered_edges(array[:, :2], limits), Couplings()
    weights = couplings.of_columns(numbered_columns(array.T[2:]), len(array))
    return replace(links, weights=weights, warnings=couplings.warnings())


def _read_lists(rows: Iterable[Any], limits: Limits) -> Links:
    """As in a file, a row is a vertex and then its neighbours."""
    edges = Edges(limits)
    for row in filter(len, rows):
        edges.vertex(label_of(row[0]))
        for neighbour in row[1:]:
            edges.add(row[0], neighbour)
    return each_edge_once(edges.links())


def _reading(array: Array, tuples: bool) -> tuple[str, list[str]]:
    """The format, and any doubt about it."""
    height, width = array.shape
    shape = f"The {height:,}×{width:,} array"
    if height == width:
        return _square(array, tuples, shape)
    if width not in (2, 3):
        raise _neither(f"{shape} is neither square, nor two or three columns of edges.", height)
    if height == 2 and _are_indices(array) and not array[0, 2] == array[1, 2] == 1:
        if not tuples:
            raise InputError(f"{shape} could be two edges or three. {_AS_EDGES} {_AS_COLUMNS}")
        return "edgelist", [f"{shape} was read as two edges with couplings. {_AS_COLUMNS}"]
    if width == 3 and not tuples and not array[:, 2].all():
        return "edgelist", [f"{shape} was read as edges with couplings. {_AS_BIPARTITE}"]
    return "edgelist", []


def _square(array: Array, tuples: bool, shape: str) -> tuple[str, list[str]]:
    """k edges of k numbers each make a square too, but seldom with a matrix's symmetry."""
    k, ends = len(array), array[:, :2]
    if not 2 <= k <= _WIDEST_EDGE or not np.isfinite(ends).all():
        return "matrix", []
    hollow, symmetric = not array.diagonal().any(), (array == array.T).all()
    like_a_matrix = hollow or symmetric or np.isin(array, (0, 1)).all()
    named = _are_indices(ends) or (tuples and not symmetric)
    if (hollow and symmetric) or (like_a_matrix and (k > 3 or not _are_indices(abs(ends * 1.0)))):
        return "matrix", []
    pairs = {frozenset(pair) for pair in ends.tolist() if pair[0] != pair[1]}
    like_edges = named and len(pairs) == k
    if k <= 3 and (like_edges or (tuples and not like_a_matrix)):
        doubt = f"{shape} was read as {k} edges. {_AS_MATRIX}"
        return "edgelist", [] if like_edges and tuples and not hollow else [doubt]
    if like_a_matrix or (k > 3 and not like_edges):
        doubt = f"{shape} was read as an adjacency matrix. {_AS_EDGES}"
        return "matrix", [doubt] if _are_indices(abs(ends * 1.0)) else []
    raise InputError(f"{shape} has several readings. {_AS_MATRIX} {_AS_EDGES} {_AS_COLUMNS}")


def _are_indices(values: Array) -> bool:
    values = values.astype(float)
    return bool((np.isfinite(values) & (values >= 0) & (values == np.floor(values))).all())


def _neither(cause: str, height: int = 0) -> InputError:
    advice = (_AS_COLUMNS,) if height in (2, 3) else (_AS_NEIGHBOURS, _AS_EDGES)
    return InputError(" ".join((cause, *advice, _AS_BIPARTITE)))


def _doubts(links: Links, head: list[Any]) -> list[str]:
    """Rows of two or three numbers that make better sense as something else."""
    labels, m = links.labels, len(links.ends)
    if len(labels) <= 3 and m > 1 and {*map(str, labels)} <= {"0", "1", "-1", "True", "False"}:
        raise _neither("The rows start with 0 and 1 only, but are no square matrix of numbers.")
    if m < 4 or not all(type(label) is int for label in labels):
        return []
    sample = grids.sample_of(head)
    if doubt := grids.misplaced_ends(sample, (0, 1), range(3)):
        raise InputError(doubt)
    return list(grids.rivals(sample))
