"""Put any run's first chain on show."""

from kernel.chains.worm.sampler import WormTeam
from kernel.chains.worm.walk import Move
from kernel.debugger.abilities import Chain
from kernel.debugger.timeline import ChainTimeline
from kernel.debugger.trace_sampler import TraceSampler
from kernel.runs.run import Run


def first_chain(run: Run) -> Chain:
    """With all the abilities that its sampler allows. The run must be at step 0."""
    if isinstance(run.sampler, TraceSampler):
        return run.sampler.trace.from_the_start()
    return ChainTimeline(run.walk()) if isinstance(run.first_team, WormTeam) else _Live(run)


class _Live:
    """With no replay of its own, it looks at the run, and moves the whole of it."""

    last = None

    def __init__(self, run: Run) -> None:
        self._run, self.look = run, run.first_team.look

    @property
    def step(self) -> int:
        return self._run.step

    def advance(self, steps: int, report: int = 0) -> list[Move]:
        self._run.advance(self.step + steps)
        return []
