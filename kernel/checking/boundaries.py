"""The graphs that a program may mean by a lattice: another boundary, order or count of bonds."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.lattice_graphs import lattice_graph
from kernel.graphs.lattices import Lattice


def other_boundary(graph: Graph) -> Graph | None:
    """
    >>> from kernel import load_graph
    >>> other_boundary(load_graph("torus:4")), other_boundary(load_graph("path:5"))
    (<Graph grid:4x4: 16 vertices, 24 edges>, <Graph cycle:5: 5 vertices, 5 edges>)
    """
    lattice = graph.lattice
    if lattice is None or lattice.kind != "hypercubic":
        return None
    twin = _graph_of(replace(lattice, periodic=not lattice.periodic))
    return twin if twin.m != graph.m else None


def other_orders(graph: Graph) -> list[Graph]:
    """Return the same lattice with its sides in each other order, which renumbers its vertices.

    >>> from kernel import load_graph
    >>> other_orders(load_graph("torus:4x6")), other_orders(load_graph("torus:4"))
    ([<Graph torus:6x4: 24 vertices, 48 edges>], [])
    """
    if (lattice := graph.lattice) is None:
        return []
    orders = sorted(set(permutations(lattice.sides)) - {lattice.sides})
    return [_graph_of(replace(lattice, sides=sides)) for sides in orders]


def textbook_lattice(graph: Graph) -> Graph | None:
    """Return the lattice with the second bonds that a periodic side of 2 has in the textbooks.

    It is None if the graph lacks none. The second bonds come after the graph's own edges, as
    repeats of them. So this is no simple graph, and serves only to judge by.

    >>> from kernel import load_graph
    >>> textbook_lattice(load_graph("torus:2")), textbook_lattice(load_graph("torus:3"))
    (<Graph torus:2: 4 vertices, 8 edges>, None)
    """
    lattice = graph.lattice
    if lattice is None or not lattice.periodic or 2 not in lattice.sides:
        return None
    pairs, counts = np.unique(np.sort(lattice.edges(), axis=1), axis=0, return_counts=True)
    repeats = np.repeat(pairs, (counts - 1) * (pairs[:, 0] != pairs[:, 1]), axis=0)
    edges = np.concatenate((graph.edges, repeats))
    return replace(graph, edges=edges, warnings=()) if len(repeats) else None


def which_bonds(graph: Graph) -> list[str]:
    """Return the sentence that says how bonds were counted, if a side of 2 leaves that open."""
    simple = graph.lattice and 2 in graph.lattice.sides and _graph_of(graph.lattice)
    if not simple or (textbook := textbook_lattice(simple)) is None:
        return []
    if graph.m == textbook.m:
        return [
            f"It was checked on the textbook lattice of {graph.m:,} bonds, in which a periodic "
            "side of 2 joins its neighbours twice."
        ]
    return [
        f"It was checked on the simple graph of {graph.m:,} edges, and not on the textbook "
        f"lattice of {textbook.m:,} bonds."
    ]


def open_or_halved(graph: Graph) -> str:
    """Say why spins that fit the simple graph prove nothing, where every bond would be doubled."""
    assert graph.lattice is not None
    twin = _graph_of(replace(graph.lattice, periodic=False))
    return (
        f"The spins fit {graph.m} bonds at this β, and so also the textbook's {2 * graph.m} at "
        f"half of it. If {2 * graph.m} are meant, a factor of 2 is missing from ΔE. If {graph.m} "
        f"are meant, check it on {twin.name}."
    )


def _graph_of(lattice: Lattice) -> Graph:
    families = ("path", "cycle") if len(lattice.sides) == 1 else ("grid", "torus")
    family = families[lattice.periodic] if lattice.kind == "hypercubic" else lattice.kind
    return lattice_graph(f"{family}:{'x'.join(map(str, lattice.sides))}", lattice)
