"""The chain of inequalities τ_int + ½ ≤ t_rel ≤ 4Lφ ≤ 4Δmn⁴, with each term's true value."""

from dataclasses import dataclass

from kernel.model.ising import Model
from kernel.runs.estimation import estimate
from kernel.runs.results import Result
from kernel.theory.bounds import bounds
from kernel.theory.congestion import Congestion, Routes
from kernel.theory.reversible import Symmetric, relaxation_time
from kernel.theory.states import StateSpace

OBSERVED_STEPS = 2_000_000


@dataclass(frozen=True)
class Ladder:
    """In lazy steps. `observed` is None if the run was too short, or too still, to give it."""

    beta: float
    observed: float | None
    t_rel: float
    by_paths: float
    proven: int
    congestion: Congestion
    proven_phi: int


def ladder(model: Model, routes: Routes | None = None) -> Ladder:
    """The lowest rung is from a run of OBSERVED_STEPS. Pass `routes` to share them between βs."""
    graph = model.graph
    routes = routes or Routes(graph)
    space = StateSpace(model)
    found = routes.congestion(space)
    return Ladder(
        beta=model.beta,
        observed=observed_rung(
            estimate(graph, model.beta, steps=OBSERVED_STEPS, seed=1, threads=1)
        ),
        t_rel=relaxation_time(Symmetric.of(space.transitions, space.pi)),
        by_paths=4 * found.longest_path * found.phi,
        proven=bounds(graph, model.beta).t_rel,
        congestion=found,
        proven_phi=graph.size.max_degree * graph.n**4,
    )


def observed_rung(result: Result) -> float | None:
    """τ_int + ½ of the slowest series that the run measured."""
    taus = [each.tau_int.value for each in result.autocorrelation.values() if each.tau_int.value]
    return max(taus) + 0.5 if taus else None
