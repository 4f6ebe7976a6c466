"""Which graphs are one system at several sizes, and fits that allow for corrections to scaling."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats
from kernel.sweeps.reweighting import jackknife_error

_EXAMPLE = "such as torus:8 torus:16 torus:32"
_LEAST_SIDE = 3


Terms = Mapping[float, float]
"""Corrections a·size^(−ω): for each ω, the standard deviation of the unknown amplitude a."""


class Corrections(NamedTuple):
    """Each amplitude is about 1.5 times that measured at the family's known critical point."""

    binder: Terms
    slope: Terms  # in the logarithm of the cumulant's slope
    height: Terms  # in that of the magnetisation, or a susceptibility
    scatter: float = 0.02  # the share of a correction that follows no power, as disorder does


# By dimension, and whether periodic. On a flat torus, the background of χ gives the leading ω.
_OF_LATTICES = {
    (2, True): Corrections({1.75: 0.13, 3: 0.3}, {1: 0.15, 1.75: 1, 3: 2}, {1: 0.2, 2: 1}),
    (3, True): Corrections({0.83: 0.16, 2: 0.3}, {0.83: 0.2, 2: 0.5}, {0.83: 1.2, 2: 1.5}),
    (2, False): Corrections({1: 0.15, 2: 0.5}, {1: 0.9, 2: 1.5}, {1: 2.2, 2: 3}),
    (3, False): Corrections({0.83: 0.35, 2: 0.8}, {0.83: 1.2, 2: 2}, {0.83: 2, 2: 3}),
}
_OF_OTHERS = Corrections({0.5: 1.6, 1: 3}, {0.5: 2, 1: 15}, {0.5: 5, 1: 9}, scatter=0.2)


class Sizes(NamedTuple):
    """`variable` is L, the side of a lattice, or else n. `values` has one for each graph."""

    variable: str
    values: Floats
    corrections: Corrections


class Line(NamedTuple):
    slope: float
    stderr: float


def sizes_in_one_family(graphs: Sequence[Graph]) -> Sizes:
    """Raises InputError, with the reason, unless the graphs can share a critical point."""
    for graph in graphs:
        sides = graph.lattice.long_sides if graph.lattice else None
        if graph.m <= graph.n or (sides and len(sides) == 1):
            raise InputError(
                f"the graph {graph.name} is a chain or a tree, which has no transition."
            )
        if sides and min(sides) < _LEAST_SIDE:
            raise InputError(f"{graph.name} is too thin. Use sides of {_LEAST_SIDE} or more.")
    if len({graph.n for graph in graphs}) < 2:
        raise InputError(f"it takes two sizes, and better three or more, {_EXAMPLE}.")
    if all(2 * graph.m == graph.n * (graph.n - 1) for graph in graphs):
        raise InputError("complete graphs share none, as each orders near T = n.")
    if len({_kind(graph) for graph in graphs}) > 1:
        raise InputError(f"the graphs differ in kind or shape. Sweep one family, {_EXAMPLE}.")
    if lattice := graphs[0].lattice:
        shortest = [min(graph.lattice.long_sides) for graph in graphs if graph.lattice]
        corrections = _OF_LATTICES[len(lattice.long_sides), lattice.periodic]
        return Sizes("L", np.array(shortest, float), corrections)
    if not all(graph.is_regular for graph in graphs):
        raise InputError(
            "nothing shows that these graphs are one system at several sizes. "
            "Use lattices, or regular graphs of one degree."
        )
    return Sizes("n", np.array([graph.n for graph in graphs], float), _OF_OTHERS)


def on_square_lattice(graphs: Sequence[Graph]) -> bool:
    """Whether all are pieces of the lattice that Onsager solved, open or periodic."""
    lattices = (graph.lattice for graph in graphs)
    return all(
        each and each.kind == "hypercubic" and len(each.long_sides) == 2 for each in lattices
    )


def fit_line(x: Floats, y: Floats, sizes: Floats, terms: Terms, scatter: float) -> Line:
    """Fit y = a + slope·x + corrections, to replicas y[replica, size].

    The corrections are integrated out, which leaves them as errors that the sizes share. Two sizes
    bear their full weight; more sizes measure them, and the slope then has them taken out. The
    error grows by the root of the chi-square per degree of freedom, when that is above 1.
    """
    shapes = np.array([amplitude * sizes**-omega for omega, amplitude in terms.items()])
    shared = shapes.T @ shapes
    own = jackknife_error(y) ** 2 + scatter**2 * np.diag(shared)
    precision = np.linalg.inv(shared + np.diag(own))
    design = np.column_stack((np.ones(len(x)), x))
    covariance = np.linalg.inv(design.T @ precision @ design)
    fitted = covariance @ design.T @ precision @ y[0]
    residuals = y[0] - design @ fitted
    misfit = residuals @ precision @ residuals / max(len(x) - 2, 1)
    return Line(float(fitted[1]), float(np.sqrt(covariance[1, 1] * max(1, misfit))))


def _kind(graph: Graph) -> object:
    """The cumulant at the critical point depends on the boundary and on the ratios of the sides."""
    if lattice := graph.lattice:
        sides = sorted(lattice.long_sides)
        return lattice.kind, lattice.periodic, tuple(side / sides[0] for side in sides)
    return graph.known_critical_beta, graph.size.max_degree if graph.is_regular else None
