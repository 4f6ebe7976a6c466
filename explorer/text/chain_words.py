"""Any chain's state and step in words, for the page and for exported animations."""

import numpy as np

from explorer.text import notation
from kernel.chains import ChainState, StepDescription
from kernel.debugger import SamplerDisplay
from kernel.graphs import Graph
from kernel.text import counted


def describe_told(told: StepDescription) -> str:
    chance = "" if told.chance is None else f" (chance {notation.chance(told.chance)})"
    return f"{told.words}{chance}."


def describe_look(graph: Graph, look: ChainState, display: SamplerDisplay) -> str:
    if look.spins is not None:
        return f"{np.count_nonzero(look.spins):,} of {counted(graph.n, 'spin')} up."
    if look.occupied is None:
        return "No state yet."
    edges = counted(int(np.count_nonzero(look.occupied)), *display.edges)
    if look.ends is None:
        return f"{edges}."
    if not look.ends:
        return f"Closed: no odd vertex; {edges}."
    if len(look.ends) > 2:
        return f"{len(look.ends):,} odd vertices; {edges}."
    return f"Open: ends at {' and '.join(map(graph.label, sorted(look.ends)))}; {edges}."
