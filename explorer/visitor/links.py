"""The address of a run, such as ``?graph=torus:16&beta=0.44``. docs/page.md lists its parts."""

import base64
import hashlib
import json
import secrets
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar
from urllib.parse import urlencode
from weakref import WeakValueDictionary

from explorer.choices.as_text import (
    CHOICES,
    choice_text,
    one_of,
    read_beta,
    read_choice,
    read_switch,
    read_temperature,
)
from explorer.choices.settings import OPENING_GRAPH, YOURS, GraphChoice, Recipe, Settings
from explorer.choices.sketch import MAX_EDGES, MAX_VERTICES, Sketch
from explorer.serving.own_chains import OFFERED
from explorer.serving.room import ROOM
from explorer.visitor.snapshot import CountStarts, Snapshot
from kernel.chains import ALL_FAULTS
from kernel.errors import InputError, quoted
from kernel.text import known_algorithm, seed_or_fresh, whole_number

Value = TypeVar("Value")
VERSION = "1"
GRAPH_PARTS = frozenset(("graph", "drawing", "held"))
_PARTS = {*GRAPH_PARTS, "graph-seed", "largest-component", "beta", "seed", "fault", "algorithm"}
_PARTS |= {"u", "v", "step", "estimates", "play", "link", "chain", "temperature", *CHOICES}
_WITH_A_STEP = {"lag", "pair-from", "colour-from"}
# A link with any of these has a sampler in mind. The page marks all that it writes with `link`.
_OF_A_SAMPLER = {"algorithm", "fault", "lesson", "link", "step"}
_IN_ITS_STEPS = {"algorithm", "step", "estimates", "speed", "burn-in", *_WITH_A_STEP}
_MAX_DRAWING_CHARACTERS = 6000  # servers and chat programs cut longer addresses
_MAX_DRAWING_BYTES = 2**18
_DEFAULTS = {name: Settings.param[name].default for name in CHOICES.values()}
_SALT_DIGITS, _ALIAS_DIGITS = 4, 6

_held: WeakValueDictionary[str, GraphChoice] = WeakValueDictionary()


@dataclass(frozen=True)
class Link:
    """What an address asks for. Each bad part is left at its default, and named in `problems`.

    `step` is the picture's, and `estimates` the step of each chain behind the estimates.
    They reach the picture's step too, but for the `lag`.
    """

    recipe: Recipe
    settings: dict[str, object]
    pair: tuple[str | None, str | None]
    step: int | None
    estimates: int
    problems: list[str]
    lag: int
    counted_from: CountStarts


def on_arrival(query: Mapping[str, str]) -> Mapping[str, str]:
    """An address with no part of ours is bare, whatever a mail program has added to it."""
    if not query.keys() & _PARTS:
        query = {"graph": str(OPENING_GRAPH.source), **ROOM.opening}
    if OFFERED.to_all and not query.keys() & _OF_A_SAMPLER:
        query = {**query, "algorithm": YOURS}
    return query


def read_link(query: Mapping[str, str]) -> Link:
    problems = []
    if query.get("panel") == "mixing":  # a panel of the Watch tab, before it had a tab of its own
        tab = query.get("tab", "watch")
        query = {**query, "panel": "bounds", "tab": "mixing" if tab == "watch" else tab}
    if _is_of_a_sweep(query):
        query = {"sweep-algorithm": "worm", **query}
    chain = OFFERED.by_name.get(query["chain"]) if "chain" in query else OFFERED.to_all
    if chain is None and query.get("algorithm") == YOURS:
        problems.append(_not_offered(query.get("chain")))
        query = {name: text for name, text in query.items() if name not in _IN_ITS_STEPS}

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
        part("largest-component", read_switch, False),
    )
    fault = part("fault", _read_fault, None)
    algorithm = ALL_FAULTS[fault].algorithm if fault else Recipe.algorithm
    temperature = part("temperature", _refuse_both if "beta" in query else read_temperature, None)
    recipe = Recipe(
        part("held", _find_held, graph),
        part("beta", read_beta, temperature),
        part("seed", seed_or_fresh, Recipe.seed),
        fault,
        part("algorithm", partial(_read_algorithm, fault), algorithm),
        chain or OFFERED.to_all,
    )
    settings = {
        name: part(key, partial(read_choice, name), _DEFAULTS[name])
        for key, name in CHOICES.items()
    }
    step = part("step", partial(whole_number, name="The step"), None)
    estimates = part("estimates", partial(whole_number, name="The estimates' step"), 0)
    lag = part("lag", partial(whole_number, name="The lag", high=step or 0), 0)
    read_start = partial(whole_number, name="Its step", high=max((step or 0) - lag, estimates))
    starts = CountStarts(*(part(f"{count}-from", read_start, 0) for count in CountStarts._fields))
    settings["playing"] = part("play", read_switch, step is None)
    pair = query.get("u"), query.get("v")
    return Link(recipe, settings, pair, step, estimates, problems, lag, starts)


def graph_parts(snapshot: Snapshot) -> dict[str, object]:
    choice, scene = snapshot.recipe.graph, snapshot.scene
    if isinstance(choice.source, str):
        options = {"graph-seed": choice.seed, "largest-component": int(choice.largest_component)}
        return {"graph": choice.source} | {name: value for name, value in options.items() if value}
    if scene.layout and scene.graph.n <= MAX_VERTICES and scene.graph.m <= MAX_EDGES:
        drawn = choice.source if isinstance(choice.source, Sketch) else None
        packed = _pack(drawn or Sketch.of(scene.graph, scene.layout.points))
        if 0 < len(packed) <= _MAX_DRAWING_CHARACTERS:
            return {"drawing": packed}
    return {"held": hold(choice)}


def hold(choice: GraphChoice) -> str:
    """A secret name by which links can open this graph, for as long as something else keeps it."""
    name = next((name for name, held in _held.items() if held is choice), secrets.token_hex(12))
    _held[name] = choice
    return name


def write_link(
    graph: Mapping[str, object], snapshot: Snapshot, settings: Settings
) -> tuple[str, str]:
    """The query, with whatever differs from a fresh page; and one that also replays to the step."""
    recipe = snapshot.recipe
    parts = {**graph, "beta": choice_text(recipe.beta or "critical"), "seed": recipe.seed}
    if snapshot.pair != snapshot.scene.default_pair:
        parts |= zip("uv", map(snapshot.scene.graph.label, snapshot.pair), strict=True)
    if recipe.algorithm != Recipe.algorithm:
        parts["algorithm"] = recipe.algorithm
    if recipe.chain and (recipe.algorithm == YOURS or recipe.chain is not OFFERED.to_all):
        parts["chain"] = recipe.chain.name
    if recipe.fault:
        salt = _digest(str(recipe.seed))[:_SALT_DIGITS]
        parts["fault"] = _alias(recipe.fault, salt) if settings.mystery else recipe.fault
    for key, name in CHOICES.items():
        if (value := getattr(settings, name)) != _DEFAULTS[name]:
            parts[key] = choice_text(value)
    if _is_of_a_sweep(parts):
        parts["sweep-algorithm"] = settings.sweep_algorithm
    query = urlencode(parts | {"link": VERSION}, safe=":,")
    step, estimates, starts = snapshot.destination
    moment = {f"{count}-from": start for count, start in starts._asdict().items() if start}
    if estimates != step:
        moment |= {"estimates": estimates} if estimates > step else {"lag": step - estimates}
    return query, f"{query}&{urlencode(moment | {'step': step})}"


def _is_of_a_sweep(parts: Mapping[str, object]) -> bool:
    """Such a link means the worm unless it says otherwise, as it did before there was "auto"."""
    return parts.get("compare-panel") == "sweep" or any(key.startswith("sweep-") for key in parts)


def _alias(fault: str, salt: str) -> str:
    """A lecturer's address bar is on the projector, and a class would learn a fixed alias."""
    return salt + _digest(salt + fault)[:_ALIAS_DIGITS]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _refuse_both(_text: str) -> None:
    raise InputError("It gives a beta too.")


def _read_fault(text: str) -> str:
    salt = text[:-_ALIAS_DIGITS]
    return one_of(ALL_FAULTS, next((f for f in ALL_FAULTS if _alias(f, salt) == text), text))


def _read_algorithm(fault: str | None, text: str) -> str:
    if fault and text != ALL_FAULTS[fault].algorithm:
        raise InputError("The link's fault is a mistake in another sampler.")
    return text if text == YOURS else known_algorithm(text)


def _not_offered(name: str | None) -> str:
    title = f", {quoted(name.rpartition('~')[0] or name)}," if name else ""
    return (
        f"The link was made with somebody's own chain{title} which this server does not run. "
        "A link holds no code, so this is the paper's worm on the same graph. To watch that chain, "
        "get its file and run “worm serve --chain FILE.py”."
    )


def _find_held(name: str) -> GraphChoice:
    if (choice := _held.get(name)) is None:
        raise InputError("The server no longer holds that graph, so open its file again.")
    return choice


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
        placed = ((int(x) / 100, int(y) / 100) for x, y in points)
        sketch = Sketch.from_parts(labels, placed, edges)
        return replace(sketch, edges=tuple(sorted(sketch.edges)))
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError, zlib.error):
        raise InputError("It is cut short or damaged.") from None
