"""LGL, as igraph writes it: "# vertex", and then a line for each neighbour and its weight."""

from collections.abc import Iterator
from itertools import islice

from kernel.errors import InputError
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.source import Source, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

_LINES_TRIED = 2000


def starts_as_lgl(source: Source) -> bool:
    return _first_lines(source) is not None


def refuse_lookalike(source: Source) -> None:
    """Refuse a file that reads both as LGL and as an edge list with comments."""
    lines = _first_lines(source) or []
    vertices = {vertex for vertex, _, _ in lines}
    neighbours = {neighbour for _, neighbour, _ in lines if neighbour}
    # If the comments name no vertex, and both columns hold whole numbers, it is an edge list.
    numbered = all(f"{neighbour}{weight}".isdigit() for _, neighbour, weight in lines if neighbour)
    is_cited = bool(vertices & neighbours)
    if len({vertex for vertex, other, _ in lines if other}) > 1 and (is_cited or not numbered):
        raise InputError(
            "The file has two readings. If each line with a # names the vertex whose neighbours "
            "follow, use --format lgl. If those lines are comments, use --format edgelist."
        )


def read_lgl(source: Source) -> Links:
    found = Collector(source)
    for vertex, neighbour, weight in _lines(source):
        if neighbour:
            found.edge(vertex, neighbour, number(weight))
        else:
            found.vertex(vertex)
    return found.links()


def _first_lines(source: Source) -> list[tuple[str, str, str]] | None:
    """None if they are not LGL, or if each comment only repeats the start of the edges below."""
    try:
        lines = list(islice(_lines(source), _LINES_TRIED))
    except InputError:
        return None
    loops = {vertex for vertex, neighbour, _ in lines if vertex == neighbour}
    return lines if 2 * len(loops) < len({vertex for vertex, other, _ in lines if other}) else None


def _lines(source: Source) -> Iterator[tuple[str, str, str]]:
    """Each line's vertex, neighbour and weight. Those that it lacks are empty."""
    vertex = ""
    for line, text in source.lines():
        first, second, *rest = *text.split(maxsplit=2), ""
        if first == "#" and second and not any(rest):
            vertex = second
            yield vertex, "", ""
        elif not vertex or first[0] == "#" or any(rest) or (second and number(second) is None):
            raise fault(line, "'# vertex', or below that a neighbour and perhaps a weight", text)
        else:
            yield vertex, first, second
