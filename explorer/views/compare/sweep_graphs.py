"""The graphs of a sweep, within the page's limits."""

from collections.abc import Sequence

from explorer.visitor.scene import PAGE_LIMITS
from kernel import InputError
from kernel.graphs import Graph, connected, graph_from_spec


def graphs_of(specs: Sequence[str]) -> list[Graph]:
    """The largest first, to refuse it promptly. The page's limits hold for all of them together."""
    graphs: list[Graph] = []
    for spec in reversed(specs):
        graphs.insert(0, connected(graph_from_spec(spec, 0, PAGE_LIMITS), True))
        if sum(graph.m for graph in graphs) > PAGE_LIMITS.edges:
            raise InputError(f"The graphs together have over {PAGE_LIMITS.edges:,} edges.")
    return graphs


def reading_flags(specs: Sequence[str]) -> list[str]:
    """For a command to read them alike. A random graph may fall apart."""
    return ["--largest-component"] if specs[0].startswith("regular") else []
