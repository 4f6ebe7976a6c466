"""The Ising model on a complete graph, where the weight depends on the magnetisation alone."""

import numpy as np
from scipy.special import gammaln

_MAX_EXPONENT = 500.0
_FROZEN_BETA = 400.0  # e^(−2β) is then zero in floating point


def complete_correlation(n: int, beta: float) -> float:
    """g(u, v), which is the same for all distinct u and v.

    >>> round(complete_correlation(2, 0.5), 6)  # tanh β
    0.462117
    """
    up = np.arange(n + 1)
    log_ways = gammaln(n + 1) - gammaln(up + 1) - gammaln(n - up + 1) - n * np.log(2)
    bonds = ((2 * up - n) ** 2 - n) / 2
    exponent = min(beta, _FROZEN_BETA) * bonds
    if exponent.max() < _MAX_EXPONENT:
        # The bonds average to zero at β = 0. Taking that sum away leaves no terms to cancel.
        ways = np.exp(log_ways)
        mean = (ways * bonds * np.expm1(exponent)).sum() / (ways * np.exp(exponent)).sum()
    else:
        log_weight = log_ways + (exponent - exponent.max())
        weight = np.exp(log_weight - log_weight.max())
        mean = (weight * bonds).sum() / weight.sum()
    return min(1.0, float(mean / bonds.max()))
