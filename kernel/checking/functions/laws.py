"""What the Ising law says about a state and its near neighbours, whichever chain drew it.

Take two states that differ by one local move, and let q be the other's share of their joint weight.
For any quantity F, the residual q·(F here − F there) averages to zero under the law, and has the
variance q(1 − q)·(F here − F there)². Its average is positive where a chain gives too much time to
high F. It needs no partition function, and holds within each valley that a slow chain stays in.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Floats

Array = NDArray[Any]
Topic = Literal[
    "coupling", "order", "field", "closed", "degree", "pull", "step", "lean", "end", "edge", "state"
]
Terms = dict[Topic, tuple[Array, Array]]
"""Residuals and their variances, by [state, quantity]."""

_MOST_SPINS, _MOST_EDGES = 6, 7  # of a graph whose every state is counted


class Weights(NamedTuple):
    """A state's weight is exp(coupling · its bonds or edges), times `closed` if it is closed."""

    coupling: float
    closed: float = 1.0


class Moves(NamedTuple):
    """By [state, move]: by how much the state exceeds the other, in bonds and in being closed."""

    gain: Array
    closing: Array | int = 0
    possible: Array | bool = True


class Law(ABC):
    name: Literal["spins", "worm", "loops"]

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._u, self._v = graph.edges.T.astype(np.intp)
        ends = np.tile(np.arange(graph.m), 2), np.concatenate((self._u, self._v))
        self._incidence = sparse.csr_array((np.ones(2 * graph.m, np.float32), ends))

    def coupling(self, beta: float) -> float:
        return math.log(math.tanh(beta))

    def beta(self, coupling: float) -> float:
        return math.atanh(math.exp(coupling)) if coupling < -1e-15 else math.inf

    def bonds(self, states: Array) -> Flags:
        """A flag for each edge, which flipping every spin leaves as it is."""
        return states

    @abstractmethod
    def moves(self, states: Array) -> Moves: ...

    @abstractmethod
    def observed(self, states: Array) -> Floats:
        """By state: its bonds or edges, and what χ is measured by."""

    @abstractmethod
    def _terms(self, states: Array, moves: Moves, q: Array, spread: Array) -> Terms: ...

    @abstractmethod
    def _all_states(self) -> Array | None: ...

    def shares(self, moves: Moves, weights: Weights) -> Array:
        """q, for each move."""
        odds = np.float32(weights.coupling) * moves.gain
        odds = odds + np.float32(self._closed_odds(weights)) * moves.closing
        shares: Array = expit(-odds) * moves.possible
        return shares

    def terms(self, states: Array, weights: Weights) -> Terms:
        moves = self.moves(states)
        q = self.shares(moves, weights)
        terms = self._terms(states, moves, q, q * (1 - q))
        if self.listed is not None:
            chances = self.chances(weights).astype(np.float32)
            here = self.codes(states)[:, None] == self.codes(self.listed)
            terms["state"] = here - chances, np.broadcast_to(chances * (1 - chances), here.shape)
        return terms

    @cached_property
    def listed(self) -> Array | None:
        """Every state, if they are few. Of a pair of opposite spin states, one stands for both."""
        return self._all_states()

    def chances(self, weights: Weights) -> Floats:
        """Of the `listed` states."""
        assert self.listed is not None
        bonds, closed = self.observed(self.listed).T
        logs = weights.coupling * bonds + self._closed_odds(weights) * closed
        chances: Floats = np.exp(logs - logs.max())
        return chances / float(chances.sum())

    def codes(self, states: Array) -> Array:
        """A number for each of the few states of a small graph."""
        codes: Array = self.bonds(states) @ (1 << np.arange(self.graph.m))
        return codes

    def odd(self, states: Array) -> Flags:
        """Which vertices have an odd number of occupied edges."""
        odd: Flags = ((states @ self._incidence).astype(np.int32) & 1).astype(bool)
        return odd

    def written(self, state: Array) -> str:
        label = self.graph.label
        edges = [f"{label(u)}–{label(v)}" for u, v in self.graph.edges[state][:9].tolist()]
        return f"{{{', '.join(edges[:8])}{', …' if edges[8:] else ''}}}"

    def _closed_odds(self, weights: Weights) -> float:
        return 0.0

    def _edge_sets(self, most_odd: int) -> Array | None:
        if self.graph.m > _MOST_EDGES:
            return None
        sets = _bits(self.graph.m)
        allowed: Array = sets[self.odd(sets).sum(axis=1) <= most_odd]
        return allowed


class SpinLaw(Law):
    """A move flips one spin, and the residuals are then those of ⟨σ_v | the rest⟩ = tanh βh."""

    name = "spins"

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self._adjacency = self._incidence.T @ self._incidence
        self._adjacency.setdiag(0)
        self.pulls = range(1, min(graph.size.max_degree, 8) + 1)

    def coupling(self, beta: float) -> float:
        return beta

    def beta(self, coupling: float) -> float:
        return coupling

    def bonds(self, states: Array) -> Flags:
        satisfied: Flags = states[:, self._u] == states[:, self._v]
        return satisfied

    def moves(self, states: Array) -> Moves:
        return Moves(2 * states * (states @ self._adjacency))

    def observed(self, states: Array) -> Floats:
        bonds = 2.0 * self.bonds(states).sum(axis=1) - self.graph.m
        return np.column_stack((bonds, states.sum(axis=1, dtype=float) ** 2 / self.graph.n))

    def written(self, state: Array) -> str:
        return "".join("+" if spin > 0 else "−" for spin in state[:36]) + "…" * (len(state) > 36)

    def _terms(self, states: Array, moves: Moves, q: Array, spread: Array) -> Terms:
        gain, pull = moves.gain, np.abs(moves.gain)
        order = states * states.sum(axis=1, keepdims=True, dtype=np.float32) - 1
        step = q * gain, spread * gain**2
        lean = q * states, spread
        both = [(pull == 2 * size) for size in self.pulls]
        by_pull = (np.column_stack([(part * at).sum(axis=1) for at in both]) for part in step)
        u, v = self._u, self._v
        return {
            "coupling": _total(*step),
            "order": _total(q * order, spread * order**2),
            "field": _total(*lean),
            "pull": (next(by_pull), next(by_pull)),
            "step": step,
            "lean": lean,
            "edge": (
                states[:, u] * states[:, v] * (q[:, u] + q[:, v]),
                spread[:, u] + spread[:, v],
            ),
        }

    def _all_states(self) -> Array | None:
        n = self.graph.n
        return (1 - 2 * _bits(n)[::2]).astype(np.int8) if n <= _MOST_SPINS else None


class WormLaw(Law):
    """A move flips an edge at one of the two ends, or any edge of a closed state."""

    name = "worm"

    def moves(self, states: Array) -> Moves:
        odd = self.odd(states)
        closed, at_u, at_v = ~odd.any(axis=1, keepdims=True), odd[:, self._u], odd[:, self._v]
        closing = closed.astype(np.float32) - (at_u & at_v)
        return Moves(2 * states.astype(np.float32) - 1, closing, closed | at_u | at_v)

    def observed(self, states: Array) -> Floats:
        return np.column_stack((states.sum(axis=1), ~self.odd(states).any(axis=1))).astype(float)

    def _closed_odds(self, weights: Weights) -> float:
        return math.log(weights.closed * self.graph.n / 2)

    def _terms(self, states: Array, moves: Moves, q: Array, spread: Array) -> Terms:
        odd, degrees = self.odd(states).astype(np.float32), self.graph.degrees.astype(np.float32)
        u, v = self._u, self._v
        # Moves between open states measure x whatever the weight of the closed ones.
        gain = moves.gain * ((moves.closing == 0) | (self.graph.m == 1))
        terms: Terms = {
            "coupling": _total(q * gain, spread * gain**2),
            "closed": _total(q * moves.closing, spread * moves.closing**2),
            "end": ((2 * odd - 1) * (q @ self._incidence), spread @ self._incidence),
            "edge": (q * moves.gain, spread),
        }
        if not self.graph.is_regular:
            climb = (odd[:, u] - odd[:, v]) * (degrees[u] - degrees[v])
            terms["degree"] = _total(q * climb, spread * climb**2)
        return terms

    def _all_states(self) -> Array | None:
        return self._edge_sets(most_odd=2)


class LoopLaw(Law):
    """Closed states alone. A move flips the shortest cycle through some edge."""

    name = "loops"

    @cached_property
    def _cycles(self) -> Any:
        """By [cycle, edge]."""
        import networkx as nx

        network = nx.Graph(
            (u, v, {"edge": e}) for e, (u, v) in enumerate(self.graph.edges.tolist())
        )
        network.remove_edges_from(list(nx.bridges(network)))
        cycles = set()
        for u, v, edge in list(network.edges(data="edge")):
            network.remove_edge(u, v)
            around = pairwise(nx.bidirectional_shortest_path(network, u, v))
            cycles.add(tuple(sorted([edge, *(network[a][b]["edge"] for a, b in around)])))
            network.add_edge(u, v, edge=edge)
        matrix = sparse.lil_array((len(cycles), self.graph.m), dtype=np.float32)
        for row, cycle in enumerate(sorted(cycles)):
            matrix[row, list(cycle)] = 1
        return matrix.tocsr()

    def moves(self, states: Array) -> Moves:
        return Moves((2 * states.astype(np.float32) - 1) @ self._cycles.T)

    def observed(self, states: Array) -> Floats:
        return np.column_stack((states.sum(axis=1), np.ones(len(states))))

    def _terms(self, states: Array, moves: Moves, q: Array, spread: Array) -> Terms:
        signs = 2 * states.astype(np.float32) - 1
        return {
            "coupling": _total(q * moves.gain, spread * moves.gain**2),
            "edge": (signs * (q @ self._cycles), spread @ self._cycles),
        }

    def _all_states(self) -> Array | None:
        return self._edge_sets(most_odd=0)


def _total(residuals: Array, variances: Array) -> tuple[Array, Array]:
    return residuals.sum(axis=1, keepdims=True), variances.sum(axis=1, keepdims=True)


def _bits(count: int) -> Flags:
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
