"""Refuse a run that would not fit in memory, before its chains are made.

Samplers differ a hundredfold in what a chain takes. So where there is any doubt, one batch of
chains is made and weighed.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from kernel.chains.protocol import Packed
from kernel.chains.samplers import make_sampler
from kernel.graphs.graph import Graph
from kernel.graphs.pairs import chosen_pairs, nothing_tracked
from kernel.machine.footprint import array_bytes
from kernel.machine.memory import available_memory, require_memory, shortage
from kernel.model.ising import Model
from kernel.runs.recorder import Recorder
from kernel.text.display import counted

# Measured at the peak, for each vertex and each edge: a sampler's tables, and their making.
_TABLE_BYTES, _USUAL_TABLE_BYTES = {"directed-worm": 80, "glauber": 60}, 30
# No chain takes more than these for each vertex and edge, for each pair, and for its sums.
_MOST_PER_PART, _MOST_PER_PAIR, _MOST_FOR_SUMS = 64, 10_000, 10**6
_WIDE_BATCH = 32  # 256 chains that are the bits of a word take less than so many others
_COPIES_IN_ANALYSIS = 2  # of the sums
_RESERVE = 200 * 10**6  # for the compiler, the threads and the readings


class Demand(NamedTuple):
    """The bytes that a run takes: `shared` by all its chains, and more for each batch of them."""

    shared: int
    per_batch: int
    batch_size: int

    def of(self, chains: int) -> int:
        counted_bytes = self.shared + math.ceil(chains / self.batch_size) * self.per_batch
        return counted_bytes + min(counted_bytes, _RESERVE)


def runs_that_fit(
    model: Model,
    algorithm: str,
    chains: int,
    pairs: Sequence[tuple[int, int]] = (),
    wanted: int = 1,
) -> int:
    """Return how many such runs fit at once, up to `wanted`. Raises TooLargeError if none does."""
    graph = model.graph
    parts = graph.n + graph.m
    tables = _table_bytes(graph, algorithm)
    chain = _MOST_PER_PART * parts + _MOST_PER_PAIR * len(pairs) + _MOST_FOR_SUMS
    ceiling = Demand(tables, chain, 1).of(max(chains, _WIDE_BATCH))
    if wanted * ceiling <= (available := available_memory()):
        return wanted
    place = f"{algorithm} on {graph.m:,} edges"
    require_memory(tables, f"The tables of {place}", "Use a smaller graph.")
    demand = weigh(model, algorithm, chains, pairs)
    if (needed := demand.of(chains)) <= available:
        return min(wanted, available // needed)
    # The advice leaves a margin, so that it still holds when it is taken.
    sizes = range(demand.batch_size, chains, demand.batch_size)
    most = max((size for size in sizes if demand.of(size) <= 0.95 * available), default=0)
    advice = f"Lower --chains to {most}" if most else "Use a smaller graph"
    advice += ", or give fewer pairs" * bool(pairs)
    advice += ", or try --algorithm worm" * (not most and algorithm != "worm")
    raise shortage(needed, available, f"{counted(chains, 'chain')} of {place}", f"{advice}.")


def weigh(
    model: Model, algorithm: str, chains: int, pairs: Sequence[tuple[int, int]] = ()
) -> Demand:
    """Make the first batch of a run, and return what it and the sampler take."""
    graph = model.graph
    sampler = make_sampler(algorithm, model)
    size = sampler.batch_size if isinstance(sampler, Packed) else min(chains, sampler.batch_size)
    batch = sampler.batch(0, range(size))
    chosen = chosen_pairs(graph, [(u, v) for u, v in pairs if u != v])
    recorder = Recorder(batch, size, chosen, None, nothing_tracked(graph))
    shared = graph, sampler, chosen
    sums = array_bytes(recorder, (shared, batch, recorder.pairs))
    per_batch = array_bytes(recorder, shared) + _COPIES_IN_ANALYSIS * sums
    return Demand(_table_bytes(graph, algorithm), per_batch, size)


def _table_bytes(graph: Graph, algorithm: str) -> int:
    return _TABLE_BYTES.get(algorithm, _USUAL_TABLE_BYTES) * (graph.n + graph.m)
