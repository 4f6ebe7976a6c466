"""The Trivial Graph Format: a line for each vertex, a lone #, and a line for each edge."""

import re
from itertools import islice

from kernel.graphs.files.collector import Collector
from kernel.graphs.files.source import Source, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

_DIVIDER = re.compile(r"\n[ \t]*#[ \t]*\n")
_LINES_TRIED = 100


def has_divider(source: Source) -> bool:
    return any(text.strip() == "#" for _, text in source.lines())


def is_tgf(source: Source) -> bool:
    """In an edge list a lone # is a comment. But there, vertices would start several lines."""
    if source.head.startswith("#") or "#" not in source.text:
        return False
    if not (divider := _DIVIDER.search(source.text)):
        return False
    middle, ids, lines = source.line_at(divider.end()), set(), source.lines()
    for line, text in lines:
        if line + 1 == middle:
            break
        if (name := text.split()[0]) in ids:
            return False
        ids.add(name)
    edges = [text.split()[:2] for _, text in islice(lines, _LINES_TRIED)]
    return 2 * sum(len(ends) == 2 and ids.issuperset(ends) for ends in edges) > len(edges)


def read_tgf(source: Source) -> Links:
    found, lines = Collector(source), source.lines()
    source.check_names(r"(?m)^([^\s#]+)")
    for _, text in lines:
        if text.strip() == "#":
            break
        found.vertex(*text.split(maxsplit=1))
    else:
        raise fault(None, "a line with a lone #, between TGF's vertices and its edges")
    declared = bool(found.ids)  # with no lines for vertices, the edges name them
    for line, text in lines:
        words = text.split(maxsplit=2)
        if len(words) < 2 or (declared and not (words[0] in found.ids and words[1] in found.ids)):
            raise fault(line, "the ids of two vertices from above the #", text)
        found.edge(words[0], words[1], number(words[2].strip()) if words[2:] else None)
    return found.links()
