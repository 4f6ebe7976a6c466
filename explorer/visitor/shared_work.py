"""Long work that starts by itself, once for all the visitors who ask for it.

All of it together takes one core at most, and at most a quarter while a room is playing.
"""

import asyncio
import contextlib
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from typing import Any, Generic, NamedTuple, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

from explorer.serving.pacing import LOAD
from explorer.serving.ranked_turns import RankedTurns
from explorer.serving.room import ROOM
from kernel import InputError

Value = TypeVar("Value")
# It gets a subject and a question, such as a scene and a β. It reports what it has so far, and is
# told whether to stop.
Work = Callable[[Any, Any, Callable[[Value], bool]], Value]
Clock = Callable[[], float]

SEED = 1  # not the visitor's, or a class with thirty seeds would share nothing
STEPS = 2**31  # enough for the critical 64×64 torus
_HESITATION_SECONDS = 0.7  # the picture comes first, and a slider may still be moving
_NEWS_SECONDS = 0.5
_PATIENCE_SECONDS = 10.0  # a visitor who has had news and does not ask again is looking elsewhere
_MOST_SHARERS = 4
_SHORT_JOB_SECONDS, _LONGEST_REST_SECONDS = 1.5, 3.0
_KEPT = 8  # for each subject, besides those on show

_log = logging.getLogger(__name__)
_turns = RankedTurns(most_under_way=6)


class SoFar(NamedTuple, Generic[Value]):
    value: Value | None = None
    done: bool = False
    problem: str | None = None


class _Job:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.so_far: SoFar[Any] = SoFar()
        self.abandoned = False
        self._askers: dict[int, tuple[Callable[[], None], float | None]] = {}
        self._lock = threading.Lock()
        self._told_at = self._resumed_at = self._used = 0.0
        self._made_at = time.monotonic()

    def asked_by(self, asker: int, wake: Callable[[], None]) -> bool:
        """False if it is too late."""
        with self._lock:
            if not (self.so_far.done or self.abandoned):
                self._askers[asker] = wake, None
            return not self.abandoned

    def left_by(self, asker: int) -> None:
        with self._lock:
            self._askers.pop(asker, None)

    def run(self, work: Work[Any], subject: object, question: object) -> None:
        time.sleep(_HESITATION_SECONDS)
        ended: SoFar[Any] = SoFar()
        try:
            if not self._is_unwanted():
                with _turns.taken(self._rank):
                    self._resumed_at = self._clock()
                    if not self._is_unwanted():
                        ended = SoFar(work(subject, question, self._report), done=True)
        except InputError as error:
            ended = SoFar(None, True, str(error))
        except Exception:
            _log.exception("Shared work failed")
            ended = SoFar(None, True, "It failed; the server's log says why.")
        with self._lock:
            self.so_far = SoFar() if self.abandoned else ended
            askers, self._askers = self._askers, {}
        for wake, _ in askers.values():
            wake()

    def _rank(self) -> tuple[float, float]:
        """What the class waits for goes first. Short jobs run through, and overtake long ones."""
        askers = len(self._askers)
        return (self._used // _SHORT_JOB_SECONDS + 1) / askers if askers else 0, self._made_at

    def _report(self, value: object) -> bool:
        self.so_far = SoFar(value)
        if (now := time.monotonic()) > self._told_at + _NEWS_SECONDS:
            self._told_at = now
            with self._lock:
                for asker, (wake, woken_at) in self._askers.items():
                    self._askers[asker] = wake, woken_at or now
                    wake()
        # It rests within its turn, or the next job would fill the gap.
        others = (min(ROOM.crowd, _MOST_SHARERS) - 1) * LOAD.strain
        took = self._clock() - self._resumed_at
        self._used += took
        time.sleep(min(took * others, _LONGEST_REST_SECONDS))
        _turns.give_way(self._rank)
        self._resumed_at = self._clock()
        return self._is_unwanted()

    def _is_unwanted(self) -> bool:
        with self._lock:
            silences = (woken_at for _, woken_at in self._askers.values())
            long_ago = time.monotonic() - _PATIENCE_SECONDS
            self.abandoned |= all(since is not None and since < long_ago for since in silences)
            return self.abandoned


class _Jobs:
    """Those of one subject. They must not refer to it, so that they go with its last visitor."""

    def __init__(self) -> None:
        self.by_question: WeakValueDictionary[tuple[object, object], _Job] = WeakValueDictionary()
        self.recent: deque[_Job] = deque(maxlen=_KEPT)


_jobs: WeakKeyDictionary[object, _Jobs] = WeakKeyDictionary()


class SharedAnswer(Generic[Value]):
    """One visitor's way to the work. It goes on for as long as somebody keeps asking.

    Work that computes on other threads needs a `clock` that sees them.
    """

    def __init__(
        self, work: Work[Value], wake: Callable[[], object], clock: Clock = time.thread_time
    ) -> None:
        self._work, self._wake, self._clock = work, wake, clock
        self._job: _Job | None = None

    def at(self, subject: object, question: Hashable) -> SoFar[Value]:
        loop = asyncio.get_running_loop()

        def wake() -> None:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(self._wake)

        jobs = _jobs.get(subject) or _jobs.setdefault(subject, _Jobs())
        job = jobs.by_question.get((self._work, question))
        if job is None or not job.asked_by(id(self), wake):
            job = jobs.by_question[self._work, question] = _Job(self._clock)
            job.asked_by(id(self), wake)
            start = self._work, subject, question
            threading.Thread(target=job.run, args=start, name="shared", daemon=True).start()
        if self._job and self._job is not job:
            self._job.left_by(id(self))
        if job.so_far.done and job not in jobs.recent:
            jobs.recent.append(job)
        self._job = job
        return job.so_far

    def leave(self) -> None:
        if self._job:
            self._job.left_by(id(self))
        self._job = None
