"""graph6, sparse6 and digraph6. networkx's decoders build the graph before it can be counted."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from kernel.graphs.files.collector import Collector
from kernel.graphs.files.source import Source, fault
from kernel.graphs.simplify import Links
from kernel.machine.arrays import Integers

_GRAPH = re.compile(
    r"\s*+(?P<header>>>(?:graph|sparse|digraph)6<<)?\s*+(?P<kind>[:&;]?)(?P<body>[?-~]++)[ \t]*+$",
    re.MULTILINE,
)
_SPARSE, _DIRECTED, _DIFFERENCE = ":&;"
_PIECE = 2**14  # characters
_ONES = np.array([(code - 63).bit_count() for code in range(127)], np.uint8)


def is_graph6(source: Source) -> bool:
    first = _GRAPH.match(source.text)
    if first is None:
        return False
    # A title such as "Edge" is a graph too, so the line after it has to agree.
    alone = not source.text[first.end() : first.end() + 100].strip()
    followed = alone or _GRAPH.match(source.text, first.end()) is not None
    return bool(first["header"]) or (followed and _is_whole(first))


def read_graph6(source: Source) -> Links:
    text, found = source.text, Collector(source)
    graph = _GRAPH.match(text)
    if graph is None:
        line, start = next(source.lines(), (1, ""))
        raise fault(line, "graph6 or sparse6, which use only the characters ? to ~", start)
    n, first = _size(graph)
    line, last = source.line_at(graph.start("body")), graph.end("body")
    found.check_claim(n)
    if not _is_whole(graph):
        raise fault(line, f"one bit for each pair of its {n:,} vertices", text[first:last][:99])
    if graph["kind"] == _SPARSE:
        m = sum(map(len, _sparse_edges(text, first, last, n, line)))
        pieces = _sparse_edges(text, first, last, n, line)
    else:
        m = sum(int(_ONES[codes].sum()) for codes in _codes(text, first, last, _PIECE))
        found.directed = graph["kind"] == _DIRECTED
        pieces = _dense_edges(text, first, last, n, found.directed)
    found.check_claim(n, m)
    found.declare_numbered(n, first=0)
    for ends in pieces:
        found.indexed_edges(ends)
    graphs = 1
    for place, rest in source.lines():
        if place > line and not rest.startswith("#"):
            if not _GRAPH.match(rest):
                raise fault(place, "another graph in graph6 or sparse6", rest)
            graphs += 1
    if graphs > 1:
        found.warn(
            f"The file has {graphs:,} graphs, one to a line, and the first was read. For "
            "another, save its line alone."
        )
    return found.links()


def _size(graph: re.Match[str]) -> tuple[int, int]:
    """The number of vertices, and the place where the edges begin."""
    start = graph.start("body")
    body = graph.string[start : min(start + 8, graph.end("body"))]
    first, last = (2, 8) if body.startswith("~~") else (1, 4) if body.startswith("~") else (0, 1)
    n = 0
    for character in body[first:last]:
        n = 64 * n + ord(character) - 63
    return n, start + last


def _is_whole(graph: re.Match[str]) -> bool:
    n, first = _size(graph)
    if graph["kind"] in (_SPARSE, _DIFFERENCE):
        return graph["kind"] == _SPARSE
    bits = n * n if graph["kind"] == _DIRECTED else n * (n - 1) // 2
    return graph.end("body") - first == (bits + 5) // 6


def _codes(text: str, first: int, last: int, step: int) -> Iterator[NDArray[np.uint8]]:
    for start in range(first, last, step):
        yield np.frombuffer(text[start : min(start + step, last)].encode(), np.uint8)


def _bits(codes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.unpackbits(codes - np.uint8(63)).reshape(-1, 8)[:, 2:].ravel()


def _dense_edges(text: str, first: int, last: int, n: int, directed: bool) -> Iterator[Integers]:
    """A bit for each entry of the matrix, or of its triangle."""
    rows = np.arange(n + 1)
    starts = rows * n if directed else rows * (rows - 1) // 2
    for piece, codes in enumerate(_codes(text, first, last, _PIECE)):
        places = np.flatnonzero(_bits(codes)) + 6 * _PIECE * piece
        places = places[places < starts[n]]
        row = np.searchsorted(starts, places, side="right") - 1
        yield np.column_stack((row, places - starts[row]))


def _sparse_edges(text: str, first: int, last: int, n: int, line: int) -> Iterator[Integers]:
    """Each record has a bit that steps the current vertex, and a number.

    A number beyond the current vertex becomes the current vertex. Any other is joined to it.
    """
    width, current, unread = max(n - 1, 1).bit_length() + 1, 0, 6 * (last - first)
    for codes in _codes(text, first, last, width * _PIECE // 4):
        bits = _bits(codes)
        records = bits[: len(bits) // width * width].reshape(-1, width)
        stepped = np.cumsum(records[:, 0], dtype=np.int64)
        numbers = np.zeros(len(records), np.int32)
        for column in records.T[1:]:
            numbers = 2 * numbers + column
        jumped = np.maximum.accumulate(np.concatenate(([current], numbers - stepped)))
        before, after = stepped + jumped[:-1], stepped + jumped[1:]
        inside = int(np.searchsorted(after, n))
        unread -= inside * width
        if unread >= 6 + width and not records[inside + 1 :].all():  # spare padding is all ones
            raise fault(line, f"edges among its {n:,} vertices, to the end of the line")
        joined = np.flatnonzero(numbers[:inside] <= before[:inside])
        yield np.column_stack((numbers[joined], before[joined]))
        current = int(after[-1]) if len(after) else current
