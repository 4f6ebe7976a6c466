"""Which graphs are one system at several sizes, and fits that allow for corrections to scaling."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats
from kernel.sweeps.reweighting import jackknife_error

_EXAMPLE = "such as torus:8 torus:16 torus:32"
_LEAST_SIDE = 3


class Corrections(NamedTuple):
    """Terms a·size^(−ω). Each amplitude a is unknown, and taken to be normal about zero.

    Their standard deviations are given for each ω: in the Binder cumulant, in the logarithm of its
    slope, and in the logarithm of the magnetisation or a susceptibility.
    """

    omegas: tuple[float, ...]
    binder: tuple[float, ...]
    slope: tuple[float, ...]
    height: tuple[float, ...]


# By dimension, and whether periodic. The benchmark of the critical point checks the amplitudes.
_OF_LATTICES = {
    (2, True): Corrections((1, 1.75, 3), (0, 0.15, 0.5), (0.3, 1, 2), (0.1, 1, 2)),
    (3, True): Corrections((0.83, 2), (0.15, 0.3), (0.3, 1), (0.5, 1)),
    (2, False): Corrections((1, 2), (0.5, 1), (2, 2), (2, 2)),
    (3, False): Corrections((0.83, 2), (0.5, 1), (2, 2), (2, 2)),
}
_OF_OTHERS = Corrections((0.25, 0.5, 1), (0.1, 0.5, 1), (0.3, 1, 2), (0.3, 1, 2))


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
            raise InputError(f"{graph.name} is a chain or a tree, which has no transition.")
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


def fit_line(
    x: Floats, y: Floats, sizes: Floats, omegas: Sequence[float], amplitudes: Sequence[float]
) -> Line:
    """Fit y = a + slope·x + corrections, to replicas y[replica, size].

    The corrections are integrated out, which leaves them as errors that the sizes share. Two sizes
    bear their full weight; more sizes measure them, and the slope then has them taken out. The
    error grows by the root of the chi-square per degree of freedom, when that is above 1.
    """
    terms = np.array(amplitudes) * sizes[:, None] ** -np.array(omegas, float)
    precision = np.linalg.inv(np.diag(jackknife_error(y) ** 2) + terms @ terms.T)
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
