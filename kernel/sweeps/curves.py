"""Exact curves along a sweep's range: a graph's own where they are cheap, and Onsager's."""

from collections.abc import Iterable

import numpy as np

from kernel.graphs.graph import Graph
from kernel.model.ising import Model
from kernel.sweeps.axis import Axis
from kernel.theory.by_name import measure_exactly
from kernel.theory.onsager import ONSAGER, ONSAGER_TEMPERATURE

_SMOOTH_LENGTH, _ONSAGER_LENGTH = 33, 201
_EFFORT = 0.02  # the whole curve then costs a fraction of what one exact answer may
_WORK = 2e6  # of each elimination for a further observable


ExactCurves = dict[str, list[tuple[float, float]]]
"""Points (β, value) by observable. One that is out of reach, or was not asked for, is left out."""


def exact_curves(graph: Graph, axis: Axis, measured: Iterable[str] = ()) -> ExactCurves:
    """χ, the energy, and whichever of a plan's `measured` are cheap on this graph."""
    curves: ExactCurves = {}
    further = list(measured)
    for beta in sorted(_smooth(axis, _SMOOTH_LENGTH).betas()):
        model = Model(graph, beta)
        usual = measure_exactly(model, ("chi", "energy"), _EFFORT).values
        if not usual:
            break
        others = measure_exactly(model, further, _EFFORT, _WORK).values
        further = list(others)
        for name, value in (usual | others).items():
            curves.setdefault(name, []).append((beta, value))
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
