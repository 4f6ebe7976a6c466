"""The parts of a link to a graph and a β that the server's owner has named."""

from explorer.choices.settings import GraphChoice
from explorer.visitor.links import hold
from explorer.visitor.scene import PAGE_LIMITS
from kernel import InputError
from kernel.graphs import FAMILIES, Graph, resolve_beta, split_spec

_shown: list[GraphChoice] = []  # a cell's output outlives its value, and may be reloaded


def model_parts(source: object, graph: Graph, beta: object) -> dict[str, str]:
    """`graph` is what was loaded from `source`."""
    if graph.n > PAGE_LIMITS.vertices or graph.m > PAGE_LIMITS.edges:
        raise InputError(
            f"The page takes up to {PAGE_LIMITS.vertices:,} vertices and {PAGE_LIMITS.edges:,} "
            f"edges, but this graph has {graph.n:,} and {graph.m:,}. Use kernel.estimate."
        )
    parts = {} if beta is None else {"beta": str(resolve_beta(graph, beta)[0])}
    if isinstance(source, str) and split_spec(source)[0] in FAMILIES:
        return parts | {"graph": source}
    _shown.append(choice := GraphChoice(graph))
    return parts | {"held": hold(choice)}
