"""The paper's lower bounds on π, beside the true values; and draws from π."""

from typing import NamedTuple

import numpy as np

from kernel.graphs.search import distances_from
from kernel.theory.states import StateSpace


class Floor(NamedTuple):
    proven: float
    exact: float


def floors(space: StateSpace, pair: tuple[int, int]) -> dict[str, Floor]:
    """For the empty set, the rarest state, the closed states, and those with these two ends."""
    graph, x, pi = space.graph, space.x, space.pi
    distance = int(distances_from(graph, pair[0])[pair[1]])
    firsts = range(0, len(space), space.closed_count)
    first = next(state for state in firsts if set(space.odd_vertices(state)) == set(pair))
    at_pair = pi[first : first + space.closed_count].sum()
    return {
        "empty": Floor(2.0**-graph.m, float(pi[0])),
        "rarest": Floor((x / 2) ** graph.m / 2, float(pi.min())),
        "closed": Floor(1 / graph.n, float(pi[space.closed].sum())),
        "pair": Floor(2 * x**distance / graph.n**2, float(at_pair)),
    }


def draw_state(space: StateSpace, random: np.random.Generator, closed: bool) -> int:
    """The edges of a state drawn from π, or from π given that the state is closed."""
    weights = space.pi[space.closed] if closed else space.pi
    return space.mask(int(random.choice(len(weights), p=weights / weights.sum())))
