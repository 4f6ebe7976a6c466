"""How each sampler is shown on the page: its title, what its picture shows, and its tempo."""

from collections.abc import Callable
from typing import NamedTuple

from kernel.chains.protocol import Sampler
from kernel.graphs.graph import Graph

_ARCS_PER_STRIDE = 2**21


def _sweep_by_cost(graph: Graph, sampler: Sampler) -> float:
    """Every sampler's stride is about as much work, so it tells how much of it a step is."""
    return max(1, sampler.stride * 2 * graph.m / _ARCS_PER_STRIDE)


class SamplerDisplay(NamedTuple):
    """How the page presents one sampler.

    `sweep` gives the steps in which the whole picture stirs once. A worm has none: it walks.
    """

    title: str
    edge: str = "occupied"  # what a drawn edge is, in a key
    edges: tuple[str, str] = ("edge occupied", "edges occupied")  # and after a count
    end: str = "odd end"
    sweep: Callable[[Graph, Sampler], float] | None = _sweep_by_cost
    has_head: bool = False  # whether only the first of its ends moves
    least_pace: float = 0  # steps a second for the estimates, if its stride understates its speed


_BONDS = ("bond", "bonds")
_DISPLAYS = {
    "worm": SamplerDisplay("The paper's worm", sweep=None),
    "directed-worm": SamplerDisplay("Directed worm", sweep=None, has_head=True),
    "glauber": SamplerDisplay("Glauber", sweep=lambda graph, _: graph.n),
    "swendsen-wang": SamplerDisplay("Swendsen–Wang", "bond", _BONDS, sweep=lambda *_: 1),
    "wolff": SamplerDisplay("Wolff", "last cluster", _BONDS),
    "sweeny": SamplerDisplay("Sweeny", "open", ("edge open", "edges open"), sweep=lambda g, _: g.m),
    # It waits some n² steps for each new pair of odd vertices.
    "jerrum-sinclair": SamplerDisplay(
        "Jerrum–Sinclair", end="odd vertex", sweep=lambda g, _: g.n**2
    ),
    "multispin-cluster": SamplerDisplay("Multispin cluster", sweep=lambda *_: 1, least_pace=50),
}


def display_of(algorithm: str) -> SamplerDisplay:
    """A sampler that is not listed goes by its name."""
    return _DISPLAYS.get(algorithm) or SamplerDisplay(algorithm)
