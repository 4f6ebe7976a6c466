"""A trace as a sampler of one chain. Its flips fill the worm's log, and are counted as ours are."""

from typing import Any

import numpy as np

from kernel.chains.protocol import Gauges, Samples
from kernel.chains.worm.proposals import Proposals
from kernel.chains.worm.rule import CHUNK, LOG, WORD, Rule, next_multiple
from kernel.chains.worm.sampler import WormSampler, tally_chunk
from kernel.debugger.playback import TraceTimeline
from kernel.graphs.pairs import PairMap
from kernel.machine.jit import hot


class TraceSampler(WormSampler):
    """Its run must have one chain, and must not pass the trace's last step."""

    name = "trace"

    def __init__(self, trace: TraceTimeline) -> None:
        super().__init__(trace.model)
        del self.reading_interval  # its batch takes no readings
        self.trace = trace
        # The spare energy counts rejected proposals too, by their degree. This leaves it empty.
        self.counting_rule = self.rule._replace(degrees=np.zeros(trace.graph.n))

    def batch(self, seed: int, chains: range) -> "_Batch":
        return _Batch(self)


class _Batch:
    lists_spikes = True

    def __init__(self, sampler: TraceSampler) -> None:
        self.step = 0
        self._sampler, self._trace = sampler, sampler.trace.from_the_start()
        self._logs = np.zeros(1, LOG)
        self.look = self._trace.look

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        sampler, trace = self._sampler, self._trace
        state = (*(trace.ends or (0, 0)), int(trace.occupied.sum()))
        moving = sampler.counting_rule, self._logs, state, trace.proposals(until)
        _sample(*moving, self.step, until, width, sampler.separation, gauges, samples)
        self.step = until


@hot
def _sample(
    rule: Rule,
    logs: Any,
    state: tuple[int, int, int],
    flips: Proposals,
    origin: int,
    until: int,
    width: int,
    separation: PairMap,
    gauges: Gauges,
    samples: Samples,
) -> None:
    (head, tail, edges), log, step, row = state, logs[0], origin, 0
    while step < until:
        end, first_row = next_multiple(step, CHUNK, until), row
        log.coins[:] = 0
        while row < len(flips.step) and flips.step[row] <= end:
            i, time = row - first_row, (flips.step[row] - 1) % CHUNK
            log.coins[time // WORD] |= np.uint64(1) << np.uint64(time % WORD)
            head, tail = flips.target[row], flips.other[row]
            log.mover[i], log.other[i], log.target[i] = flips.mover[row], tail, head
            log.edges[i] = edges
            edges += flips.change[row]
            row += 1
        i = row - first_row
        log.mover[i], log.other[i], log.edges[i] = head, tail, edges
        tally_chunk(rule, log, 0, origin, step, end, width, separation, gauges, samples)
        step = end
