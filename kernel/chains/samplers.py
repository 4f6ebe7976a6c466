"""The table of samplers."""

from collections.abc import Callable

from kernel.chains.directed_sampler import DirectedWormSampler
from kernel.chains.faults import FaultyWormSampler
from kernel.chains.glauber import GlauberSampler
from kernel.chains.jerrum_sinclair import JerrumSinclairSampler
from kernel.chains.protocol import Sampler
from kernel.chains.sweeny import SweenySampler
from kernel.chains.swendsen_wang import SwendsenWangSampler
from kernel.chains.wolff import WolffSampler
from kernel.chains.worm_sampler import WormSampler
from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph

SAMPLERS: dict[str, Callable[[Graph, float], Sampler]] = {
    "worm": WormSampler,
    "directed-worm": DirectedWormSampler,
    "glauber": GlauberSampler,
    "swendsen-wang": SwendsenWangSampler,
    "wolff": WolffSampler,
    "sweeny": SweenySampler,
    "jerrum-sinclair": JerrumSinclairSampler,
}


def make_sampler(name: str, graph: Graph, beta: float, fault: str | None = None) -> Sampler:
    if fault is not None:
        return FaultyWormSampler(graph, beta, fault)
    if name not in SAMPLERS:
        raise InputError(f"Unknown algorithm {quoted(name)}. Choose from {', '.join(SAMPLERS)}.")
    return SAMPLERS[name](graph, beta)
