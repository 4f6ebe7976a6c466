"""The chain of inequalities τ_int + ½ ≤ t_rel ≤ 4Lφ ≤ 4Δmn⁴, with each term's true value."""

from dataclasses import dataclass

from kernel.graphs.graph import Graph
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


def ladder(graph: Graph, beta: float, routes: Routes | None = None) -> Ladder:
    """The lowest rung is from a run of OBSERVED_STEPS. Pass `routes` to share them between βs."""
    routes = routes or Routes(graph)
    space = StateSpace(graph, beta)
    found = routes.congestion(space)
    return Ladder(
        beta=beta,
        observed=observed_rung(estimate(graph, beta, steps=OBSERVED_STEPS, seed=1, threads=1)),
        t_rel=relaxation_time(Symmetric.of(space.transitions, space.pi)),
        by_paths=4 * found.longest_path * found.phi,
        proven=bounds(graph, beta).t_rel,
        congestion=found,
        proven_phi=graph.size.max_degree * graph.n**4,
    )


def observed_rung(result: Result) -> float | None:
    """τ_int + ½ of the slowest series that the run measured."""
    taus = [each.tau_int.value for each in result.autocorrelation.values() if each.tau_int.value]
    return max(taus) + 0.5 if taus else None
