"""What ``--algorithm auto`` picks. The rule never looks at a clock, so a seed repeats.

A step of the multispin sampler costs the whole graph, whereas a worm or a single cluster costs only
a correlated patch of it, of about χ vertices. docs/samplers.md sets out the rule.
"""

from kernel.graphs.critical import critical_point
from kernel.graphs.graph import Graph
from kernel.model.ising import Model

_MULTISPIN = "multispin-cluster"
# By a lattice's dimensions, and 0 for any other graph: γ, then a and b in the critical χ ≈ a·n^b.
_SCALING = {2: (1.75, 1.1, 0.875), 3: (1.24, 1.5, 0.655), 0: (1.0, 1.5, 0.5)}
_MOST_PATCHES, _MOST_PATCHES_IF_FLAT, _MOST_PATCHES_WITH_HUBS = 15, 80, 1000
_CRITICAL_WINDOW = 0.01
_TINY_PATCH = 8
_HUB_DEGREE = 2  # over the mean; the directed worm is slow to leave one
# Each of 256 chains pays for a burn-in, which only a small error or a small graph repays.
_LOOSE_ERROR, _MOST_EDGES_IF_LOOSE, _MOST_EDGES = 0.03, 2**19, 2**23


def fastest_sampler(model: Model, measuring: bool, rel_error: float | None) -> str:
    """`measuring` is whether more is wanted than χ, the energy and g.

    >>> from kernel.model import load_model
    >>> [fastest_sampler(load_model("torus:256", b), False, 0.01) for b in (0.2, 0.4, 0.44, 1)]
    ['wolff', 'directed-worm', 'multispin-cluster', 'multispin-cluster']
    """
    graph = model.graph
    loose = rel_error is not None and rel_error >= _LOOSE_ERROR
    fits = graph.m <= (_MOST_EDGES_IF_LOOSE if loose else _MOST_EDGES)
    if measuring:
        return _MULTISPIN if fits else "wolff"
    hubs = graph.size.max_degree > _HUB_DEGREE * 2 * graph.m / graph.n
    most = _MOST_PATCHES_IF_FLAT if _dimensions(graph) == 2 else _MOST_PATCHES
    chi = _rough_chi(model)
    if fits and graph.n / chi <= (_MOST_PATCHES_WITH_HUBS if hubs else most):
        return _MULTISPIN
    return "wolff" if hubs or chi < _TINY_PATCH else "directed-worm"


def _dimensions(graph: Graph) -> int:
    return len(graph.lattice.long_sides) if graph.lattice else 0


def _rough_chi(model: Model) -> float:
    graph = model.graph
    if (critical := critical_point(graph)) is None:  # as on a chain, with the degree of a neighbour
        x, degrees = model.x, graph.degrees.astype(float)
        branching = float(degrees @ (degrees - 1)) / (2 * graph.m)
        return graph.n if x * branching >= 1 else 1 + 2 * x / (1 - x * branching)
    gamma, amplitude, power = _SCALING.get(_dimensions(graph), _SCALING[0])
    distance = 1 - model.beta / critical.beta
    if distance < -_CRITICAL_WINDOW:
        return graph.n
    return float(min(max(distance, 1e-12) ** -gamma, amplitude * graph.n**power))
