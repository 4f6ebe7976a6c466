"""Pajek. networkx's reader drops every section after the first, and knows no edge lists."""

import re

from kernel.graphs.files.collector import Collector, count_in, number
from kernel.graphs.files.source import Source, fault
from kernel.graphs.simplify import Links

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_VERTICES = ("vertices", "nodes")
_EDGES = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_AFTER_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy", "network")


def is_pajek(source: Source) -> bool:
    return bool(re.search(r"^[ \t]*\*(vertices|nodes)\s+\d", source.head, re.I | re.M))


def read_pajek(source: Source) -> Links:
    found, section, row, first_mode = Collector(source), "", 0, 0
    for line, text in source.lines():
        words = [a or b for a, b in _WORD.findall(text)] if '"' in text else text.split()
        if words[0].startswith(("%", "#", "/*")):
            continue
        if words[0].startswith("*"):
            section, row = words[0][1:].lower(), 0
            if section in _AFTER_THE_NETWORK and found.ids:
                if section == "network":
                    found.warn("The file has several networks, and only the first was read.")
                break
            if section in _VERTICES and not found.ids:
                n, *modes = (
                    count_in(w, line, "the number of vertices") for w in words[1:3] or [""]
                )
                found.declare_numbered(n)
                first_mode = modes[0] if modes else 0
            elif section != "network" and not (section in _EDGES and found.ids):
                raise fault(line, "*Vertices, and then *Edges, *Arcs or *Matrix", words[0])
        elif section in _VERTICES:
            found.vertex(found.numbered(words[0], line), *words[1:4])
        elif section == "matrix":
            row += 1
            _add_matrix_row(found, words, row, first_mode, line)
        elif section in _EDGES:
            found.directed |= section.startswith("arcs")
            _add_edges(found, words, section.endswith("list"), line)
    return found.links(y_is_down=True)


def _add_edges(found: Collector, words: list[str], is_list: bool, line: int) -> None:
    if words[0].endswith(":"):  # the number of a relation
        words = words[1:]
    if len(words) < 2 - is_list:
        raise fault(line, "two vertex numbers", " ".join(words))
    u = found.numbered(words[0], line)
    weight = number(words[2]) if len(words) > 2 and not is_list else None
    for word in words[1:] if is_list else words[1:2]:
        found.edge(u, found.numbered(word, line), weight)


def _add_matrix_row(found: Collector, words: list[str], row: int, skipped: int, line: int) -> None:
    """In a network of two modes, the columns are the vertices after the first `skipped`."""
    if len(words) != len(found.ids) - skipped:
        raise fault(line, f"{len(found.ids) - skipped} entries in each row of the matrix")
    for column, word in enumerate(words, skipped + 1):
        if (weight := number(word)) is None:
            raise fault(line, "a number", word)
        if weight:
            found.edge(found.numbered(str(row), line), str(column), weight)
