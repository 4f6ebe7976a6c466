"""A crowd as frames, for assets/page/mixing.js to play without the server."""

import base64
import json
from typing import Any

import numpy as np

from explorer.visitor.scene import Scene
from kernel.graphs import Layout
from kernel.machine import Flags, Floats, Integers
from kernel.model import Model
from kernel.relaxation import ColdStart, replay

_FRAMES = 120
_GRID = 4000  # drawings are in whole numbers up to this
# By the most edges: as many worms as can still be made out, and sent in a few hundred kilobytes.
_WORMS = ((600, 24), (2100, 12))
_FEWEST_WORMS = 4
_MOST_STROKES, _PATCH_STROKES = 8400, 2000
_FAINTEST_BAR = 0.004  # of the tallest in its frame


def film_of(scene: Scene, model: Model, crowd: ColdStart) -> str:
    """JSON, in the shape of the script's `Film`."""
    curve = crowd.curve
    even = np.linspace(0, curve.last_of_interest, _FRAMES)
    frames = np.unique(np.abs(curve.steps[:, None] - even).argmin(axis=0))
    shares, equilibrium = crowd.shares[frames].sum(axis=1), crowd.equilibrium.sum(axis=0)
    both = np.vstack((shares, equilibrium))
    seen = both > _FAINTEST_BAR * both.max(axis=1, keepdims=True)
    bars = int(np.flatnonzero(seen.any(axis=0))[-1]) + 1
    film = {
        "chains": crowd.chains,
        "steps": curve.steps[frames].tolist(),
        "distance": _rounded(curve.distance[frames].clip(0, 1)),
        "low": _rounded(curve.low[frames]),
        "high": _rounded(curve.high[frames]),
        "width": crowd.bins.width,
        "equilibrium": _rounded(equilibrium[:bars]),
        "shares": _rounded(shares[:, :bars]),
        "surplus": _rounded(crowd.surplus[frames, :bars]),
        "wall": scene.layout and _wall(scene, scene.layout, model, crowd.seed, curve.steps[frames]),
    }
    return json.dumps(film, separators=(",", ":"))


def _wall(scene: Scene, layout: Layout, model: Model, seed: int, steps: Integers) -> dict[str, Any]:
    graph, strokes = scene.graph, layout.strokes
    whole = len(strokes) <= _MOST_STROKES
    off_centre = np.abs(strokes - np.tile(layout.frame(0).mean(axis=0), 2)).max(axis=1)
    shown = np.arange(len(strokes)) if whole else off_centre.argsort()[:_PATCH_STROKES]
    corners = strokes[shown].reshape(-1, 2)
    low, size = corners.min(axis=0), np.ptp(corners, axis=0)

    def placed(points: Floats) -> Integers:
        return np.asarray(np.round((points - low) * _GRID / (size.max() or 1)), int)

    worms = next((count for most, count in _WORMS if graph.m <= most), _FEWEST_WORMS)
    occupied, ends = replay(model, seed, worms, steps, layout.edge_of_stroke[shown])
    places, extent = placed(layout.points[ends]), placed(low + size)
    visible = (ends[..., :1] != ends[..., 1:]) & ((places >= 0) & (places <= extent)).all(axis=3)
    return {
        "worms": worms,
        "whole": whole,
        "size": extent.tolist(),
        "strokes": placed(corners).reshape(-1, 4).tolist(),
        "occupied": [_packed(frame) for frame in occupied],
        "ends": [
            [points[kept].tolist() for points, kept in zip(*frame, strict=True)]
            for frame in zip(places, visible, strict=True)
        ],
    }


def _packed(bits: Flags) -> str:
    return base64.b64encode(np.packbits(bits, axis=None, bitorder="little").tobytes()).decode()


def _rounded(values: Floats) -> Any:
    return values.round(4).tolist()
