"""Somebody's chain in a race."""

import time

from kernel.debugger.feed import Feed
from kernel.debugger.feed_sampler import run_of

_LONGEST_WAIT = 0.1


class FeedLane:
    """Its seconds are those of its own process, from its first state on.

    They include copying each state that it yields, and leave out our counting of them.
    """

    def __init__(self, feed: Feed, name: str) -> None:
        self._feed, self._name = feed, name
        self.run = run_of(feed, name)

    @property
    def seconds(self) -> float:
        return self._feed.seconds

    @property
    def retired(self) -> bool:
        return self._feed.ended

    def take_turn(self, seconds: float) -> bool:
        feed, known = self._feed, self._feed.kind
        if feed.runner is None:
            time.sleep(_LONGEST_WAIT)
            return False
        feed.order(seconds, self.run.step)
        feed.collect(_LONGEST_WAIT)
        if feed.kind != known:
            self.run = run_of(feed, self._name)
        moved = feed.tape.end > self.run.step
        self.run.advance(feed.tape.end)
        return moved
