"""DIMACS: a "p" line that gives the size, and then "e" or "a" lines."""

import re

from kernel.graphs.couplings import numbered_columns
from kernel.graphs.files.collector import Collector, count_in
from kernel.graphs.files.source import Source, fault
from kernel.graphs.simplify import Links

_IGNORED = ("n", "v", "d", "x")
_OTHER_PROBLEMS = ("cnf", "wcnf", "sat", "qubo", "hs", "htd", "ocr")
_MOST_WORDS = 100
# A problem may have any name if an edge such as "e 1 2" follows.
_PROBLEM = re.compile(
    r"^[ \t]*p[ \t]+([a-z]+([ \t]+\d+){2}|\S+([ \t]+\d+){2}\s+[ea][ \t]+\d)", re.I | re.M
)


def is_dimacs(source: Source) -> bool:
    return bool(_PROBLEM.search(source.head))


def read_dimacs(source: Source) -> Links:
    found, size_line = Collector(source), None
    found.check_claim(0, source.text.count("\ne ") + source.text.count("\na "))
    for line, text in source.lines():
        kind, *words = text.lower().split(maxsplit=_MOST_WORDS)
        if kind[0] in "c%#" or kind in _IGNORED:
            continue
        if kind == "p" and size_line is None and len(words) >= 3:
            if words[0] in _OTHER_PROBLEMS:
                raise fault(line, "a graph, as in 'p edge 5 7', and no other kind of problem", text)
            n, m = (count_in(word, line, "a count") for word in words[1:3])
            found.check_claim(n, m)
            found.declare_numbered(n)
            size_line = line
            continue
        if size_line is None:
            raise fault(line, "a line such as 'p edge 5 7' before the edges", text)
        if kind.isdigit():  # the PACE challenges leave the letter out
            kind, words = "e", [kind, *words]
        if kind not in ("e", "a") or len(words) < 2:
            raise fault(line, "an edge such as 'e 1 2'", text)
        found.directed |= kind == "a"
        u, v = found.numbered(words[0], line), found.numbered(words[1], line)
        found.edge(u, v, attributes=numbered_columns(words[2:]) if len(words) > 2 else None)
    if size_line:
        found.check_edge_count(m, found.edge_count, size_line)
    return found.links()
