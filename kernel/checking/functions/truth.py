"""Compare a run's averages with exact ones, which tells what no local test can."""

import math

import numpy as np
from scipy.special import stdtr

from kernel.checking.functions.scores import spread_of
from kernel.checking.functions.trial import Trial
from kernel.theory.exact import exact_values

_EFFORT = 0.05
_DOUBTFUL = 1e-4
_CLUSTER_ERRORS, _CLUSTER_SLACK = 5, 0.02


def unlike_the_truth(trial: Trial) -> str | None:
    """A correct chain that is stuck in one valley is unlike it too, so this proves no fault."""
    graph, window = trial.graph, trial.window
    if window is None or trial.law.listed is not None:  # whose every state was counted
        return None
    exact = exact_values(trial.model, [], _EFFORT)
    bonds, other = window.observed.T
    compared = []
    if trial.law.name == "spins":
        compared = [("energy", -bonds / graph.n, exact.energy), ("χ", other, exact.chi)]
    elif trial.law.name == "worm" and exact.chi:
        share = trial.weights.closed / (trial.weights.closed + exact.chi - 1)
        compared = [("share of closed states", other, share)]
    elif trial.law.name == "loops" and exact.energy is not None and (x := trial.model.x) < 1:
        edges = (-graph.n * exact.energy - graph.m * x) / (1 / x - x)
        compared = [("mean number of edges", bonds, edges)]
    for name, blocks, truth in compared:
        spread = spread_of(blocks[:, None])
        error = math.sqrt(spread.variance[0]) / len(blocks)
        if truth is None or not error:
            continue
        if 2 * stdtr(spread.freedom[0], -abs(blocks.mean() - truth) / error) < _DOUBTFUL:
            return f"its {name} is {blocks.mean():.4g} ± {error:.2g}, and should be {truth:.4g}."
    return None


def has_cluster_density(trial: Trial) -> bool:
    """Random-cluster bonds lie on a share p = 1 − e^(−2β) of the satisfied edges."""
    graph, window = trial.graph, trial.window
    if window is None or (energy := exact_values(trial.model, [], _EFFORT).energy) is None:
        return False
    bonds = trial.model.p * (graph.m - graph.n * energy) / 2
    blocks = window.observed[:, :1]
    error = math.sqrt(spread_of(blocks).variance[0]) / len(blocks)
    return bool(abs(np.mean(blocks) - bonds) < _CLUSTER_ERRORS * error + _CLUSTER_SLACK * bonds)
