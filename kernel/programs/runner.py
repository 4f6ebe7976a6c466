"""Ask a chain's process for states, and end that process whatever the chain does."""

from __future__ import annotations

import json
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self

import numpy as np

from kernel.programs.failures import ChainError, post_mortem
from kernel.programs.forms import Kind, States
from kernel.programs.process_tree import ProcessTree
from kernel.programs.sources import find_program
from kernel.programs.worker import More, Reply, StartRequest

if TYPE_CHECKING:
    from kernel.model.ising import Model

PATIENCE = 15.0
_PRINTED_BYTES = 1 << 15
_POLL_SECONDS = 0.1
_LAST_WORDS_SECONDS, _LAST_WORDS_IF_GROWING = 1.0, 0.3
_MOST_BYTES, _LEAST_BYTES = 2 << 30, 200 << 20
_LEAST_SHARE = 0.1  # of a core; where sleep cannot be seen, this still ends a wait for a sleeper
# A new interpreter, and not multiprocessing: a fork is unsafe among threads, and a spawn would run
# the caller's script again.
_LAUNCH = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop()); "
    "from kernel.programs.worker import main; main()"
)
_ENVIRONMENT = {
    "MPLBACKEND": "Agg",  # so that a plot opens no window to wait on
    "PYTHONHASHSEED": "0",  # the order of a set is a part of what a seed repeats
    "PYTHONIOENCODING": "utf-8:backslashreplace",
}


class Runner:
    """A chain in a process of its own. `source` is ``FILE.py[:NAME]``, a function or a `Program`.

    Call `start`, and then `take` as often as you like. `start` again for another graph, β or seed;
    the file is read only once, so make a new runner to reload it. One thread at a time may use a
    runner, but any may `close` it. A chain that is silent for `patience` seconds is stopped, not
    counting the time that numba compiles. So is one that takes 2 GB, or half of the free memory.
    """

    def __init__(self, source: object, patience: float = PATIENCE) -> None:
        from kernel.machine import available_memory  # it brings numba, which the chain is spared

        self._most_bytes = max(min(_MOST_BYTES, available_memory() // 2), _LEAST_BYTES)
        self._weighed_at = self._waited = self._slept = 0.0
        self.program, self._patience = find_program(source), patience
        self._run, self._why = 0, ""
        self._forget()
        self._requests: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        self._printed = bytearray()
        paths = [*map(str, sys.path), str(Path(__file__).parents[2])]
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _LAUNCH, json.dumps(paths)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,  # Ctrl-C is for us, and its children can be ended with it
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._tree = ProcessTree(process.pid)
        self._end = weakref.finalize(self, _end, process, self._tree, self._requests)
        self._requests.put((self.program, patience))
        _in_a_thread(_send, process.stdin, self._requests)
        _in_a_thread(_receive, process.stdout, self._replies)
        self._printing = _in_a_thread(_keep_the_last, process.stderr, self._printed)

    def _forget(self) -> None:
        self.kind: Kind | None = None  # known once a state has come
        self.seconds = 0.0  # of the processor, that this run has used since its first state
        self._batches: list[States] = []
        self._held = self._owed = 0
        self._returned = False
        self._error: ChainError | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the process, and any that it started. So does dropping the runner."""
        self._end()

    def interrupt(self, why: str, seconds: float = _LAST_WORDS_SECONDS) -> None:
        """Close it in a moment. `take` then says `why`, and the line that it was at if it can."""
        if self._why:
            return
        self._why = why
        with suppress(OSError, ValueError):  # Windows has no such signal for another process
            self._process.send_signal(signal.SIGINT)
        closing = threading.Timer(seconds, self.close)
        closing.daemon = True
        closing.start()

    def check_memory(self, most_bytes: float = math.inf) -> int:
        """Return the bytes that the chain has taken, and stop it if they are too many."""
        size, self._weighed_at = self._tree.memory(), time.monotonic()
        if size > min(most_bytes, self._most_bytes):
            self.interrupt(
                f"it was stopped, as it had taken {size / 1e6:,.0f} MB of memory. Does a list "
                "grow at every step?",
                _LAST_WORDS_IF_GROWING,
            )
        return size

    def spent(self) -> float:
        """Return the chain's processor time, and the time that it slept while it owed states.

        Time that it spent waiting for a busy processor does not count.
        """
        return max(self._tree.processor_seconds() + self._slept, _LEAST_SHARE * self._waited)

    @property
    def pid(self) -> int | None:
        """None once it is closed."""
        return self._process.pid if self._end.alive else None

    @property
    def printed(self) -> str:
        """The last of what the chain printed."""
        return bytes(self._printed).decode(errors="replace")

    @property
    def ended(self) -> bool:
        """Has the generator returned, and have all its states been taken?"""
        return self._returned and not self._held

    def start(self, model: Model, seed: int) -> None:
        """Call the function afresh, with the global generators seeded. This does not wait."""
        self._run += 1
        self._forget()
        self._requests.put(
            StartRequest(self._run, model.graph.n, model.graph.edges, float(model.beta), seed)
        )

    def take(self, count: int, seconds: float | None = None, every: int = 1) -> States:
        """The next `count` states, a row each: int8 spins by vertex, or flags by ``graph.edges``.

        `kind` says which. There are fewer if the generator has `ended`, or if `seconds` pass first;
        the chain then goes on with the rest, for a later call. With `every`, only each so-manieth
        state is kept. A failure raises `ChainError`, once the states before it have been taken.
        """
        if (missing := count - self._held - self._owed) > 0:
            self._owed += missing
            self._requests.put(More(missing, every))
        deadline = None if seconds is None else time.monotonic() + seconds
        while self._held < count and not self._returned and not self._error:
            if (began := time.monotonic()) > self._weighed_at + _POLL_SECONDS:
                self.check_memory()
            left = _POLL_SECONDS if deadline is None else deadline - began
            if not self._wait(min(max(left, 0), _POLL_SECONDS)) and left <= 0:
                break
            self._waited += (waited := time.monotonic() - began)
            if left > 0 and self._owed and self._tree.is_asleep() and self._replies.empty():
                self._slept += waited
        if self._error and not self._held:
            raise self._error
        states = np.concatenate(self._batches) if self._batches else np.zeros((0, 0), np.int8)
        self._batches = [states[count:]] if self._batches else []
        self._held = len(states[count:])
        return states[:count]

    def _wait(self, seconds: float) -> bool:
        """Take in one reply, if one comes."""
        try:
            reply = self._replies.get(timeout=seconds)
        except queue.Empty:
            if self._process.poll() is None:
                return False
            reply = None  # a child of its own may be holding the pipe open
        if reply is None:
            self._error = self._cause_of_death()
        elif reply.run == self._run:
            self.kind, self._returned = reply.kind, reply.ended
            self.seconds += reply.seconds
            if reply.states is not None:
                self._batches.append(reply.states)
                self._held += len(reply.states)
                self._owed -= len(reply.states)
            if reply.failure:
                failure = reply.failure._replace(what=self._why or reply.failure.what)
                self._error = failure.error(self.program.title, self.program.file)
        return True

    def _cause_of_death(self) -> ChainError:
        if self._why:
            return ChainError(f"{self.program.title}: {self._why}")
        if not self._end.alive:
            return ChainError(f"{self.program.title} was stopped.")
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self.close()
        self._printing.join(2)
        failure = post_mortem(self.printed, self._process.wait(), self._patience)
        return failure.error(self.program.title, self.program.file)


def _in_a_thread(work: Callable[..., None], pipe: IO[bytes] | None, store: Any) -> threading.Thread:
    """A pipe can block for good, and on Windows cannot be polled."""

    def until_it_breaks() -> None:
        assert pipe is not None
        with suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            work(pipe, store)

    thread = threading.Thread(target=until_it_breaks, name="chain's pipe", daemon=True)
    thread.start()
    return thread


def _send(pipe: IO[bytes], requests: queue.SimpleQueue[object]) -> None:
    while (request := requests.get()) is not None:
        pickle.dump(request, pipe)
        pipe.flush()


def _receive(pipe: IO[bytes], replies: queue.SimpleQueue[Reply | None]) -> None:
    try:
        while True:
            replies.put(pickle.load(pipe))
    finally:
        replies.put(None)


def _keep_the_last(pipe: IO[bytes], printed: bytearray) -> None:
    while text := os.read(pipe.fileno(), _PRINTED_BYTES):
        printed += text
        del printed[:-_PRINTED_BYTES]


def _end(
    process: subprocess.Popen[bytes], tree: ProcessTree, requests: queue.SimpleQueue[object]
) -> None:
    tree.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    requests.put(None)
