"""How each sampler is put before people: its title, what its picture shows, and its tempo."""

from collections.abc import Callable
from typing import NamedTuple

from kernel.chains.protocol import Sampler
from kernel.graphs.graph import Graph

_ARCS_PER_STRIDE = 2**21


def _sweep_by_cost(graph: Graph, sampler: Sampler) -> float:
    """Every sampler's stride is about as much work, so it tells how much of it a step is."""
    return max(1, sampler.stride * 2 * graph.m / _ARCS_PER_STRIDE)


class Manner(NamedTuple):
    """`sweep` gives the steps in which the whole picture stirs once. A worm has none: it walks."""

    title: str
    edge: str = "occupied"  # what a drawn edge is, in a key
    edges: tuple[str, str] = ("edge occupied", "edges occupied")  # and after a count
    end: str = "odd end"
    sweep: Callable[[Graph, Sampler], float] | None = _sweep_by_cost
    has_head: bool = False  # whether only the first of its ends moves
    least_pace: float = 0  # steps a second for the estimates, if its stride understates its speed


_BONDS = ("bond", "bonds")
_MANNERS = {
    "worm": Manner("The paper's worm", sweep=None),
    "directed-worm": Manner("Directed worm", sweep=None, has_head=True),
    "glauber": Manner("Glauber", sweep=lambda graph, _: graph.n),
    "swendsen-wang": Manner("Swendsen–Wang", "bond", _BONDS, sweep=lambda *_: 1),
    "wolff": Manner("Wolff", "last cluster", _BONDS),
    "sweeny": Manner("Sweeny", "open", ("edge open", "edges open"), sweep=lambda g, _: g.m),
    # It waits some n² steps for each new pair of odd vertices.
    "jerrum-sinclair": Manner("Jerrum–Sinclair", end="odd vertex", sweep=lambda g, _: g.n**2),
    "multispin-cluster": Manner("Multispin cluster", sweep=lambda *_: 1, least_pace=50),
}


def manner_of(algorithm: str) -> Manner:
    """A sampler that is not listed goes by its name."""
    return _MANNERS.get(algorithm) or Manner(algorithm)
