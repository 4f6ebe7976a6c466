"""The exact congestion of the canonical paths, by following every one of them."""

from dataclasses import dataclass

import numpy as np

from kernel.errors import TooLargeError, magnitude
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import compiled
from kernel.model.ising import Model
from kernel.theory.paths import MAX_EDGES, Transition, ordered_edges, unwind
from kernel.theory.states import MAX_STATES, StateSpace, count_states

MAX_PATHS = 200_000_000


@dataclass(frozen=True)
class Congestion:
    """φ is the load on `bottleneck`. Of the `crossing` pairs (I, F) that use it, `heaviest` is the
    likeliest. Where symmetry makes transitions tie, the bottleneck is one of them.
    """

    phi: float
    longest_path: int
    paths: int
    bottleneck: Transition
    crossing: int
    heaviest: tuple[int, int]


def check_enumerable(graph: Graph) -> None:
    """Raise TooLargeError, at no cost, if the canonical paths are too many to follow."""

    def check(count: int, limit: int, noun: str) -> None:
        if count > limit:
            raise TooLargeError(
                f"This graph has {magnitude(count)} {noun}; "
                f"the limit for the exact congestion is {limit:,}."
            )

    check(graph.m, MAX_EDGES, "edges")
    check(states := count_states(graph), MAX_STATES, "worm states")
    check(states << (graph.m - graph.n + 1), MAX_PATHS, "canonical paths")


class Routes:
    """All the canonical paths of a graph. They do not depend on β, so they are found once.

    A path's flips depend on D = I△F alone, and D is itself a state. Before each flip the chain is
    at R△F, where R is what remains of D. StateSpace numbers R△F as the XOR of their numbers.
    """

    def __init__(self, graph: Graph) -> None:
        check_enumerable(graph)
        space = StateSpace(Model(graph, 1.0))
        self._masks = masks = np.array([space.mask(state) for state in range(len(space))])
        self._by_mask = np.argsort(masks)
        self._edges, remaining = _unwind_all(ordered_edges(graph), graph.n, masks)
        self._remaining = self._states(remaining)

    def congestion(self, space: StateSpace) -> Congestion:
        closed, counts = space.closed_count, space.edge_counts
        # The weights are divided as exponents of x: at small β, π itself underflows.
        powers = np.power(space.x, np.arange(2 * space.graph.m + 1), dtype=np.float64)
        psi = np.where(space.closed, space.graph.n, 2.0)
        flows = _flows(self._edges, self._remaining, closed, counts, powers, psi)
        edges, states = np.nonzero(flows)
        chances = space.transitions[states, self._states(self._masks[states] ^ (1 << edges))]
        loads = flows[edges, states] / (powers[counts[:closed]].sum() * psi[states] * chances)
        worst = loads.argmax()
        edge, state = int(edges[worst]), int(states[worst])

        differences, flips = np.nonzero((self._edges == edge) & (self._remaining ^ state < closed))
        finishes = self._remaining[differences, flips] ^ state
        starts = differences ^ finishes
        heaviest = (space.pi[starts] * space.pi[finishes]).argmax()
        return Congestion(
            phi=float(loads[worst]),
            longest_path=int(counts.max()),
            paths=len(space) * closed,
            bottleneck=Transition(space.mask(state), edge),
            crossing=len(starts),
            heaviest=(space.mask(starts[heaviest]), space.mask(finishes[heaviest])),
        )

    def _states(self, masks: Integers) -> Integers:
        return self._by_mask[np.searchsorted(self._masks[self._by_mask], masks)]


def congestion(model: Model) -> Congestion:
    """Raises TooLargeError past the limits of `check_enumerable`.

    >>> from kernel.model import load_model
    >>> found = congestion(load_model("cycle:3", 0.5))
    >>> round(found.phi, 4), found.longest_path, found.paths
    (7.921, 3, 16)
    """
    return Routes(model.graph).congestion(StateSpace(model))


@compiled
def _unwind_all(ordered: Integers, n: int, masks: Integers) -> tuple[Integers, Integers]:
    """For each difference, its flips (then −1), and the edges that remain before each."""
    edges = np.full((len(masks), len(ordered)), -1, np.int8)
    remaining = np.zeros(edges.shape, np.int64)
    for difference in range(len(masks)):
        left = masks[difference]
        flips = unwind(ordered, n, left)
        for flip in range(len(flips)):
            edges[difference, flip], remaining[difference, flip] = flips[flip, 0], left
            left ^= 1 << flips[flip, 0]
    return edges, remaining


@compiled
def _flows(
    edges: Integers, remaining: Integers, closed: int, counts: Integers, powers: Floats, psi: Floats
) -> Floats:
    """For each edge e and state A, Σ ψ(I)·x^(#I + #F − #A) over the paths through (A, A△e)."""
    flows = np.zeros((edges.shape[1], len(edges)))
    for difference in range(len(edges)):
        for flip in range(counts[difference]):
            row, rest = flows[edges[difference, flip]], remaining[difference, flip]
            for finish in range(closed):
                exponent = counts[difference ^ finish] + counts[finish] - counts[rest ^ finish]
                row[rest ^ finish] += psi[difference] * powers[exponent]
    return flows
