"""Markov chains, and the random numbers that drive them."""

from kernel.chains.clusters import cluster_roots
from kernel.chains.edges.jerrum_sinclair import relaxation_bound
from kernel.chains.protocol import ChainState
from kernel.chains.samplers import ALL_FAULTS, SAMPLERS
from kernel.chains.showing import StepDescription
from kernel.chains.worm.faults import FAULTS
from kernel.chains.worm.loop_spins import SpinSample, SpinSampler
from kernel.chains.worm.proposals import Proposals
from kernel.chains.worm.speed import steps_per_second
from kernel.chains.worm.walk import Move, MoveKind
