"""g by distance for the samplers that do not count it, from their states at fixed steps.

Two spins' g is the chance that they share a random cluster, and spins give such clusters by
Edwards and Sokal's coupling. An edge set with odd vertices is counted as the worm counts its own.
"""

import numpy as np

from kernel.chains.clusters import cluster_roots
from kernel.chains.protocol import ChainState, Sampler
from kernel.chains.serial import power_of_two_below
from kernel.graphs.pairs import UNTRACKED, PairMap, classify
from kernel.machine.arrays import Flags, Floats, Integers
from kernel.machine.jit import compiled
from kernel.model.ising import Model

_SOURCES = 4
_SURVEYS_PER_STRIDE = 128
_MOST_EDGES_PER_STRIDE = 2**17  # which keeps surveys to a small share of the time


class Survey:
    """It has random numbers of its own, so the chains move as they would without it."""

    def __init__(
        self, model: Model, sampler: Sampler, shells: PairMap, seed: tuple[int, int]
    ) -> None:
        graph = model.graph
        per_stride = min(_SURVEYS_PER_STRIDE, _MOST_EDGES_PER_STRIDE / graph.m)
        self.interval = power_of_two_below(sampler.stride / per_stride)
        self._graph, self._shells, self._bond_chance = graph, shells, model.p
        self._weight = graph.n / (2 * _SOURCES * sampler.pair(0, 1).scale)
        self._random = np.random.default_rng(seed)

    def add(self, look: ChainState, counts: Floats) -> None:
        """`counts` is by distance, and the norm stands in the place of distance 0."""
        if look.ends is None:
            sources = self._random.integers(self._graph.n, size=_SOURCES)
            roots = cluster_roots(self._graph.n, self._graph.edges, self._bonds(look))
            _count_joined(roots, sources, self._shells, self._weight, counts)
            counts[0] += 1
        elif not look.ends:
            counts[0] += 1
        elif len(look.ends) == 2 and (shell := self._shells.classes(*look.ends)) != UNTRACKED:
            counts[shell] += 1

    def _bonds(self, look: ChainState) -> Flags:
        if look.spins is None:
            return np.asarray(look.occupied)
        u, v = look.spins[self._graph.edges.T]
        bonds: Flags = (u == v) & (self._random.random(self._graph.m) < self._bond_chance)
        return bonds


@compiled
def _count_joined(
    roots: Integers, sources: Integers, shells: PairMap, weight: float, counts: Floats
) -> None:
    for source in sources:
        for v in range(len(roots)):
            if v != source and roots[v] == roots[source]:
                shell = classify(shells, source, v)
                if shell != UNTRACKED:
                    counts[shell] += weight
