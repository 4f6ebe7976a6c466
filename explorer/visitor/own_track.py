"""The track of somebody's own chain, whose states come from another process when they will."""

import time
from collections.abc import Callable
from dataclasses import replace

from explorer.choices.settings import YOURS, OwnChain
from explorer.serving.own_chains import last_saved
from explorer.serving.process_pool import CHAIN_PROCESSES
from explorer.text import notation
from explorer.visitor.snapshot import ChainStatus, Origin
from explorer.visitor.track import Track
from kernel.debugger import Feed, SamplerDisplay, run_of

_PACE = 10**5
_LEAP_SECONDS = 3
_MOST_CREDIT = 1.0  # seconds of computing that may be saved up
_PRINTED_CHARACTERS = 1500


class ChainProcess:
    """The process of one visitor's own chain.

    It gets the chain a process, and keeps it to the visitor's share of the processor.
    """

    def __init__(self, chain: OwnChain, feed: Feed, attended: Callable[[], bool]) -> None:
        self.chain, self.feed, self._attended = chain, feed, attended
        self._saved = last_saved(chain.file)
        self._credit, self._spent, self._credited_at = 0.0, 0.0, time.monotonic()

    def connect(self, spare: bool = False) -> bool:
        """Whether it has had its process. It asks for one if not; see `Booths.enter`."""
        feed = self.feed
        if not (feed.runner or feed.ended):
            self._saved = last_saved(self.chain.file)
            if runner := CHAIN_PROCESSES.enter(self.chain.program, self._attended, spare):
                feed.connect(runner)
        return feed.runner is not None

    def collect(self, counted_to: int, share: float) -> None:
        """`share` is of a core."""
        feed, now = self.feed, time.monotonic()
        if not self.connect():
            return
        feed.collect()
        earned = share * (now - self._credited_at) - (feed.seconds - self._spent)
        self._credit = min(self._credit + earned, _MOST_CREDIT)
        self._spent, self._credited_at = feed.seconds, now
        if self._credit >= 0:
            feed.order(self._credit, counted_to)

    def stop(self) -> None:
        if self.feed.runner:
            self.feed.runner.interrupt("it was stopped before it had yielded its next state.")

    def status(self) -> ChainStatus:
        feed, failure = self.feed, self.feed.failure
        return ChainStatus(
            queued=not (feed.runner or feed.ended),
            kind=feed.kind,
            states=feed.tape.end,
            rate=feed.rate,
            silence=feed.silence,
            ended=feed.ended,
            failure=str(failure or ""),
            spins_yielded=failure.spins if failure and not feed.tape.end else None,
            printed=feed.runner.printed[-_PRINTED_CHARACTERS:] if feed.runner else "",
            saved=self._saved,
        )


class OwnTrack(Track):
    """It expects spins until the first state has come, and is replaced if that is of edges."""

    noun = "chain"

    def __init__(self, supply: ChainProcess, worm_speed: float) -> None:
        feed, whose = supply.feed, f"your chain, {supply.chain.title}"
        self._supply, self._worm_speed, self._of_edges = supply, worm_speed, feed.kind == "edges"
        title = f"Your chain, {supply.chain.title}, on {notation.model_title(feed.model)}"
        origin = Origin(f"{title}, seed\N{NO-BREAK SPACE}{feed.seed}", whose, whose, yours=True)
        display = SamplerDisplay(f"Your chain, {supply.chain.title},")
        super().__init__(run_of(feed, YOURS, by_distance=True), origin, display, worm_speed)
        self._suit_tempo()

    @property
    def earliest(self) -> int:
        return self._supply.feed.tape.first

    @property
    def latest(self) -> int:
        return self._supply.feed.tape.end

    @property
    def played_out(self) -> bool:
        """A chain that has failed plays on as soon as it is mended."""
        return False

    @property
    def expecting(self) -> bool:
        feed = self._supply.feed
        return not feed.ended and (feed.silence > 0 or not feed.tape.end)

    @property
    def dried_up(self) -> bool:
        return self._supply.feed.ended

    def status(self) -> ChainStatus:
        return self._supply.status()

    def interrupt(self) -> None:
        self._supply.stop()

    def close(self) -> None:
        self._supply.feed.end()

    def advance(self, until: int) -> None:
        super().advance(min(until, self.latest))

    def search(self, seconds: float) -> None:
        """It is asked for more states only as they are counted."""
        super().search(seconds)
        self.advance(self.cursor.step)

    def collect(self, share: float) -> Track | None:
        self._supply.collect(self.run.step, share)
        if self._of_edges != (self._supply.feed.kind == "edges"):
            successor = OwnTrack(self._supply, self._worm_speed)
            successor.burn_in = self.burn_in
            return successor
        cursor = self.cursor
        if cursor.step == 0:
            cursor.advance(1)
            self.advance(cursor.step)
        elif cursor.step < self.earliest:  # the tape has run out under a slow picture
            cursor.jump_to(self.run)
        cursor.allow(self.run.step)
        self._suit_tempo()
        return None

    def _compile(self) -> None:
        """Its states are counted by NumPy."""

    def _suit_tempo(self) -> None:
        """Only its states tell whether a step is one flip or a sweep."""
        feed = self._supply.feed
        sweep = (None if feed.kind == "edges" else feed.graph.n) if feed.one_at_a_time else 1
        leap = 10 ** (len(str(int(_LEAP_SECONDS * (feed.rate or 1)))) - 1)
        self.tempo = replace(self.tempo, leap=leap, pace=_PACE, sweep=sweep)
