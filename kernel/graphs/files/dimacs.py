"""DIMACS: a "p" line that gives the size, and then "e" or "a" lines."""

import re

from kernel.graphs.files.collector import Collector, count_in, number
from kernel.graphs.files.source import Source, fault
from kernel.graphs.simplify import Links

_IGNORED = ("n", "v", "d", "x")


def is_dimacs(source: Source) -> bool:
    return bool(re.search(r"^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+", source.head, re.I | re.M))


def read_dimacs(source: Source) -> Links:
    found, promise = Collector(source), None
    for line, text in source.lines():
        kind, *words = text.lower().split()
        if kind[0] in "c%#" or kind in _IGNORED:
            continue
        if kind == "p" and promise is None and len(words) >= 3:
            n, m = (count_in(word, line, "a count") for word in words[1:3])
            found.check_claim(n, m)
            found.declare_numbered(n)
            promise = m, line
            continue
        if promise is None:
            raise fault(line, "a line such as 'p edge 5 7' before the edges", text)
        if kind.isdigit():  # the PACE challenges leave the letter out
            kind, words = "e", [kind, *words]
        if kind not in ("e", "a") or len(words) < 2:
            raise fault(line, "an edge such as 'e 1 2'", text)
        found.directed |= kind == "a"
        u, v = (found.numbered(word, line) for word in words[:2])
        found.edge(u, v, number(words[2]) if len(words) > 2 else None)
    if promise:
        found.check_edge_count(*promise)
    return found.links()
