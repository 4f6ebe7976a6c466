"""Read a trace, as far as its first illegal move."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from kernel.checking.rows import OWN_MARK, Rows, split_rows
from kernel.errors import InputError, quoted
from kernel.graphs.files.source import Source
from kernel.graphs.graph import Graph, Limits
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import hot, inlined

CLOSED = -1  # both ends of a closed worm
_UNKNOWN = -1
_SPELLINGS_OF_A_VERTEX = 8
_FLOAT = re.compile(r"\d{1,30}(\.\d{0,30})?([eE]\+?\d{1,2})?", re.ASCII)


@dataclass(frozen=True, eq=False)
class Trace:
    """Step `steps[i]` flipped `edges[i]`. If an illegal row came next, `illegal` describes it."""

    steps: Integers
    edges: Integers
    illegal: str | None = None


def read_trace(data: bytes, graph: Graph, limits: Limits) -> Trace:
    r"""Raises InputError if the file is not a trace at all.

    >>> from kernel import load_graph
    >>> trace = read_trace(b"step,u,v\n3,1,0\n4,0,2\n", load_graph("path:3"), Limits())
    >>> trace.steps.tolist(), trace.illegal
    ([3], "Line 3: '0' and '2' are not joined by an edge.")
    """
    text = Source("", data, limits).text
    rows = split_rows(text, _SPELLINGS_OF_A_VERTEX * graph.n + 1024)
    if OWN_MARK in text[:1024]:  # undo the guard against spreadsheet formulas
        rows = rows._replace(names=[name.removeprefix("'") for name in rows.names])
    vertices = _vertices(graph, rows.names)
    edges = np.empty(len(rows.steps), np.int64)
    count, head, tail = _follow(rows.steps, rows.ends, vertices, graph.offsets, graph.arcs, edges)
    if count == len(edges):
        if rows.error:
            raise rows.error
        return Trace(rows.steps, edges)
    why = _why_illegal(graph, rows, count, vertices, (head, tail))
    return Trace(rows.steps[:count], edges[:count], f"Line {rows.lines[count]}: {why}")


def _vertices(graph: Graph, names: list[str]) -> Integers:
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
        return as_read.get(name, _UNKNOWN)

    return np.array([find(name) for name in names], np.int64)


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


def _why_illegal(
    graph: Graph, rows: Rows, row: int, vertices: Integers, odd: tuple[int, int]
) -> str:
    step, before = rows.steps[row], rows.steps[row - 1] if row else 0
    if step <= before:
        if row:
            return f"step {step} follows step {before}, but steps must rise."
        return f"the first step is {step}, but steps are counted from 1."
    for name in rows.ends[row]:
        if vertices[name] == _UNKNOWN:
            try:
                graph.index(rows.names[name])
            except InputError as error:
                return str(error).replace("The", "the", 1)
    u, v = vertices[rows.ends[row]].tolist()
    first, second, head, tail = (quoted(graph.label(vertex)) for vertex in (u, v, *odd))
    if graph.edge_between(u, v) is None:
        return f"{first} and {second} are not joined by an edge."
    return (
        f"flipping the edge between {first} and {second} makes a third and a fourth odd vertex, "
        f"as the worm's ends are at {head} and {tail}."
    )


@inlined
def ends_after(head: Word, tail: Word, u: Word, v: Word) -> tuple[Word, Word]:
    """The ends after a legal flip of uv. The one that moved comes first."""
    if head == CLOSED:
        return u, v
    if u != head and v != head:
        head, tail = tail, head
    head = u + v - head
    return (CLOSED, CLOSED) if head == tail else (head, tail)


@hot
def _follow(
    steps: Integers,
    ends: Integers,
    vertices: Integers,
    offsets: Integers,
    arcs: Integers,
    edges: Integers,
) -> tuple[int, int, int]:
    """Fill `edges`. Returns the number of legal rows, and the worm's ends after them."""
    head = tail = CLOSED
    for row in range(len(steps)):
        u, v = vertices[ends[row, 0]], vertices[ends[row, 1]]
        if steps[row] <= (steps[row - 1] if row else 0) or u == _UNKNOWN or v == _UNKNOWN:
            return row, head, tail
        low, high = np.int64(offsets[u]), np.int64(offsets[u + 1]) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if arcs[middle, 0] < v else (low, middle)
        at_an_end = head == CLOSED or u in (head, tail) or v in (head, tail)
        if arcs[low, 0] != v or not at_an_end:
            return row, head, tail
        edges[row] = arcs[low, 1]
        head, tail = ends_after(head, tail, u, v)
    return len(steps), head, tail
