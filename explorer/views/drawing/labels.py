"""Where labels go on a drawing, so that none is cut off or hidden by another."""

from collections.abc import Sequence

import numpy as np

from explorer.browser.plots import Columns
from explorer.text.notation import shortened
from explorer.views.drawing.canvas import LABEL_GAP, RANGE_PADDING
from kernel.graphs import Layout
from kernel.machine import Floats

# As multiples of the type's size. They allow for a phone's small picture and a projector's type.
_LETTER_WIDTH, _LINE_HEIGHT = 1.1, 1.5
_SHARES = 0.5 + 0.04 * np.array(sorted(range(-8, 9), key=abs))  # of an edge, the middle first


def beside_vertices(
    points: Floats,
    texts: Sequence[str],
    frame: Floats,
    pixels: int,
    size: int,
    rightwards: Sequence[bool] | bool = True,
    upwards: bool = True,
) -> Columns:
    """Labels in type of that `size`, for a picture of `frame` that is about `pixels` wide.

    Each goes the way that is asked, unless it would leave the picture and the other way has
    more room. One that fits neither way is shortened.
    """
    sides = np.ptp(frame, axis=0)
    x, y = ((points - frame.mean(axis=0)) * pixels / sides.max()).T
    across, up = (1 + RANGE_PADDING) * pixels / 2 * np.array([1, sides[1] / sides.max()])
    letter = _LETTER_WIDTH * size

    def way(wanted: Sequence[bool] | bool, place: Floats, spare: Floats | float) -> Floats:
        sign = np.where(wanted, 1.0, -1.0)
        return np.where(sign * place > np.maximum(spare - LABEL_GAP, 0), -sign, sign)

    right = way(rightwards, x, across - letter * np.array([len(text) for text in texts]))
    top = way(upwards, y, up - _LINE_HEIGHT * size)
    letters = (across - right * x - LABEL_GAP) // letter
    return {
        "label": [shortened(text, int(most)) for text, most in zip(texts, letters, strict=True)],
        "align": np.where(right > 0, "left", "right").tolist(),
        "baseline": np.where(top > 0, "bottom", "top").tolist(),
    }


def along_edges(layout: Layout, edges: Sequence[int], radius: float) -> Floats:
    """A point on each edge for a label of that radius: the middle, or the nearest that is clear.

    A label keeps clear of the other edges, of the vertices and of the labels before it.
    """
    spots = np.zeros((0, 2))
    for edge in edges:
        places = along(layout.strokes[edge], _SHARES)
        taken = np.vstack((layout.points, spots))
        from_marks = np.linalg.norm(places[:, None] - taken, axis=2).min(axis=1)
        room = np.minimum(from_marks / 2, distances_to_others(layout, edge, places))
        spots = np.vstack((spots, places[np.minimum(room / radius, 1).round(6).argmax()]))
    return spots


def along(stroke: Floats, shares: Floats) -> Floats:
    """The points at these shares of the way along a stroke."""
    return np.asarray(stroke[:2] + shares[:, None] * (stroke[2:] - stroke[:2]))


def distances_to_others(layout: Layout, edge: int, places: Floats) -> Floats:
    """How far each place is from the nearest edge but this one."""
    others = layout.strokes[layout.edge_of_stroke != edge]
    spans, offsets = others[:, 2:] - others[:, :2], places[:, None] - others[:, :2]
    shares = (offsets * spans).sum(axis=2) / np.maximum((spans**2).sum(axis=1), 1e-12)
    gaps = np.linalg.norm(offsets - shares.clip(0, 1)[..., None] * spans, axis=2)
    return np.asarray(gaps.min(axis=1, initial=np.inf))
