"""A lattice's twin with the other boundary, which is the graph most easily taken for it."""

from dataclasses import replace

from kernel.graphs.graph import Graph
from kernel.graphs.lattice_graphs import lattice_graph


def other_boundary(graph: Graph) -> Graph | None:
    """
    >>> from kernel import load_graph
    >>> other_boundary(load_graph("torus:4")), other_boundary(load_graph("path:5"))
    (<Graph grid:4x4: 16 vertices, 24 edges>, <Graph cycle:5: 5 vertices, 5 edges>)
    """
    lattice = graph.lattice
    if lattice is None or lattice.kind != "hypercubic":
        return None
    families = ("cycle", "path") if len(lattice.sides) == 1 else ("torus", "grid")
    name = f"{families[lattice.periodic]}:{'x'.join(map(str, lattice.sides))}"
    twin = lattice_graph(name, replace(lattice, periodic=not lattice.periodic))
    return twin if twin.m != graph.m else None
