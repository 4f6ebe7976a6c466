"""Exact χ and energy along a range of β, where they are cheap enough to draw."""

from typing import NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.sweeps.axis import Axis
from kernel.theory.exact import exact_values
from kernel.theory.onsager import ONSAGER, ONSAGER_TEMPERATURE

_SMOOTH_LENGTH, _ONSAGER_LENGTH = 33, 201
_EFFORT = 0.02  # the whole curve then costs a fraction of what one exact answer may


class ExactCurves(NamedTuple):
    """Each is a list of (β, value), and is empty if it is out of reach."""

    chi: list[tuple[float, float]]
    energy: list[tuple[float, float]]


def exact_curves(graph: Graph, axis: Axis) -> ExactCurves:
    curves = ExactCurves([], [])
    for beta in sorted(_smooth(axis, _SMOOTH_LENGTH).betas()):
        found = exact_values(graph, beta, (), _EFFORT)
        if found.energy is None:
            break
        curves.energy.append((beta, found.energy))
        if found.chi is not None:
            curves.chi.append((beta, found.chi))
    return curves


def onsager_curve(name: str, axis: Axis) -> list[tuple[float, float]]:
    """(β, value) for the infinite square lattice; empty for an observable with no closed form.

    The points crowd toward T_c. There the specific heat diverges, so it should not set a plot's
    scale.
    """
    if name not in ONSAGER:
        return []
    even, nearness = _smooth(axis, _ONSAGER_LENGTH).betas(), np.geomspace(1e-7, 1e-2, 21)
    near = (1 + np.r_[-nearness, nearness]) / ONSAGER_TEMPERATURE
    betas = np.union1d(even, near[(min(even) < near) & (near < max(even))])
    return list(zip(betas.tolist(), ONSAGER[name](betas).tolist(), strict=True))


def _smooth(axis: Axis, length: int) -> Axis:
    return axis._replace(length=length if axis.length > 1 else 1, uneven=())
