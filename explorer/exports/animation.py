"""A stretch of the animation as one HTML file for slides. It replays what the kernel did."""

import base64
import json
import math
import zlib
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import jinja2
import numpy as np

from explorer.asset_folder import ASSETS
from explorer.exports.film import NOT_DRAWN, Film
from explorer.text.notation import shortened
from explorer.visitor.scene import Scene
from kernel.chains import Proposals
from kernel.debugger import Timeline
from kernel.errors import InputError, quoted
from kernel.graphs import Graph, Layout
from kernel.machine import Flags, Floats, Integers

FORMAT_VERSION = 2  # which adds films; the worm's proposals are still written as version 1
MAX_STEPS = 1_000_000
_SECONDS_AT_FULL_SPEED = 20
_MAX_NAME_LENGTH = 32
_PLACE_BITS = 16
_ZLIB_LEVEL = 4  # higher levels take several times as long to save a few per cent


@dataclass(frozen=True, eq=False)
class Stretch:
    """The state at step `first`, and the proposals of the `steps` steps after it."""

    graph: Graph
    layout: Layout
    first: int
    steps: int
    occupied: Flags
    ends: tuple[int, int] | None
    proposals: Proposals
    flips_only: bool  # a trace cannot tell a hold from a rejection


def record(scene: Scene, timeline: Timeline, steps: int) -> Stretch:
    """Move the timeline on by `steps` steps, or to the end of a trace, noting what happens."""
    if isinstance(steps, bool) or not isinstance(steps, Integral) or not 1 <= steps <= MAX_STEPS:
        raise InputError(
            f"An animation takes a whole number of steps from 1 to {MAX_STEPS:,}, "
            f"not {quoted(steps)}."
        )
    if scene.layout is None:
        raise InputError(NOT_DRAWN)
    first, occupied, ends = timeline.step, timeline.occupied, timeline.ends
    if first == timeline.last:
        raise InputError(f"The trace ends here, at step {first:,}. Go back to an earlier step.")
    proposals = timeline.proposals(first + int(steps))
    taken, flips_only = timeline.step - first, timeline.flips_only
    return Stretch(scene.graph, scene.layout, first, taken, occupied, ends, proposals, flips_only)


def animation_page(
    stretch: Stretch | Film, *, title: str, pair: tuple[int, int], speed: float
) -> str:
    """`speed` is in steps a second. If it is infinite, the stretch lasts about 20 seconds."""
    if not speed > 0:
        raise InputError(f"The speed must be above 0 steps a second, not {speed:g}.")
    if math.isinf(speed):
        speed = float(f"{stretch.steps / _SECONDS_AT_FULL_SPEED:.2g}")
    graph = stretch.graph
    recording: dict[str, Any] = {
        "first": str(stretch.first),  # a trace's steps can pass JavaScript's 2⁵³
        "pair": [int(vertex) for vertex in pair],
        "lattice": graph.lattice is not None,
        "names": _compressed(json.dumps(_names(graph)).encode()),
        "columns": _drawing_columns(graph, stretch.layout),
    }
    if isinstance(stretch, Film):
        recording["columns"] |= {name: _packed(each) for name, each in stretch.columns.items()}
        recording |= {
            "version": FORMAT_VERSION,
            "steps": stretch.steps // stretch.every,  # the player counts in frames
            "speed": speed / stretch.every,
            "every": stretch.every,
            "key": stretch.key,
            "captions": _compressed(json.dumps(stretch.captions).encode()),
        }
    else:
        recording["columns"] |= _history_columns(stretch)
        recording |= {
            "version": 1,
            "steps": stretch.steps,
            "speed": float(speed),
            "ends": list(stretch.ends or ()),
            "flipsOnly": stretch.flips_only,
        }
    files = jinja2.FileSystemLoader(ASSETS / "animation")
    template = jinja2.Environment(loader=files, autoescape=True).get_template("animation.html")
    # A file's name can hold lone surrogates, which could not be saved as UTF-8.
    return template.render(title=title.encode(errors="replace").decode(), recording=recording)


def _names(graph: Graph) -> list[str]:
    names = map(graph.label, range(0 if graph.labels is None else graph.n))
    return [shortened(name, _MAX_NAME_LENGTH) for name in names]


def _drawing_columns(graph: Graph, layout: Layout) -> dict[str, str]:
    """An edge is drawn straight between its vertices, unless it is listed as two stubs."""
    low, high = layout.frame(0)
    # A power of two keeps a lattice's spacing exact, so that its columns repeat and compress.
    scale = 2.0 ** (_PLACE_BITS - math.frexp((high - low).max())[1])

    def places(points: Floats) -> Integers:
        return np.asarray(np.rint((points - low) * scale), np.int32)

    wrapping = layout.edge_of_stroke[graph.m :]
    stubs = np.hstack((layout.strokes[wrapping], layout.strokes[graph.m :]))
    x, y = places(layout.points).T
    return {
        "x": _packed(x),
        "y": _packed(y),
        "from": _packed(graph.edges[:, 0]),
        "to": _packed(graph.edges[:, 1]),
        "wrapping": _packed(wrapping),
        "stubs": _packed(places(stubs.reshape(-1, 2)).ravel()),
    }


def _history_columns(stretch: Stretch) -> dict[str, str]:
    proposals = stretch.proposals
    return {
        "occupied": _packed(np.flatnonzero(stretch.occupied)),
        "step": _packed(proposals.step - stretch.first),
        "edge": _packed(proposals.edge),
        "backwards": _packed(proposals.mover != stretch.graph.edges[proposals.edge, 0]),
        "accepted": _packed(proposals.change != 0),
    }


def _packed(column: Integers | Flags) -> str:
    """Differences as int32 with the sign in the lowest bit, one byte of each at a time.

    The high bytes are then long runs of zeros, which cost next to nothing once compressed.
    """
    differences = np.diff(column.astype(np.int32), prepend=0).astype(np.int32)
    folded = ((differences << 1) ^ (differences >> 31)).astype("<i4")
    return _compressed(folded.view(np.uint8).reshape(-1, 4).T.tobytes())


def _compressed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, _ZLIB_LEVEL)).decode()
