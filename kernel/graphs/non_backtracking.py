"""How fast walks that never turn back multiply: the non-backtracking matrix's top eigenvalue λ."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats

_ARC_UPDATES = 10**8
_TOLERANCE = 1e-9
_AGREEMENT = 1e-5
_FEWEST_CLIMBS, _MOST_CLIMBS = 40, 5000
_FEW_CYCLES, _CLIMBS_PER_SOLVE = 2000, 20


def growth(graph: Graph) -> float:
    """λ, for a connected graph with more edges than vertices.

    Links replay at the power iteration's value to its last digit, so that stands where it is right.
    """
    iterated, climbed = _by_power_iteration(graph), _by_climbing(graph)
    return iterated if abs(iterated - climbed) <= _AGREEMENT * (climbed - 1) else climbed


def _by_power_iteration(graph: Graph) -> float:
    """On B + 1: the shift damps the oscillation of bipartite graphs. Long paths defeat it."""
    ends = graph.edges.astype(np.intp)
    walks = np.full(ends.shape, 1 / ends.size)  # walks[e, side] last crossed e toward that side
    found = previous = 0.0
    for _ in range(min(5000, max(30, _ARC_UPDATES // ends.size))):
        arriving = np.bincount(ends.ravel(), walks.ravel(), graph.n)
        walks += (arriving[ends] - walks)[:, ::-1]
        total = walks.sum()
        walks /= total
        previous, older, found = found, previous, float(total) - 1
        if abs(found - previous) + abs(previous - older) < _TOLERANCE:
            break
    return found


def _by_climbing(graph: Graph) -> float:
    """λ is the largest r at which H(r) = r² − r·A + D − 1 is singular (Ihara and Bass).

    So for any vector y, the larger root of y·H(r)·y is at most λ. Locally optimal conjugate
    gradients raise that root, in about as many steps as the graph is long.
    """
    adjacency = sparse.csr_array((np.ones(2 * graph.m), graph.arcs[:, 0], graph.offsets))
    excess = graph.degrees - 1.0
    y, root = np.full(graph.n, graph.n**-0.5), 2 * graph.m / graph.n - 1
    stride: list[Floats] = []
    for climb in range(min(_MOST_CLIMBS, max(_FEWEST_CLIMBS, _ARC_UPDATES // (4 * graph.m)))):
        diagonal = root**2 + excess
        slope = y - root * (adjacency @ y) / diagonal
        if np.linalg.norm(slope) < _TOLERANCE:
            break
        if graph.m - graph.n < _FEW_CYCLES and climb % _CLIMBS_PER_SOLVE == _CLIMBS_PER_SOLVE - 1:
            # With few cycles a solve is cheap, and crosses the longest path at once.
            matrix = sparse.diags_array(diagonal + _TOLERANCE**1.5) - root * adjacency
            slope = spsolve(matrix.tocsc(), y)
        basis = np.linalg.qr(np.column_stack((y, slope, *stride)))[0]
        linked, spare = basis.T @ (adjacency @ basis), basis.T @ (excess[:, None] * basis)
        best = np.linalg.eigh(spare - root * linked)[1][:, 0]
        half = best @ linked @ best / 2
        root = max(root, half + math.sqrt(max(half**2 - best @ spare @ best, 0)))
        y, stride = basis @ best, [basis[:, 1:] @ best[1:]]
    return float(root)
