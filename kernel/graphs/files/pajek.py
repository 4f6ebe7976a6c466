"""Pajek. networkx's reader drops every section after the first, and knows no edge lists."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from kernel.graphs.couplings import numbered_columns
from kernel.graphs.files.collector import Collector, count_in
from kernel.graphs.files.source import Source, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links
from kernel.text.display import counted

# networkx escapes quotes and backslashes. Pajek itself does not.
_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"(?!\S)|"([^"]*)"|(\S+)')
_HEADING = re.compile(r"\n[ \t]*+(\*[^\n]*)")
_VERTICES = ("vertices", "nodes")
_LISTS = ("edgeslist", "arcslist")
_EDGES = ("edges", "arcs", "links", "matrix", *_LISTS)
_AFTER_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy", "network")
_DRAWING = re.compile(r"[wcps]|a[p12]?|l(p|r|phi|c|a)|fos|font|[hk][12]?")
_MOST_WORDS = 100

Lines = Iterator[tuple[int, str]]


class _Section(NamedTuple):
    name: str
    words: list[str]
    line: int
    start: int
    end: int


def is_pajek(source: Source) -> bool:
    return bool(re.search(r"^[ \t]*\*(vertices|nodes)\s+\d", source.head, re.I | re.M))


def read_pajek(source: Source) -> Links:
    found = Collector(source)
    found.check_claim(0, sum(_edge_count(source, part) for part in _network(source, found)))
    first_mode, kinds = 0, set()
    for section in _network(source, found):
        name = section.name
        lines = (
            (line, text)
            for line, text in source.lines(section.start, section.end, section.line)
            if not text.lstrip().startswith(("%", "#", "/*"))
        )
        if name in _VERTICES and not found.ids:
            first_mode = _add_vertices(found, section, lines)
        elif name in _EDGES and found.ids:
            kinds.add(name)
            if name == "matrix":
                _add_matrix(found, section, lines, first_mode)
            else:
                _add_edges(found, section, lines)
        elif name != "network":
            raise fault(section.line, "*Vertices, and then *Edges, *Arcs or *Matrix", f"*{name}")
    return found.matrix_links(y_is_down=True) if kinds == {"matrix"} else found.links(True)


def _sections(source: Source) -> Iterator[_Section]:
    text = "\n" + source.text
    heading, line, counted_to = _HEADING.search(text), 0, 0
    while heading:
        line, counted_to = line + text.count("\n", counted_to, heading.end()), heading.end()
        following = _HEADING.search(text, heading.end())
        name, *words = _words(heading[1][1:]) or [""]
        end = following.start() if following else len(source.text)
        yield _Section(name.lower(), words, line, heading.end() - 1, end)
        heading = following


def _network(source: Source, found: Collector) -> Iterator[_Section]:
    """The sections of the first network. A project file has other things after it."""
    sections, begun = _sections(source), False
    for section in sections:
        if begun and section.name in _AFTER_THE_NETWORK:
            break
        begun |= section.name in _VERTICES
        yield section
    if any(section.name in _EDGES for section in sections):
        found.warn("The file has several networks, and only the first was read.")


def _edge_count(source: Source, section: _Section) -> int:
    if section.name not in _EDGES:
        return 0
    if section.name == "matrix":
        return source.count_words(section.start, section.end, nonzero=True)
    lines = source.count_lines(section.start, section.end)
    return (
        source.count_words(section.start, section.end) - lines if section.name in _LISTS else lines
    )


def _words(text: str, most: int = _MOST_WORDS) -> list[str]:
    if '"' not in text:
        return text.split(maxsplit=most)
    return [
        re.sub(r'\\(["\\])', r"\1", word[1]) if word[1] else word[2] or word[3] or ""
        for word in islice(_WORD.finditer(text), most + 1)
    ]


def _add_vertices(found: Collector, section: _Section, lines: Lines) -> int:
    """Returns how many are of the first mode, in a network of two."""
    n, *modes = (
        count_in(word, section.line, "the number of vertices") for word in section.words[:2] or [""]
    )
    if modes and modes[0] > n:
        raise fault(section.line, f"at most {n:,} vertices of the first mode", modes[0])
    found.declare_numbered(n)
    for line, text in lines:
        name, *rest = _words(text)
        found.declare(found.numbered(name, line), *rest[:3])
    return modes[0] if modes else 0


def _add_edges(found: Collector, section: _Section, lines: Lines) -> None:
    is_list, before = section.name in _LISTS, found.edge_count
    for line, text in lines:
        words = _words(text, len(text) if is_list else _MOST_WORDS)
        if words[0].endswith(":"):  # the number of a relation
            words = words[1:]
        if len(words) < 2 - is_list:
            raise fault(line, "two vertex numbers", " ".join(words))
        found.directed |= section.name.startswith("arcs")
        u = found.numbered(words[0], line)
        attributes = None if is_list or len(words) == 2 else _attributes(found, words[2:])
        for word in words[1:] if is_list else words[1:2]:
            found.edge(u, found.numbered(word, line), attributes=attributes)
    stated = section.words[0] if len(section.words) == 1 and not is_list else ""
    if re.fullmatch("[0-9]{1,18}", stated) and int(stated) > found.edge_count - before:
        found.warn(
            f"Line {section.line} seems to promise {counted(int(stated), 'edge')}, but "
            f"{found.edge_count - before:,} follow. The file may have been cut off."
        )


def _attributes(found: Collector, words: list[str]) -> list[tuple[str, object]]:
    """After an edge's ends come its weight, perhaps its times, and then names with values."""
    numbers = next((i for i, word in enumerate(words) if number(word) is None), len(words))
    if numbers > 1:
        found.warn(
            "Some edges have more numbers than two ends and a weight, and the rest were ignored. "
            "Lists of neighbours belong under *Edgeslist."
        )
    attributes, rest = numbered_columns(words[:numbers]), iter(words[numbers:])
    for name in rest:
        if name.startswith("["):
            found.warn("The graph changes over time, and was read as the union of all times.")
        elif name.startswith(("-", "−")):
            attributes.append(("weight", name))
        elif (value := next(rest, "")) and not _DRAWING.fullmatch(name):
            attributes.append(("label" if name == "l" else name, value))
    return attributes


def _add_matrix(found: Collector, section: _Section, lines: Lines, first_mode: int) -> None:
    """A row may run over several lines. With two modes, the columns are the second mode."""
    rows, columns = first_mode or len(found.ids), len(found.ids) - first_mode
    row, filled = 1, 0
    for line, text in lines:
        words = text.split(maxsplit=columns)
        if row > rows:
            raise fault(line, f"no more than {counted(rows, 'row')} in the matrix")
        if filled + len(words) > columns:
            raise fault(line, f"{columns} entries in row {row} of the matrix")
        for column, word in enumerate(words, first_mode + filled + 1):
            if (weight := number(word)) is None:
                raise fault(line, "a number", word)
            if weight:
                found.edge(str(row), str(column), weight)
        filled += len(words)
        if filled == columns:
            row, filled = row + 1, 0
    if row <= rows:
        cut = f"but it ends after {counted(row - 1, 'whole row')}; it may have been cut off"
        raise fault(section.line, f"a matrix of {rows:,} by {columns:,}, {cut}")
