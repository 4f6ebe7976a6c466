"""The table of samplers."""

from collections.abc import Callable

from kernel.chains.faults import FaultyWormSampler
from kernel.chains.protocol import Sampler
from kernel.chains.worm_sampler import WormSampler
from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph

SAMPLERS: dict[str, Callable[[Graph, float], Sampler]] = {"worm": WormSampler}


def make_sampler(name: str, graph: Graph, beta: float, fault: str | None = None) -> Sampler:
    if fault is not None:
        return FaultyWormSampler(graph, beta, fault)
    if name not in SAMPLERS:
        raise InputError(f"Unknown algorithm {quoted(name)}. Choose from {', '.join(SAMPLERS)}.")
    return SAMPLERS[name](graph, beta)
