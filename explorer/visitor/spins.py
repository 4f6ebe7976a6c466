"""Samples of the spins, shown in the place of the worm that they are drawn from."""

import time
from collections import deque

from explorer.visitor.track import Track
from kernel import InputError
from kernel.chains import SpinSample, SpinSampler
from kernel.debugger import DrawsSpins

_SECONDS_EACH = 0.8
_STEPS_KEPT = 100
_NO_EARLIER = (
    "There is no earlier sample of the spins. Untick “Show the spins” to step the worm back."
)


class SpinSamples:
    """A track's samples. Its picture goes to the step of each, so the page has only one step."""

    def __init__(self, track: Track, chain: DrawsSpins) -> None:
        self._track, self._chain = track, chain
        self._sampler: SpinSampler | None = None
        self._sample: SpinSample | None = None
        self._shown_at = 0.0
        self._next_wanted = False
        self._earlier: deque[int] = deque(maxlen=_STEPS_KEPT)

    @property
    def on_show(self) -> SpinSample | None:
        sample = self._sample
        return sample if sample and sample.step == self._track.cursor.step else None

    @property
    def seeking(self) -> bool:
        """Whether a sample is awaited that even a paused page should show."""
        return self.on_show is None or self._next_wanted

    def update(self, playing: bool, steps: int) -> None:
        """Look up to `steps` further for the next sample, if one is due."""
        cursor, run = self._track.cursor, self._track.run
        if self._sample and not self.on_show:  # something else has moved the picture
            self._sampler = self._sample = None
        # A link or a step back leads to a closed state. The empty start is no sample of anything.
        if self._sample is None and not playing and cursor.step:
            self._sample = self._chain.spins_here(run)
        if self.seeking or (playing and time.monotonic() > self._shown_at + _SECONDS_EACH):
            self._sampler = self._sampler or self._chain.spin_sampler(run)
            if sample := self._sampler.advance(steps):
                self._show(sample)

    def step(self) -> None:
        self._next_wanted = True

    def back(self) -> None:
        if not self._earlier:
            raise InputError(_NO_EARLIER)
        self._next_wanted = False
        self._track.cursor.go_to(self._earlier.pop())

    def _show(self, sample: SpinSample) -> None:
        if self._sample:
            self._earlier.append(self._sample.step)
        self._track.cursor.allow(sample.step)
        self._track.cursor.go_to(sample.step)
        self._sample, self._shown_at, self._next_wanted = sample, time.monotonic(), False
