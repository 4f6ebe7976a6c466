"""The graph of a lattice, with the critical point of its kind."""

import math

from kernel.graphs.graph import Graph
from kernel.graphs.lattices import Lattice
from kernel.graphs.simplify import distinct_edges

SQUARE_CRITICAL_BETA = math.log(1 + math.sqrt(2)) / 2
CUBIC_CRITICAL_BETA = 0.221654626


def lattice_graph(name: str, lattice: Lattice) -> Graph:
    n = math.prod(lattice.shape)
    edges = lattice.edges()
    warnings: tuple[str, ...] = ()
    if lattice.periodic and min(lattice.sides) <= 2:
        simple = distinct_edges(edges, n)
        if len(simple) < len(edges):
            warnings = (
                f"A periodic side of {min(lattice.sides)} cannot have its wrap-around edges in a "
                "simple graph, so they were left out.",
            )
            edges = simple
    return Graph(
        name,
        n,
        edges,
        lattice=lattice,
        known_critical_beta=_critical_beta(lattice),
        place=lattice.positions,
        warnings=warnings,
    )


def _critical_beta(lattice: Lattice) -> float | None:
    """The critical point of the infinite lattice of which this is a piece."""
    return {
        ("hypercubic", 2): SQUARE_CRITICAL_BETA,
        ("hypercubic", 3): CUBIC_CRITICAL_BETA,
        ("triangular", 2): math.log(3) / 4,
        ("honeycomb", 2): math.log(2 + math.sqrt(3)) / 2,
    }.get((lattice.kind, len(lattice.long_sides)))
