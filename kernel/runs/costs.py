"""What the bounds' quantities come to in practice, under the same names as the bounds."""

import math
from dataclasses import dataclass, field

from kernel.errors import TooLargeError
from kernel.model.ising import Model
from kernel.runs.estimation import estimate
from kernel.runs.ladder import observed_rung
from kernel.runs.results import Result
from kernel.theory.exact import exact_values
from kernel.theory.spectrum import Spectrum, spectrum as find_spectrum


@dataclass(frozen=True)
class Comparison:
    """The truth, and what one run of the FPRAS would need by other measures than the bounds."""

    exact_value: float | None = None
    exact_costs: dict[str, float] = field(default_factory=dict)
    observed_costs: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def compare(
    model: Model,
    pair: tuple[int, int] | None,
    epsilon: float,
    delta: float,
    seed: int,
    threads: int | None,
) -> Comparison:
    """Compute χ or g and the costs exactly where that is possible, and observe the costs."""
    pairs, warnings = [pair] if pair else [], []
    truth = exact_values(model, pairs)
    g = truth.g[0] if pair else None
    try:
        chain = find_spectrum(model)
        exact = exact_costs(chain, truth.chi, g, model.graph.n, epsilon, delta) if truth.chi else {}
    except TooLargeError as error:
        warnings.append(f"The exact t_rel is out of reach. {error}")
        exact = {}
    trial = estimate(model.graph, model.beta, pairs=pairs, seed=seed, threads=threads)
    observed = observed_costs(trial, epsilon, delta) if trial.reliable else {}
    return Comparison(g if pair else truth.chi, exact, observed, tuple(warnings))


def observed_costs(
    result: Result, epsilon: float, delta: float, pair_since: int = 0, g_settled: bool = True
) -> dict[str, float]:
    """Estimates from a run, in steps of one chain. Those that it cannot give yet are left out.

    Every observable has τ_int + ½ ≤ t_rel, so the slowest one estimates a lower bound on t_rel.
    The samples are Chebyshev's, as in the paper, but with the variance that was observed. Those
    for g are for the first pair, as the run measured it: pooled over translations on a torus,
    and counted only after the first `pair_since` steps. They rest on g's error alone, so they wait
    for τ_int, and for g to settle.
    """
    t_rel = observed_rung(result)
    costs = {} if t_rel is None else {"t_rel": t_rel}
    if result.chi.value and result.chi.value > 1 and result.tau_int.value:
        relative_variance = 2 * result.tau_int.value * (result.chi.value - 1)
        costs["samples_chi"] = _chebyshev(relative_variance, epsilon / (1 + epsilon), delta)
    g = next(iter(result.g.values()), None)
    if g_settled and result.tau_int.value and g is not None and g.value and g.stderr:
        counted = result.steps - max(result.burn_in, pair_since)
        relative_variance = (g.stderr / g.value) ** 2 * counted
        costs["samples_g"] = _chebyshev(relative_variance, epsilon, delta)
    return costs


def exact_costs(
    spectrum: Spectrum, chi: float, g: float | None, n: int, epsilon: float, delta: float
) -> dict[str, float]:
    """The paper's guarantee, with the true t_rel, t_mix and variances in place of their bounds.

    So the samples are enough, and no exact count of those needed. A mixing time that lies past the
    end of the spectrum's curve is left out.
    """
    costs = {"t_rel": spectrum.t_rel}
    # An indicator of probability p has variance (1/p − 1)·p², and π(C₀) = 1/χ.
    closed = 4 * spectrum.t_rel * (chi - 1)
    costs["samples_chi"] = _chebyshev(closed, epsilon / (1 + epsilon), delta)
    if g:
        at_pair = 4 * spectrum.t_rel * (n * chi / (2 * g) - 1)
        # The two counts behind g share the chance of failure.
        costs["samples_g"] = _chebyshev(2 * max(closed, at_pair), epsilon / (2 + epsilon), delta)
    for name, share in (("t_mix_from_empty", 1), ("burn_in_chi", 2), ("burn_in_g", 4)):
        if (steps := spectrum.t_mix_from_empty(delta / share)) is not None:
            costs[name] = steps
    return costs


def _chebyshev(relative_variance: float, tolerance: float, delta: float) -> int:
    """The steps after which a mean is within `tolerance` with probability at least 1 − δ."""
    return max(1, math.ceil(min(relative_variance / max(tolerance, 1e-100) ** 2 / delta, 1e300)))
