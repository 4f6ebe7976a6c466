"""Put any run's first chain on show."""

from kernel.chains.protocol import Packed
from kernel.chains.showing import Replayable
from kernel.chains.worm.sampler import WormBatch
from kernel.debugger.abilities import Chain
from kernel.debugger.feed_replay import FeedReplay
from kernel.debugger.feed_sampler import FeedSampler
from kernel.debugger.replay import Live, Replay
from kernel.debugger.timeline import ChainTimeline
from kernel.debugger.trace_sampler import TraceSampler
from kernel.runs.run import Run

# A replay holds five copies of a chain or more, and a packed chain brings all its lanes along.
_MOST_PACKED_BITS = 2**26


def first_chain(run: Run) -> Chain:
    """With all the abilities that its sampler allows. The run must be at step 0."""
    if isinstance(run.sampler, TraceSampler):
        return run.sampler.trace.from_the_start()
    if isinstance(run.sampler, FeedSampler):
        return FeedReplay(run, run.sampler)
    if isinstance(run.first_batch, WormBatch):
        return ChainTimeline(run.walk())
    lanes = run.sampler.lanes if isinstance(run.sampler, Packed) else 0
    affordable = lanes * (run.graph.n + run.graph.m) <= _MOST_PACKED_BITS
    return Replay(run) if affordable and isinstance(run.first_batch, Replayable) else Live(run)
