"""Work that goes on beside the animation. Each kind wakes the page when it has news."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Generic, Protocol, TypeVar

from explorer.browser.session import FAILED
from explorer.serving.task_queue import TaskQueue
from kernel import InputError
from kernel.machine import available_cores

Value = TypeVar("Value")

_short_jobs = ThreadPoolExecutor(2, "answer")
# Each task has a thread, but only a few compute at once. They take turns between reports.
_task_queue = TaskQueue(max(1, available_cores() // 2))
_ABSENCE_POLL_SECONDS = 0.3


def _submit_to_a_daemon(work: Callable[[], Value]) -> Future[Value]:
    """A pool's threads would keep Python from exiting while a task waits for its visitor."""
    future: Future[Value] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    threading.Thread(target=run, name="task", daemon=True).start()
    return future


class _Work(Generic[Value]):
    def __init__(self, wake: Callable[[], object]) -> None:
        self._wake = wake
        self._future: Future[Value] | None = None

    @property
    def busy(self) -> bool:
        return self._future is not None and not self._future.done()

    @property
    def value(self) -> Value | None:
        done = self._finished()
        return done.result() if done and not done.exception() else None

    @property
    def problem(self) -> str | None:
        """Why the work gave no value."""
        done = self._finished()
        if done is None or (error := done.exception()) is None:
            return None
        return (
            str(error) if isinstance(error, InputError) else "It failed; the server's log says why."
        )

    def _finished(self) -> Future[Value] | None:
        future = self._future
        return future if future and future.done() and not future.cancelled() else None

    def _submit(self, submit: Callable[..., Future[Value]], work: Callable[[], Value]) -> None:
        loop, failed = asyncio.get_running_loop(), FAILED.get()

        def finished(future: Future[Value]) -> None:
            error = None if future.cancelled() else future.exception()
            if loop.is_closed():
                return
            if error and not isinstance(error, InputError):
                loop.call_soon_threadsafe(failed, error)
            loop.call_soon_threadsafe(self._wake)

        if self._future:
            self._future.cancel()
        self._future = submit(work)
        self._future.add_done_callback(finished)


class Answer(_Work[Value]):
    """The value of a function at the latest arguments asked about; a few seconds' work at most."""

    def __init__(self, function: Callable[..., Value], wake: Callable[[], object]) -> None:
        super().__init__(wake)
        self._function = function
        self._arguments: tuple[Any, ...] | None = None

    def at(self, *arguments: Any) -> Value | None:
        """None until it is ready."""
        if arguments != self._arguments:
            self._arguments = arguments
            self._submit(_short_jobs.submit, lambda: self._function(*arguments))
        return self.value


class Owner(Protocol):
    """The visitor's driver, as a task sees it."""

    @property
    def running(self) -> bool: ...

    @property
    def attended(self) -> bool: ...

    def redraw(self) -> None: ...


class Task(_Work[Value]):
    """Long work that reports its progress.

    It waits while its visitor's connection is down, and stops when asked or when they have gone.
    """

    def __init__(self, owner: Owner) -> None:
        super().__init__(owner.redraw)
        self.progress: Any = None
        self._owner = owner
        self._turn: object | None = None

    def start(self, work: Callable[[Callable[[Any], bool]], Value]) -> None:
        """`work` gets a callback to report its progress to, which returns True to stop it."""
        loop, turn = asyncio.get_running_loop(), object()

        def unwanted() -> bool:
            return self._turn is not turn or not (loop.is_running() and self._owner.running)

        def report(progress: Any) -> bool:
            if not unwanted():
                self.progress = progress
                loop.call_soon_threadsafe(self._wake)
                _task_queue.give_way()
            while not (self._owner.attended or unwanted()):
                _task_queue.give_way(_ABSENCE_POLL_SECONDS)
            return unwanted()

        def work_in_turns() -> Value:
            with _task_queue.taken():
                return work(report)

        self._turn, self.progress = turn, None
        self._submit(_submit_to_a_daemon, work_in_turns)

    def stop(self) -> None:
        """Whatever the work returns on being stopped becomes its value."""
        self._turn = None
        if self._future:
            self._future.cancel()

    def forget(self) -> None:
        self.stop()
        self._future = self.progress = None
