"""The table of samplers."""

from collections.abc import Callable

from kernel.chains.directed.sampler import DirectedWormSampler
from kernel.chains.edges.jerrum_sinclair import JerrumSinclairSampler
from kernel.chains.edges.sweeny import SweenySampler
from kernel.chains.multispin.sampler import MultispinSampler
from kernel.chains.protocol import Sampler
from kernel.chains.spins.faults import SPIN_FAULTS, faulty_spin_sampler
from kernel.chains.spins.glauber import GlauberSampler
from kernel.chains.spins.swendsen_wang import SwendsenWangSampler
from kernel.chains.spins.wolff import WolffSampler
from kernel.chains.worm.faults import FAULTS, FaultyWormSampler
from kernel.chains.worm.sampler import WormSampler
from kernel.model.ising import Model
from kernel.text.names import known_algorithm

SAMPLERS: dict[str, Callable[[Model], Sampler]] = {
    "worm": WormSampler,
    "directed-worm": DirectedWormSampler,
    "glauber": GlauberSampler,
    "swendsen-wang": SwendsenWangSampler,
    "wolff": WolffSampler,
    "sweeny": SweenySampler,
    "jerrum-sinclair": JerrumSinclairSampler,
    "multispin-cluster": MultispinSampler,
}
ALL_FAULTS = FAULTS | SPIN_FAULTS


def make_sampler(name: str, model: Model, fault: str | None = None) -> Sampler:
    if fault is not None and fault in SPIN_FAULTS:
        return faulty_spin_sampler(model, fault)
    if fault is not None:
        return FaultyWormSampler(model, fault)
    return SAMPLERS[known_algorithm(name)](model)
