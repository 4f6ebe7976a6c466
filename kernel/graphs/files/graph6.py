"""graph6 and sparse6, decoded by networkx once the size that they claim has been checked."""

import re

from kernel.graphs.files.collector import Collector
from kernel.graphs.files.source import Source, fault
from kernel.graphs.simplify import Links

_LINE = re.compile(r"(?:>>(?:graph6|sparse6)<<)?(:?)([?-~]+)")


def is_graph6(source: Source) -> bool:
    match = _LINE.fullmatch(next(source.lines(), (0, ""))[1].strip())
    if match is None:
        return False
    return bool(match[1]) or match[0].startswith(">>") or _size(match[2]) is not None


def read_graph6(source: Source) -> Links:
    import networkx as nx  # slow to import

    lines = source.lines()
    line, text = next(lines, (1, ""))
    match = _LINE.fullmatch(text.strip())
    if match is None:
        raise fault(line, "graph6 or sparse6, which use only the characters ? to ~", text)
    sparse, body = bool(match[1]), match[2]
    found = Collector(source)
    n = _claimed_vertices(body)[0]
    found.declare_numbered(n, first=0)
    if not sparse and _size(body) is None:
        raise fault(line, f"one bit for each pair of its {n:,} vertices", text)
    try:
        graph = (nx.from_sparse6_bytes if sparse else nx.from_graph6_bytes)(
            (match[1] + body).encode()
        )
    except (nx.NetworkXError, IndexError, ValueError):
        raise fault(line, "a whole graph in graph6 or sparse6", text) from None
    for u, v in graph.edges():
        found.edge(str(u), str(v))
    if others := sum(1 for _ in lines):
        found.warn(
            f"The file has {others + 1:,} graphs, one to a line, and the first was read. For "
            "another, save its line alone."
        )
    return found.links()


def _claimed_vertices(body: str) -> tuple[int, int]:
    """The number of vertices, and how many characters state it."""
    first, last = (2, 8) if body.startswith("~~") else (1, 4) if body.startswith("~") else (0, 1)
    n = 0
    for character in body[first:last]:
        n = 64 * n + ord(character) - 63
    return n, last


def _size(body: str) -> int | None:
    """The number of vertices, if the text is as long as graph6 needs for them."""
    n, used = _claimed_vertices(body)
    return n if len(body) - used == (n * (n - 1) // 2 + 5) // 6 else None
