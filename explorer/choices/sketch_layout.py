"""Lay out a sketch's edges so that none hides another, as a torus's wrap-around edges would."""

import numpy as np

from kernel.graphs import Layout
from kernel.machine import Floats, Integers

_ON_A_LINE = 0.015  # on a canvas of side 10; a link rounds positions to 0.01
_LONGEST_ASIDE = 0.7  # the canvas's margin has room for it


def untangled(points: Floats, edges: Integers) -> Layout:
    """An edge that would run through a vertex bends around it.

    One that spans a whole row of edges wraps around instead, as a stub at each end.
    """
    start, end = points[edges.T]
    length = np.hypot(*(end - start).T)
    along = (end - start) / np.maximum(length, 1e-12)[:, None]
    across = along @ [[0, 1], [-1, 0]]
    in_line = np.abs(across @ points.T - (across * start).sum(axis=1)[:, None]) < _ON_A_LINE
    strokes, later, hidden = np.hstack((start, end)), [], []
    for edge in np.flatnonzero(in_line.sum(axis=1) > 2):
        places = (points[in_line[edge]] - start[edge]) @ along[edge]
        passed = places[(places > _ON_A_LINE) & (places < length[edge] - _ON_A_LINE)]
        if not len(passed):
            continue
        aside = min(length[edge] / (len(passed) + 1) / 2, _LONGEST_ASIDE)
        if len(places) - 2 == len(passed) > 1 and in_line[edge][edges].all(axis=1).sum() > 2:
            strokes[edge, 2:] = start[edge] - aside * along[edge]
            later.append((*(end[edge] + aside * along[edge]), *end[edge]))
        else:
            strokes[edge, 2:] = (start[edge] + end[edge]) / 2 + 0.6 * aside * across[edge]
            later.append((*strokes[edge, 2:], *end[edge]))
        hidden.append(edge)
    owners = np.concatenate((np.arange(len(edges)), np.array(hidden, int)))
    return Layout(points, np.vstack((strokes, np.reshape(later, (-1, 4)))), owners)
