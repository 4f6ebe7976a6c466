"""The address of a run, such as ``?graph=torus:16&beta=0.44``. docs/page.md lists its parts."""

import base64
import json
import math
import zlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar
from urllib.parse import urlencode

from explorer.settings import GraphChoice, Recipe, Settings, read_beta, read_speed
from explorer.sketch import MAX_EDGES, MAX_VERTICES, Sketch
from explorer.snapshot import Snapshot
from kernel.chains.faults import FAULTS
from kernel.errors import InputError, quoted
from kernel.graphs.graph import MAX_VERTICES as MAX_DISTANCE
from kernel.inputs import proper_fraction, seed_or_fresh, whole_number

Value = TypeVar("Value")
VERSION = "1"
_MAX_DRAWING_CHARACTERS = 6000  # servers and chat programs cut longer addresses
_MAX_DRAWING_BYTES = 2**18


def _flag(text: str) -> bool:
    return bool(whole_number(text, "A switch", high=1))


def _one_of(names: Collection[str], text: str) -> str:
    if text not in names:
        raise InputError(f"{quoted(text)} is not one of {', '.join(names)}.")
    return text


_SETTINGS: dict[str, Callable[[str], object]] = {
    "speed": read_speed,
    **dict.fromkeys(("ahead", "colour", "spins"), _flag),
    **{name: partial(proper_fraction, name=name) for name in ("epsilon", "delta")},
    "k": partial(whole_number, name="k", high=MAX_DISTANCE),
    "burn_in": partial(whole_number, name="The burn-in"),
}


@dataclass
class Link:
    """What an address asks for. Each bad part is left at its default, and named in `problems`."""

    recipe: Recipe
    settings: dict[str, object]
    pair: tuple[str | None, str | None]
    step: int | None
    problems: list[str] = field(default_factory=list)


def read_link(query: Mapping[str, str], tabs: Collection[str]) -> Link:
    problems = []

    def part(name: str, read: Callable[[str], Value], default: Value) -> Value:
        try:
            return read(query[name]) if name in query else default
        except InputError as error:
            problems.append(f"The link's {name} was left out. {error}")
            return default

    if query.get("link", VERSION) != VERSION:
        problems.append("The link is from a later version, so some of it may be missed.")
    graph = GraphChoice(
        part("drawing", _unpack, part("graph", str, GraphChoice.source)),
        part("graph-seed", seed_or_fresh, GraphChoice.seed),
        part("largest-component", _flag, False),
    )
    recipe = Recipe(
        graph,
        part("beta", read_beta, None),
        part("seed", seed_or_fresh, Recipe.seed),
        part("fault", partial(_one_of, FAULTS), None),
    )
    readers = _SETTINGS | {"tab": partial(_one_of, tabs)}
    settings = {
        name: part(name.replace("_", "-"), read, Settings.param[name].default)
        for name, read in readers.items()
    }
    step = part("step", partial(whole_number, name="The step"), None)
    settings["playing"] = step is None
    return Link(recipe, settings, (query.get("u"), query.get("v")), step, problems)


def graph_parts(snapshot: Snapshot) -> dict[str, object] | None:
    """None if the visitor's own graph is too large for an address."""
    choice, scene = snapshot.recipe.graph, snapshot.scene
    if isinstance(choice.source, str):
        options = {"graph-seed": choice.seed, "largest-component": int(choice.largest_component)}
        return {"graph": choice.source} | {name: value for name, value in options.items() if value}
    if scene.layout is None or scene.graph.n > MAX_VERTICES or scene.graph.m > MAX_EDGES:
        return None
    drawn = choice.source if isinstance(choice.source, Sketch) else None
    packed = _pack(drawn or Sketch.of(scene.graph, scene.layout.points))
    return {"drawing": packed} if 0 < len(packed) <= _MAX_DRAWING_CHARACTERS else None


def write_link(graph: Mapping[str, object] | None, snapshot: Snapshot, settings: Settings) -> str:
    """The query, from `graph_parts` and whatever else differs from a fresh page."""
    recipe = snapshot.recipe
    parts = {**(graph or {}), "beta": recipe.beta or "critical", "seed": recipe.seed}
    if graph and snapshot.pair != snapshot.scene.default_pair:
        parts |= zip("uv", map(snapshot.scene.graph.label, snapshot.pair), strict=True)
    if recipe.fault:
        parts["fault"] = recipe.fault
    for name in (*_SETTINGS, "tab"):
        if (value := getattr(settings, name)) != Settings.param[name].default:
            text = "max" if value == math.inf else int(value) if isinstance(value, bool) else value
            parts[name.replace("_", "-")] = text
    return urlencode(parts | {"link": VERSION}, safe=":,")


def _pack(sketch: Sketch) -> str:
    """Empty if it would be too large to unpack."""
    points = [[round(100 * x), round(100 * y)] for x, y in sketch.points]
    text = json.dumps([sketch.labels, points, sketch.edges], separators=(",", ":")).encode()
    packed = base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip("=")
    return packed if len(text) <= _MAX_DRAWING_BYTES else ""


def _unpack(packed: str) -> Any:
    try:
        squeezed = base64.urlsafe_b64decode(packed + "==")
        labels, points, edges = json.loads(
            zlib.decompressobj().decompress(squeezed, _MAX_DRAWING_BYTES)
        )
        sketch = Sketch(
            tuple(label.encode().decode() for label in labels),
            tuple((int(x) / 100, int(y) / 100) for x, y in points),
            tuple(sorted({(int(min(u, v)), int(max(u, v))) for u, v in edges})),
        )
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError, zlib.error):
        raise InputError("It is cut short or damaged.") from None
    n = len(sketch.labels)
    in_range = all(0 <= u < v < n for u, v in sketch.edges) and len(sketch.edges) <= MAX_EDGES
    placed = len(sketch.points) == n and all(abs(x) + abs(y) < 1e9 for x, y in sketch.points)
    if not (in_range and placed and len(set(sketch.labels)) == n <= MAX_VERTICES):
        raise InputError("It is not a drawing of a simple graph.")
    return sketch
