"""Read a file that is held in a string."""

from kernel.graphs.files.formats import read_links
from kernel.graphs.graph import Limits
from kernel.graphs.simplify import simplify


def links_in(data, name="file", limits=Limits()):  # noqa: B008
    return read_links(name, data.encode() if isinstance(data, str) else data, limits)


def read(data, name="file", **options):
    return simplify(name, links_in(data, name), **options)


def contents(graph):
    """The names of its vertices, and its edges by name."""
    edges = {frozenset(map(graph.label, edge)) for edge in graph.edges.tolist()}
    return sorted(map(graph.label, range(graph.n))), edges


def simple_contents(vertices, edges, name=str):
    edges = {frozenset((name(u), name(v))) for u, v, *_ in edges if u != v}
    return sorted(map(name, vertices)), edges
