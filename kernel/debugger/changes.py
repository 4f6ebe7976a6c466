"""What one step did to any chain, found by comparing its states."""

from dataclasses import dataclass

import numpy as np

from kernel.chains.protocol import ChainBatch, ChainState
from kernel.chains.showing import DescribesSteps, StepDescription
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Integers
from kernel.text.display import counted

_NOTHING = np.zeros(0, np.intp)


@dataclass(frozen=True, eq=False)
class Change:
    """The edges that came and went at a step, and the spins that flipped."""

    step: int
    added: Integers
    removed: Integers
    flipped: Integers
    told: StepDescription


def last_change(graph: Graph, batch: ChainBatch, before: ChainState, after: ChainState) -> Change:
    """In the batch's own words if it has any, and else in those of the difference."""
    added, removed = _rises_and_falls(before.occupied, after.occupied)
    raised, lowered = _rises_and_falls(before.spins, after.spins)
    told = (
        batch.describe_step(before, batch.step - 1) if isinstance(batch, DescribesSteps) else None
    )
    told = told or StepDescription(_difference_in_words(graph, added, removed, raised, lowered))
    return Change(batch.step, added, removed, np.concatenate((raised, lowered)), told)


def _rises_and_falls(before: Flags | None, after: Flags | None) -> tuple[Integers, Integers]:
    if before is None or after is None:
        return _NOTHING, _NOTHING
    changed = np.flatnonzero(before != after)
    return changed[after[changed]], changed[before[changed]]


def _difference_in_words(
    graph: Graph, added: Integers, removed: Integers, raised: Integers, lowered: Integers
) -> str:
    parts = []
    for spins, way in ((raised, "up"), (lowered, "down")):
        if len(spins) == 1:
            parts.append(f"spin {graph.label(spins[0])} flips {way}")
        elif len(spins):
            parts.append(f"{counted(len(spins), 'spin')} flip {way}")
    for edges, done in ((added, "added"), (removed, "removed")):
        if len(edges) == 1:
            parts.append(f"edge {'–'.join(map(graph.label, graph.edges[edges[0]]))} is {done}")
        elif len(edges):
            parts.append(f"{counted(len(edges), 'edge')} are {done}")
    words = ", ".join(parts) or "nothing changes"
    return words[0].upper() + words[1:]
