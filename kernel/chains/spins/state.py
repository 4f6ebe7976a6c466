"""What the samplers on spins share. A spin is a byte: 1 is up and 0 is down."""

import numpy as np

from kernel.chains.protocol import SERIES, Formula, Means
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers, Word


def random_spins(graph: Graph, key: Word) -> Integers:
    """Chains that start apart show it when they are stuck: they go on disagreeing."""
    return np.random.default_rng(int(key)).integers(2, size=graph.n, dtype=np.uint8)


def magnetisation_of(spins: Integers) -> int:
    return 2 * int(np.count_nonzero(spins)) - len(spins)


def unsatisfied_edges(graph: Graph, spins: Integers) -> int:
    return int(np.count_nonzero(spins[graph.edges[:, 0]] != spins[graph.edges[:, 1]]))


def means_of_unsatisfied_edges(graph: Graph, series: int) -> Means:
    return {"hamiltonian": (Formula(SERIES + series, 2, -graph.m),)}
