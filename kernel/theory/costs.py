"""What the bounds' quantities come to in practice, under the same names as the bounds."""

import math

from kernel.results import Result


def observed_costs(result: Result, epsilon: float, delta: float) -> dict[str, float]:
    """Estimates from a run, in steps of one chain. Those that it cannot give yet are left out.

    Every observable has τ_int + ½ ≤ t_rel, so the slowest one estimates a lower bound on t_rel.
    The samples for χ are Chebyshev's, as in the paper, but with the variance that was observed.
    """
    taus = [a.tau_int.value for a in result.autocorrelation.values() if a.tau_int.value]
    costs = {"t_rel": max(taus) + 0.5} if taus else {}
    if result.chi.value and result.chi.value > 1 and result.tau_int.value:
        relative_variance = 2 * result.tau_int.value * (result.chi.value - 1)
        tolerance = max(epsilon / (1 + epsilon), 1e-100)
        costs["samples_chi"] = math.ceil(min(relative_variance / tolerance**2 / delta, 1e300))
    return costs
