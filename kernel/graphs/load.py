"""One door for every way of naming a graph."""

import os
from collections.abc import Iterable
from pathlib import Path

from kernel.errors import InputError, quoted
from kernel.graphs.families import FAMILIES, graph_from_spec, split_spec
from kernel.graphs.files.formats import file_bytes, read_links
from kernel.graphs.graph import Graph, Limits
from kernel.graphs.objects.kinds import read_object
from kernel.graphs.simplify import connected, simplify
from kernel.machine.files import same_file
from kernel.text.inputs import whole_number


def load_graph(
    source: object,
    *,
    format: str | None = None,
    graph_seed: int = 0,
    largest_component: bool = False,
    ignore_weights: bool = False,
) -> Graph:
    """Make a connected simple graph from a spec, a file's path or an object.

    The object may be a networkx graph, an adjacency matrix (NumPy, SciPy or nested lists), an
    array or iterable of edges, a dict of neighbours, or a DataFrame of edges or of a matrix.
    Where it has two readings, `format` chooses: "edgelist", "matrix", "matrix-by-label",
    "bipartite" or "adjlist".

    Every function that takes a graph calls this. Call it yourself to give it options, or to
    build a large graph only once.

    >>> load_graph("torus:16").size
    GraphSize(n=256, m=512, max_degree=4)
    >>> load_graph([("a", "b"), ("b", "c")]).size
    GraphSize(n=3, m=2, max_degree=2)
    """
    if isinstance(source, Graph):
        graph = source
    elif isinstance(source, str | os.PathLike) and _is_path(source):
        path = Path(source)
        links = read_links(path.name, file_bytes(path, Limits()), Limits(), format)
        graph = simplify(path.name, links, ignore_weights)
    elif isinstance(source, str):
        graph = graph_from_spec(source, whole_number(graph_seed, "graph seed"), Limits())
    else:
        graph = simplify(*read_object(source, format, Limits()), ignore_weights)
    return connected(graph, largest_component)


def check_not_a_source(flag: str, output: str | Path | None, sources: Iterable[object]) -> None:
    """Refuse to write over the file of one of these graphs, however its path is spelled."""
    if output is None:
        return
    for source in sources:
        if isinstance(source, str | os.PathLike) and _is_path(source) and same_file(source, output):
            raise InputError(
                f"{flag} would overwrite the graph's own file, {quoted(source, 200)}. "
                "Choose another file."
            )


def _is_path(source: str | os.PathLike[str]) -> bool:
    """A family's name wins over a file of that name, which ``./name`` still reaches."""
    if not isinstance(source, str):
        return True
    family, size = split_spec(source)
    if family in FAMILIES or "\0" in source:
        return False
    return os.path.lexists(source) or any(mark in family for mark in "./\\") or "\\" in size
