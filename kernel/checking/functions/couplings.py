"""Name a cause by fitting a wider model to the spins: one with a field, or a coupling by axis."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from kernel.checking.functions.causes import near
from kernel.checking.functions.symptoms import Clue
from kernel.checking.functions.trial import Trial
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Floats
from kernel.stats.intervals import Estimate

_MOST_CELLS = 2**18
_BATCHES, _ITERATIONS = 32, 30
_CLEAR = 8  # standard errors
# An update that sees only one of two neighbours couples them by about half, but not exactly.
_ROUGHLY = 0.17  # of β
_AXIS_SLIPS = {
    (0.0, 1.0): "are both neighbours along that index left out of the sum?",
    (0.5, 1.0): "is one neighbour along that index left out of the sum?",
    (0.5, 1.5): "is one neighbour along that index left out, and another taken twice in its place?",
}


def bits_for_spins(failed: Sequence[Trial]) -> Clue | None:
    """Recognise an energy of bits. As b = (1 ± s)/2, each coupling brings an equal field."""
    clue = None
    for trial in failed:
        if (states := _sample(trial)) is None:
            continue
        degrees = np.ones_like(states) * trial.graph.degrees
        if (found := _fit(states, [_neighbour_sums(states, trial.graph), degrees])) is None:
            continue
        (coupling, field), covariance = found
        sizes = np.array([1, -np.sign(field)])
        gap = Estimate(coupling - abs(field), float(np.sqrt(sizes @ covariance @ sizes)))
        if not near(gap, 0):
            return None
        if clue is None and min(coupling, abs(field)) > _CLEAR * np.sqrt(covariance.max()):
            clue = Clue(
                f"On {trial.graph.name} at β = {trial.beta:g}, its states fit a coupling of "
                f"{coupling:.2g}, and a field of {field:+.2g} for each neighbour. The Ising model "
                "has no field.",
                "are bits, 0 and 1, used in the energy where spins of ±1 are meant? That gives a "
                "field as strong as the coupling.",
            )
    return clue


def unequal_axes(failed: Sequence[Trial]) -> Clue | None:
    """Recognise neighbours that are left out all over a lattice, and not only at its border."""
    trial = failed[0]
    graph, lattice = trial.graph, trial.graph.lattice
    if not lattice or lattice.kind != "hypercubic" or (states := _sample(trial)) is None:
        return None
    apart = np.ptp(np.unravel_index(graph.edges, lattice.sides), axis=2)  # by [axis, edge]
    axes = np.flatnonzero(apart.any(axis=1))
    inner, wrapping = [apart[axis] == 1 for axis in axes], (apart > 1).any(axis=0)
    groups = [*inner, wrapping] if wrapping.any() else inner
    found = _fit(states, [_neighbour_sums(states, graph, group) for group in groups])
    if found is None or len(axes) < 2:
        return None
    shares = found[0][: len(axes)] / trial.beta
    errors = np.sqrt(found[1].diagonal()[: len(axes)]) / trial.beta
    if errors.max() > _ROUGHLY / 2:
        return None
    for (weakest, strongest), guess in _AXIS_SLIPS.items():
        expected = [weakest, *[1] * (len(axes) - 2), strongest]
        if np.abs(np.sort(shares) - expected).max() < _ROUGHLY:
            index = ("first", "second", "third")[axes[shares.argmin()]]
            return Clue(
                f"Spins are coupled by {shares.min() * trial.beta:.2f} along the lattice's {index} "
                f"index, and by {shares.max() * trial.beta:.2f} along another. Both should be "
                f"{trial.beta:g}.",
                guess,
            )
    return None


def _sample(trial: Trial) -> Floats | None:
    if trial.window is None or trial.law.name != "spins" or trial.still:
        return None
    states = trial.window.states
    stride = min(states.size // _MOST_CELLS, len(states) // (2 * _BATCHES)) | 1
    states = states[::stride]
    return states[len(states) % _BATCHES :].astype(float)


def _neighbour_sums(states: Floats, graph: Graph, edges: Flags | None = None) -> Floats:
    u, v = (graph.edges if edges is None else graph.edges[edges]).T
    one_way = sparse.csr_array((np.ones(len(u)), (u, v)), shape=(graph.n, graph.n))
    sums: Floats = states @ (one_way + one_way.T)
    return sums


def _fit(states: Floats, terms: Sequence[Floats]) -> tuple[Floats, Floats] | None:
    """Return the weights w in ⟨σ | the rest⟩ = tanh(w·terms), and their covariance by batches.

    This is the greatest pseudo-likelihood, by Newton's method. None if the states do not fix it.
    """
    spins, design = states.ravel(), np.stack(terms).reshape(len(terms), -1)
    weights = np.zeros(len(terms))
    for _ in range(_ITERATIONS):
        means = np.tanh(weights @ design)
        curvature = (design * (1 - means**2)) @ design.T
        if np.linalg.eigvalsh(curvature)[0] < 1:
            return None
        slopes = (design * (spins - means)).reshape(len(terms), _BATCHES, -1).sum(axis=2)
        moves = np.linalg.solve(curvature, slopes)
        weights = weights + moves.sum(axis=1)
        if np.abs(moves.sum(axis=1)).max() < 1e-6:
            return weights, _BATCHES * np.cov(moves)
    return None
