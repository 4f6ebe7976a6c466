"""Which vertex each name in a trace means: by label, counted from 1, or by its coordinates."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers
from kernel.machine.jit import hot

UNKNOWN = -1
_FLOAT = re.compile(r"\d{1,30}(\.\d{0,30})?([eE]\+?\d{1,2})?", re.ASCII)
_WRAPPING = re.compile(r"np\.\w+|^[A-Za-z]+(?=\()|[][(){},;:_]")
_JUDGED_ROWS = 200_000


class Naming(NamedTuple):
    """`vertices[name]`, and how the names were read, unless they are the graph's own."""

    vertices: Integers
    note: str = ""


def best_naming(graph: Graph, names: Sequence[str], ends: Integers) -> Naming:
    """The first under which every row is an edge, or else the one that comes nearest."""
    judged = np.ascontiguousarray(ends[:: 1 + len(ends) // _JUDGED_ROWS])
    tried = []
    for naming in _namings(graph, names):
        strays = np.count_nonzero(edges_of(graph, judged, naming.vertices) == UNKNOWN)
        misfit = strays + np.count_nonzero(naming.vertices == UNKNOWN)
        if not misfit:
            return naming
        tried.append((misfit, strays, naming))
    # One wrong row must not be explained away: another reading has to mend most of the trouble.
    misfit, strays, nearest = min(tried, key=lambda each: each[0])
    own_misfit, _, own = tried[0]
    unread = bool(np.all(own.vertices == UNKNOWN))
    return nearest if unread or (2 * misfit < own_misfit and 4 * strays < len(judged)) else own


def edges_of(graph: Graph, ends: Integers, vertices: Integers) -> Integers:
    """Each row's edge, or UNKNOWN."""
    edges = np.empty(len(ends), np.int64)
    _find_edges(ends, vertices, graph.offsets, graph.arcs, edges)
    return edges


def _namings(graph: Graph, names: Sequence[str]) -> Iterator[Naming]:
    yield Naming(_by_label(graph, names))
    points = [_point(name) for name in names]
    for shift, note in ((-1, "from 1"), (1, "from 0")):
        if shift < 0 or graph.labels:
            moved = [tuple(c + shift for c in point) for point in points]
            yield Naming(_by_point(graph, moved), f"Its vertices were read as counted {note}.")
    yield Naming(_by_point(graph, points))
    if graph.lattice and not graph.labels:
        yield from _on_the_lattice(graph, points)


def _by_label(graph: Graph, names: Sequence[str]) -> Integers:
    # Reading changes a file's accents and line ends, so the labels must be changed to match.
    labels = enumerate(map(str, graph.labels or ()))
    as_read = {
        re.sub("\r\n?", "\n", unicodedata.normalize("NFC", label)).replace("\xa0", " "): vertex
        for vertex, label in labels
    }

    def find(name: str) -> int:
        for spelling in (name, _as_integer(name)):
            try:
                return graph.index(spelling)
            except InputError:
                continue
        return as_read.get(name, UNKNOWN)

    return np.array([find(name) for name in names], np.int64)


def _by_point(graph: Graph, points: Sequence[tuple[int, ...]]) -> Integers:
    """Among labels that are numbers or tuples of them, however either side spells them."""
    if graph.labels is None:
        found = [p[0] if len(p) == 1 and 0 <= p[0] < graph.n else UNKNOWN for p in points]
    else:
        index = {_point(str(label)): vertex for vertex, label in enumerate(graph.labels)}
        found = [index.get(point, UNKNOWN) if point else UNKNOWN for point in points]
    return np.array(found, np.int64)


def _on_the_lattice(graph: Graph, points: Sequence[tuple[int, ...]]) -> Iterator[Naming]:
    """With its axes in any order, as programs differ on which comes first."""
    assert graph.lattice
    numbers = np.arange(graph.n).reshape(graph.lattice.shape).squeeze()
    # The triangular lattice's diagonals may run either way.
    layouts = [numbers, numbers[::-1]] if graph.lattice.kind == "triangular" else [numbers]
    width = int(np.bincount([len(point) for point in points if point] or [0]).argmax())
    if width not in (1, numbers.ndim):
        return
    table = np.array([point if len(point) == width else (-2,) * width for point in points])
    for layout in layouts:
        for order in permutations(range(numbers.ndim)):
            turned = layout.transpose(order).reshape(-1) if width == 1 else layout.transpose(order)
            for first in (0, 1):
                inside = ((table >= first) & (table - first < turned.shape)).all(axis=1)
                found = turned[tuple(np.where(inside, table.T - first, 0))]
                how = "coordinates" if width > 1 else "numbered along another axis first,"
                note = f"Its vertices were read as {how} from {first}."
                yield Naming(np.where(inside, found, UNKNOWN), note)


def _point(name: str) -> tuple[int, ...]:
    """Empty unless the name is made of whole numbers.

    >>> [_point(name) for name in ("7.0", "(np.int64(0), np.int64(2))", "[3 4]", "a1")]
    [(7,), (0, 2), (3, 4), ()]
    """
    words = [_as_integer(word) for word in _WRAPPING.sub(" ", name).split()]
    whole = all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words)
    return tuple(map(int, words)) if whole else ()


def _as_integer(name: str) -> str:
    """numpy and R write a vertex's number as a float.

    It takes more forms than the edge list's reader dares to, as here the graph's names come first.

    >>> [_as_integer(name) for name in ("7.0", "1e+05", "1.20e+01", "1.5")]
    ['7', '100000', '12', '1.5']
    """
    if not _FLOAT.fullmatch(name):
        return name
    number = Fraction(name)
    return str(number) if number.denominator == 1 else name


@hot
def _find_edges(
    ends: Integers, vertices: Integers, offsets: Integers, arcs: Integers, edges: Integers
) -> None:
    for row in range(len(edges)):
        u, v = vertices[ends[row, 0]], vertices[ends[row, 1]]
        edges[row] = UNKNOWN
        if u == UNKNOWN or v == UNKNOWN:
            continue
        low, high = np.int64(offsets[u]), np.int64(offsets[u + 1]) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if arcs[middle, 0] < v else (low, middle)
        if arcs[low, 0] == v:
            edges[row] = arcs[low, 1]
