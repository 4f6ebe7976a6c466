"""Exact χ and energy along a range of β, where they are cheap enough to draw."""

from typing import NamedTuple

from kernel.graphs.graph import Graph
from kernel.sweeps.plan import BetaRange
from kernel.theory.exact import exact_values

_SMOOTH_LENGTH = 33
_EFFORT = 0.02  # the whole curve then costs a fraction of what one exact answer may


class ExactCurves(NamedTuple):
    """Each is a list of (β, value), and is empty if it is out of reach."""

    chi: list[tuple[float, float]]
    energy: list[tuple[float, float]]


def exact_curves(graph: Graph, betas: BetaRange) -> ExactCurves:
    curves = ExactCurves([], [])
    for beta in betas._replace(length=_SMOOTH_LENGTH if betas.length > 1 else 1).values():
        found = exact_values(graph, beta, (), _EFFORT)
        if found.energy is None:
            break
        curves.energy.append((beta, found.energy))
        if found.chi is not None:
            curves.chi.append((beta, found.chi))
    return curves
