"""The named families of graphs, and the specs such as ``torus:16`` that choose one."""

import difflib
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs import lattices, shapes
from kernel.graphs.graph import Graph, Limits
from kernel.graphs.lattice_graphs import lattice_graph
from kernel.machine.arrays import Integers
from kernel.machine.memory import require_memory
from kernel.text.inputs import real_number, whole_number

# networkx's pairing method for regular graphs slows sharply past this degree.
MAX_RANDOM_DEGREE = 200
# Measured at the peak of building.
_VERTEX_BYTES, _DENSE_EDGE_BYTES, _NETWORKX_EDGE_BYTES = 12, 44, 400


class FamilyRequest(NamedTuple):
    """The name, seed and limits with which a family's graph is asked for."""

    name: str
    seed: int
    limits: Limits

    def check(self, n: float, m: float, edge_bytes: int = 24) -> None:
        """Refuse a graph that is past the limits, or that there is not the memory to build."""
        self.limits.check(n, m)
        subject = f"A graph of {round(m):,} edges"
        require_memory(_VERTEX_BYTES * n + edge_bytes * m, subject, "Use a smaller one.")


@dataclass(frozen=True)
class Family:
    """`build` takes a Request and then the spec's arguments, and checks the size first."""

    build: Callable[..., Graph]
    example: str
    meaning: str
    argument_counts: tuple[int, ...] = (1,)


def _sides(sides: Sequence[int]) -> tuple[int, ...]:
    if min(sides) < 1:
        raise InputError("A lattice's sides must be at least 1.")
    return tuple(sides) * 2 if len(sides) == 1 else tuple(sides)


def _lattice(
    kind: Callable[[tuple[int, ...]], lattices.Lattice], request: FamilyRequest, *sides: int
) -> Graph:
    lattice = kind(_sides(sides))
    request.check(math.prod(lattice.shape), lattice.cells * len(lattice.bonds))
    return lattice_graph(request.name, lattice)


def _line(periodic: bool, request: FamilyRequest, n: int) -> Graph:
    request.check(n, n)
    graph = lattice_graph(request.name, lattices.hypercubic((max(n, 1),), periodic))
    return replace(graph, place=partial(shapes.ring if periodic else shapes.snake, n))


def _clique_edges(size: int, first: int = 0) -> Integers:
    return np.column_stack(np.triu_indices(size, 1)) + first


def _path_edges(first: int, last: int) -> Integers:
    return np.column_stack((np.arange(first, last), np.arange(first, last) + 1))


def _complete(request: FamilyRequest, n: int) -> Graph:
    request.check(n, n * (n - 1) // 2, _DENSE_EDGE_BYTES)
    critical = 1 / n if n > 3 else None  # the smaller ones are a path and a cycle
    place = partial(shapes.ring, n)
    return Graph(request.name, n, _clique_edges(n), known_critical_beta=critical, place=place)


def _star(request: FamilyRequest, leaves: int) -> Graph:
    request.check(leaves + 1, leaves)
    edges = np.column_stack((np.zeros(leaves, int), np.arange(1, leaves + 1)))
    return Graph(request.name, leaves + 1, edges, place=partial(shapes.star, leaves))


def _hypercube(request: FamilyRequest, dimensions: int) -> Graph:
    n = 2 ** min(dimensions, 64)
    request.check(n, n * dimensions // 2, _DENSE_EDGE_BYTES)
    low, axis = np.nonzero((np.arange(n)[:, None] >> np.arange(dimensions) & 1) == 0)
    edges = np.column_stack((low, low + (1 << axis)))
    return Graph(request.name, n, edges, place=partial(shapes.hypercube, dimensions))


def _tree(request: FamilyRequest, branches: int, height: int) -> Graph:
    n = height + 1 if branches == 1 else sum(branches**d for d in range(min(height, 64) + 1))
    request.check(n, n - 1)
    children = np.arange(1, n)
    edges = np.column_stack(((children - 1) // max(branches, 1), children))
    return Graph(request.name, n, edges, place=partial(shapes.tree, branches, height))


def _cliques_on_a_path(cliques: int, request: FamilyRequest, size: int, between: int) -> Graph:
    if size < 2:
        raise InputError(f"The clique must have at least 2 vertices, not {size}.")
    n = cliques * size + between
    request.check(n, cliques * size * (size - 1) // 2 + between + cliques - 1, _DENSE_EDGE_BYTES)
    pieces = [_clique_edges(size), _path_edges(size - 1, size + between + cliques - 2)]
    if cliques == 2:
        pieces.append(_clique_edges(size, first=size + between))
    shape = shapes.barbell if cliques == 2 else shapes.lollipop
    return Graph(request.name, n, np.vstack(pieces), place=partial(shape, size, between))


def _from_networkx(
    request: FamilyRequest, generator: str, *arguments: Any, **options: Any
) -> Graph:
    import networkx as nx  # slow to import, and lattices never need it

    made = getattr(nx, generator)(*arguments, **options)
    return Graph(request.name, len(made), np.array(sorted(map(sorted, made.edges))))


def _petersen(request: FamilyRequest) -> Graph:
    return replace(_from_networkx(request, "petersen_graph"), place=shapes.petersen)


def _karate(request: FamilyRequest) -> Graph:
    return _from_networkx(request, "karate_club_graph")


def _check_random_size(request: FamilyRequest, n: int, m: float) -> None:
    replace(request.limits, edges=request.limits.random_edges).check(n, m)
    request.check(n, m, _NETWORKX_EDGE_BYTES)


def _regular(request: FamilyRequest, degree: int, n: int) -> Graph:
    _check_random_size(request, n, degree * n // 2)
    if degree >= n or degree * n % 2:
        raise InputError(
            f"No graph has {n} vertices of degree {degree}: the degree must be below the number "
            "of vertices, and their product must be even."
        )
    sparser = min(degree, n - 1 - degree)
    if sparser > MAX_RANDOM_DEGREE:
        raise InputError(f"The degree of a random regular graph is limited to {MAX_RANDOM_DEGREE}.")
    graph = _from_networkx(request, "random_regular_graph", sparser, n, seed=request.seed)
    if sparser < degree:  # the pairing method hardly ever finishes a dense graph
        adjacent = np.tri(n, dtype=bool)
        adjacent[tuple(graph.edges.T)] = True
        graph = replace(graph, edges=np.argwhere(~adjacent))
    return replace(graph, known_critical_beta=math.atanh(1 / (degree - 1)) if degree > 2 else None)


def _erdos_renyi(request: FamilyRequest, n: int, probability: float) -> Graph:
    if not 0 <= probability <= 1:
        raise InputError(f"The edge probability must be from 0 to 1, not {probability:g}.")
    _check_random_size(request, n, probability * n * (n - 1) / 2)
    # The usual generator tosses a coin for each pair, which takes too long on a large graph.
    generator = "gnp_random_graph" if n <= 2000 else "fast_gnp_random_graph"
    return _from_networkx(request, generator, n, probability, seed=request.seed)


_torus = partial(_lattice, partial(lattices.hypercubic, periodic=True))
_grid = partial(_lattice, partial(lattices.hypercubic, periodic=False))

FAMILIES = {
    "torus": Family(_torus, "16", "sides, as 16, 16x8 or 8x8x8", (1, 2, 3)),
    "grid": Family(_grid, "4x4", "sides, as 4, 4x6 or 4x4x4", (1, 2, 3)),
    "triangular": Family(partial(_lattice, lattices.triangular), "8", "cells a side", (1, 2)),
    "honeycomb": Family(partial(_lattice, lattices.honeycomb), "8", "cells a side", (1, 2)),
    "path": Family(partial(_line, False), "10", "vertices"),
    "cycle": Family(partial(_line, True), "12", "vertices"),
    "complete": Family(_complete, "8", "vertices"),
    "star": Family(_star, "5", "leaves"),
    "hypercube": Family(_hypercube, "4", "dimensions"),
    "petersen": Family(_petersen, "", "no size", (0,)),
    "karate": Family(_karate, "", "no size", (0,)),
    "tree": Family(_tree, "2,3", "branches, height", (2,)),
    "lollipop": Family(partial(_cliques_on_a_path, 1), "4,3", "clique, stick", (2,)),
    "barbell": Family(partial(_cliques_on_a_path, 2), "5,2", "clique, bar", (2,)),
    "regular": Family(_regular, "3,100", "degree, vertices", (2,)),
    "erdos-renyi": Family(_erdos_renyi, "40,0.12", "vertices, edge probability", (2,)),
}


def split_spec(spec: str) -> tuple[str, str]:
    """
    >>> split_spec(" Torus: 8x8")
    ('torus', '8x8')
    """
    family, _, size = spec.partition(":")
    return family.strip().lower(), size.strip()


def graph_from_spec(spec: str, seed: int, limits: Limits) -> Graph:
    """Build the graph that a spec names. It may be disconnected, or have no edge."""
    name, size = split_spec(spec)
    if name not in FAMILIES:
        close = difflib.get_close_matches(name, FAMILIES, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The families are {', '.join(FAMILIES)}."
        raise InputError(f"Unknown graph family {quoted(name)}. {hint}")
    family = FAMILIES[name]
    words = re.split(r"\s*[x×,]\s*", size.lower()) if size else []
    if len(words) not in family.argument_counts:
        example = f"{name}:{family.example}".rstrip(":")
        raise InputError(
            f"{name} takes {family.meaning}, for example {example}; got {quoted(spec)}."
        )
    arguments = [
        real_number(word, "The edge probability")
        if (name, place) == ("erdos-renyi", 1)
        else whole_number(word, f"The size of {name}")
        for place, word in enumerate(words)
    ]
    return family.build(FamilyRequest(f"{name}:{size}".rstrip(":"), seed, limits), *arguments)
