"""Count the spin states by their energy and magnetisation. One count serves every β."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from kernel.errors import TooLargeError
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import count_ones, hot, trailing_zeros

FROZEN_BETA = 400.0  # e^(−2β) is then zero in floating point
MEANS = (
    *("absolute_magnetisation", "squared_magnetisation", "fourth_magnetisation"),
    *("absolute_variance", "hamiltonian"),
    *("unsatisfied", "squared_unsatisfied", "unsatisfied_variance"),
)
_MAX_VERTICES = 30
_MAX_EXPONENT = 500.0


class DensityOfStates(NamedTuple):
    """The spin states of a graph, counted by their energy and magnetisation.

    Each place is a class of states. `log_shares` has its share of them all.
    """

    n: int
    m: int
    log_shares: Floats
    unsatisfied: Integers
    minority: Integers  # the number of spins of the rarer sign
    method: str

    def means(self, beta: float) -> dict[str, float]:
        """Return the means that `MEANS` names, for the table of observables."""
        n, beta = self.n, min(beta, FROZEN_BETA)
        log_weights = self.log_shares - 2 * beta * self.unsatisfied
        law = np.exp(log_weights - log_weights.max())
        law /= law.sum()

        def mean(values: Floats | Integers) -> float:
            return float((law * values).sum())

        def variance(counts: Integers) -> float:
            """These counts are 0 in the ground state, so a tiny variance keeps its digits."""
            return mean((counts - mean(counts)) ** 2)

        absolute, bonds = n - 2.0 * self.minority, self.m - 2.0 * self.unsatisfied
        if beta * self.m < _MAX_EXPONENT:
            # The bonds average to zero at β = 0. Taking that sum away leaves no terms to cancel.
            bonds *= -np.expm1(-beta * bonds)
        found = (
            *(mean(absolute**power) for power in (1, 2, 4)),
            4 * variance(self.minority),
            -mean(bonds),
            *(mean(self.unsatisfied.astype(float) ** power) for power in (1, 2)),
            variance(self.unsatisfied),
        )
        return dict(zip(MEANS, found, strict=True))


_counted: WeakKeyDictionary[Graph, DensityOfStates] = WeakKeyDictionary()


def is_complete(graph: Graph) -> bool:
    return 2 * graph.m == graph.n * (graph.n - 1)


def density_of_states(graph: Graph, effort: float = 1.0) -> DensityOfStates:
    """`effort` scales the time allowed."""
    if is_complete(graph):
        return _of_complete_graph(graph.n)
    if graph.n > (most := _MAX_VERTICES + math.floor(math.log2(min(effort, 1)))):
        raise TooLargeError(
            f"All states are counted on up to {most} vertices, and this graph has {graph.n:,}."
        )
    if graph not in _counted:
        neighbours = np.zeros(graph.n, np.uint64)
        for u, v in graph.edges.tolist():
            neighbours[u] |= np.uint64(1 << v)
            neighbours[v] |= np.uint64(1 << u)
        counts = np.zeros((graph.m + 1, graph.n), np.int64)
        _count_states(neighbours, counts)
        unsatisfied, down = np.nonzero(counts)
        shares = np.log(counts[unsatisfied, down] / counts.sum())
        minority = np.minimum(down, graph.n - down)
        _counted[graph] = DensityOfStates(
            graph.n, graph.m, shares, unsatisfied, minority, "a count of all states"
        )
    return _counted[graph]


def _of_complete_graph(n: int) -> DensityOfStates:
    """The binomial coefficients are built outward from the middle, which has most of the weight."""
    minority = np.arange(n // 2, -1, -1)
    log_ways = np.r_[0, np.log(minority[:-1] / (n - minority[1:])).cumsum()]
    log_ways += np.log(2) * (2 * minority < n)
    log_shares = log_ways - np.log(np.exp(log_ways).sum())
    unsatisfied = minority * (n - minority)
    return DensityOfStates(
        n, n * (n - 1) // 2, log_shares, unsatisfied, minority, "the closed form"
    )


@hot
def _count_states(neighbours: Integers, counts: Integers) -> None:
    """By [unsatisfied edges, down spins]. A Gray code flips one spin at a time, never the last."""
    down, unsatisfied = np.uint64(0), 0
    counts[0, 0] = 1
    for step in range(1, 1 << (len(neighbours) - 1)):
        v = np.uint64(trailing_zeros(np.uint64(step)))
        down ^= np.uint64(1) << v
        change = count_ones(neighbours[v]) - 2 * count_ones(neighbours[v] & down)
        unsatisfied += change if down >> v & np.uint64(1) else -change
        counts[unsatisfied, count_ones(down)] += 1
