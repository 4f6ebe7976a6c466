"""A stretch of a chain that lists no proposals, as the differences between frames."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.text.chain_words import describe_look, describe_told
from explorer.visitor.simulation import Simulation
from kernel.chains import ChainState
from kernel.debugger import Compares
from kernel.errors import InputError
from kernel.graphs import Graph, Layout
from kernel.machine import Integers

NOT_DRAWN = "This graph is too large to draw, so it cannot be animated."
_MOST_FRAMES = 2000
_MOST_CELLS = 2 * 10**7  # vertices and edges, in all frames together


@dataclass(frozen=True, eq=False)
class Film:
    """A frame at step `first`, and then one after every `every` of the `steps` steps.

    For each of edges, ends and spins, `columns` lists what each frame toggles, and how many those
    are so far. The first frame starts from nothing.
    """

    graph: Graph
    layout: Layout
    first: int
    steps: int
    every: int
    columns: dict[str, Integers]
    captions: list[tuple[str, str]]  # the state, and the step if a frame is only one
    key: dict[str, str]  # names for the parts that the chain has


def film(simulation: Simulation, steps: int) -> Film:
    """From the step on show, which stays where it is."""
    scene, cursor, longest = simulation.scene, simulation.cursor, simulation.tempo.longest
    if scene.layout is None:
        raise InputError(NOT_DRAWN)
    if cursor.replay is None:
        raise InputError("This chain cannot be replayed, so it cannot be animated.")
    if steps > longest:
        raise InputError(f"On this graph, this sampler's animation takes up to {longest:,} steps.")
    if not (steps := int(min(steps, simulation.steps_in_hand))):
        raise InputError("Your chain has yielded nothing after this step. Rewind it first.")
    graph, chain = scene.graph, cursor.replay.twin()
    every = math.ceil(steps / min(_MOST_FRAMES, _MOST_CELLS // (graph.n + graph.m)))
    key = _key(chain.look(), cursor.display.edge, cursor.display.end, scene.as_image)
    toggles: dict[str, list[Integers]] = {"edges": [], "ends": [], "spins": []}
    shown = {part: np.zeros(graph.m if part == "edges" else graph.n, bool) for part in toggles}
    captions = []
    for frame in range(steps // every + 1):
        chain.advance(every if frame else 0, report=int(every == 1))
        look, change = chain.look(), chain.change if isinstance(chain, Compares) else None
        step = describe_told(change.told) if change and frame and every == 1 else ""
        captions.append((describe_look(graph, look, cursor.display), step))
        odd = np.isin(np.arange(graph.n), look.ends or ())
        for part, now in zip(toggles, (look.occupied, odd, look.spins), strict=True):
            now = np.asarray(now) if part in key else shown[part]
            toggles[part].append(np.flatnonzero(now != shown[part]))
            shown[part] = now
    columns = {part: np.concatenate(lists) for part, lists in toggles.items()}
    columns |= {f"{part}SoFar": np.cumsum(list(map(len, lists))) for part, lists in toggles.items()}
    taken = chain.step - cursor.step
    return Film(graph, scene.layout, cursor.step, taken, every, columns, captions, key)


def _key(look: ChainState, edge: str, end: str, dense: bool) -> dict[str, str]:
    """On a dense lattice, bonds would cover the spins."""
    has_spins = look.spins is not None
    parts = {
        "edges": look.occupied is not None and not (has_spins and dense) and edge,
        "ends": look.ends is not None and end,
        "spins": has_spins and "spin",
    }
    return {part: name for part, name in parts.items() if name}
