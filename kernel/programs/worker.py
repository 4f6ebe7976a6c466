"""The chain's own process: it loads the function, and yields states for as long as it is asked.

Requests come on standard input and replies leave on standard output, as pickles. The chain is
given neither: it reads nothing, and what it prints goes to standard error.
"""

import faulthandler
import inspect
import os
import pickle
import queue
import random
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.programs.failures import Failure, StackFrame, is_theirs
from kernel.programs.forms import EdgeRows, Kind, NoStateError, SpinRows, States, rows_for
from kernel.programs.sources import Chain, Program

_REPLY_SECONDS = 0.03
_WATCH_SECONDS = 0.2
_MOST_PREPARING_SECONDS = 180


class StartRequest(NamedTuple):
    """A request to call the chain's function afresh."""

    run: int
    n: int
    edges: States
    beta: float
    seed: int


class More(NamedTuple):
    """`count` states, each `every` yields after the one before."""

    count: int  # type: ignore[assignment]
    every: int


class Reply(NamedTuple):
    run: int
    kind: Kind | None
    states: States | None
    seconds: float
    ended: bool = False
    failure: Failure | None = None


class _Run:
    """One call of the function."""

    def __init__(self, start: StartRequest, load: Callable[[], Chain]) -> None:
        self._start, self._load = start, load
        self._generator: Iterator[Any] | None = None
        self._rows: SpinRows | EdgeRows | None = None
        self._yields = 0
        self._first_argument = ""

    def reply(self, more: More) -> Reply:
        """As many of these states as come in a moment."""
        began, ended, failure = time.process_time(), False, None
        try:
            if self._rows is None:
                self._begin(more.every)
                began = time.process_time()  # loading and warming up are not its pace
            else:
                self._collect(self._rows.add, more)
        except StopIteration:
            ended = True
            failure = None if self._rows else Failure("it ended without yielding a state.")
        except BaseException as error:  # sys.exit and KeyboardInterrupt are the chain's too
            failure = self._failure(error)._replace(in_a_run=isinstance(self._generator, Iterator))
        kind, states = (self._rows.kind, self._rows.drain()) if self._rows else (None, None)
        return Reply(self._start.run, kind, states, time.process_time() - began, ended, failure)

    def _begin(self, every: int) -> None:
        import networkx as nx

        _, n, edges, beta, seed = self._start
        graph = nx.empty_graph(n)
        graph.add_edges_from(edges.tolist())
        _seed(seed)  # for the file's own top level
        function = self._load()
        _seed(seed)
        _check_signature(function)
        self._first_argument = _about_first_argument(function)
        self._generator = function(graph, beta)
        if not isinstance(self._generator, Iterator):
            raise InputError(
                f"it returned a {type(self._generator).__name__}, and is no generator. Use yield "
                "to hand over the state after each step or sweep."
            )
        state = next(islice(self._generator, every - 1, None))
        self._yields = every
        self._rows = rows_for(state, n, edges.tolist())

    def _collect(self, add: Callable[[Any], None], more: More) -> None:
        states = islice(self._generator or (), more.every - 1, None, more.every)
        deadline = time.monotonic() + _REPLY_SECONDS
        for _ in range(more.count):
            state = next(states)
            self._yields += more.every
            add(state)
            if time.monotonic() > deadline:
                break

    def _failure(self, error: BaseException) -> Failure:
        stack = traceback.extract_tb(error.__traceback__)
        frames = [StackFrame(frame.filename, frame.lineno or 0, frame.name) for frame in stack]
        if isinstance(error, NoStateError):
            if paused := getattr(self._generator, "gi_frame", None):
                frames = [
                    StackFrame(paused.f_code.co_filename, paused.f_lineno, paused.f_code.co_name)
                ]
            return Failure(f"its state number {self._yields:,} {error}", frames, spins=error.spins)
        if isinstance(error, InputError):
            return Failure(str(error), frames)
        if isinstance(error, SystemExit):
            return Failure(f"it called exit({error.code!r}).", frames)
        if isinstance(error, EOFError) and "reading a line" in str(error):
            return Failure("it called input(), and nobody is there to answer.", frames)
        detail = str(error)
        if isinstance(error, SyntaxError) and error.filename and error.lineno:
            frames, detail = [StackFrame(error.filename, error.lineno, "its text")], error.msg
        said = f": {quoted(detail, 300)}" if detail else ""
        hint = self._first_argument if isinstance(error, TypeError) and not self._rows else ""
        return Failure(f"{type(error).__name__}{said}.{hint}", frames)


def _check_signature(function: Chain) -> None:
    try:
        signature = inspect.signature(function, follow_wrapped=False)
        signature.bind("graph", "beta")
    except ValueError:  # a compiled function has no signature
        pass
    except TypeError:
        raise InputError(
            f"it takes {quoted(signature, 100)}, but a chain is called with a graph and β alone, "
            "as chain(graph, beta). Give any further argument a default."
        ) from None


def _about_first_argument(function: Chain) -> str:
    """A remark, if its name shows that it expects a number."""
    code = getattr(function, "__code__", None)
    name = code.co_varnames[0] if code and code.co_argcount else ""
    if name.lower() not in ("l", "n", "size", "side", "beta", "t"):
        return ""
    return f" A chain is called as chain(graph, beta), so its argument {name} is a networkx graph."


def _seed(seed: int) -> None:
    short = seed if seed < 2**32 else random.Random(seed).getrandbits(32)
    random.seed(seed)
    np.random.seed(short)
    # A `default_rng()` without a seed takes its entropy from this.
    vars(np.random.bit_generator)["randbits"] = random.Random(f"entropy {seed}").getrandbits
    if "numba" in sys.modules:
        _numba_seeder()(short)


@cache
def _numba_seeder() -> Callable[[int], None]:
    """Compiled code has generators of its own, which only compiled code can seed."""

    def seed_both(seed: int) -> None:
        random.seed(seed ^ 1)
        np.random.seed(seed)

    return sys.modules["numba"].njit(seed_both)  # type: ignore[no-any-return]


class _Watch:
    """Ends the process, and prints its stack, once the chain has been silent for too long.

    faulthandler's timer needs no GIL, so it also stops a compiled loop.
    """

    def __init__(self, patience: float) -> None:
        self.busy_since: float | None = None
        self._patience, self._report = patience, os.dup(2)
        faulthandler.enable(self._report)

    def keep(self) -> None:
        seen = None
        while True:
            since = self.busy_since
            if since is None or since != seen or self._is_preparing(since):
                faulthandler.dump_traceback_later(self._patience, file=self._report, exit=True)
            seen = since
            time.sleep(min(_WATCH_SECONDS, self._patience / 4))

    @staticmethod
    def _is_preparing(since: float) -> bool:
        """Compiling and importing a library are slow, and are no loop of the chain's."""
        frame = sys._current_frames().get(threading.main_thread().ident or 0)
        while frame and not is_theirs(frame.f_code.co_filename):
            if frame.f_code.co_name in ("_compile_for_args", "compile", "_find_and_load"):
                return time.monotonic() - since < _MOST_PREPARING_SECONDS
            frame = frame.f_back
        return False


def _listen(stream: IO[bytes], requests: queue.SimpleQueue[StartRequest | More]) -> None:
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:  # whoever asked is gone
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)


def _in_one_line(message: object, category: type, file: str, line: int, _: object = None) -> str:
    """Only the last line printed is reported, and Python's would be the source, not the warning."""
    return f"{Path(file).name}, line {line}: {category.__name__}: {message}\n"


def main() -> None:
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits none
    sys.dont_write_bytecode = True  # leave nothing in the author's folder
    warnings.formatwarning = _in_one_line  # type: ignore[assignment]
    program: Program
    program, patience = pickle.load(incoming)
    requests: queue.SimpleQueue[StartRequest | More] = queue.SimpleQueue()
    watch, load = _Watch(patience), cache(program.load)
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    threading.Thread(target=watch.keep, daemon=True).start()

    run, owed = None, More(0, 1)
    while True:
        if run is None or not owed.count or not requests.empty():
            watch.busy_since = None
            request = requests.get()
            if isinstance(request, StartRequest):
                run, owed = _Run(request, load), More(0, 1)
            else:
                owed = More(owed.count + request.count, request.every)
            continue
        watch.busy_since = time.monotonic()
        reply = run.reply(owed)
        pickle.dump(reply, outgoing)
        outgoing.flush()
        if reply.states is None or reply.ended or reply.failure:
            run = None
        else:
            owed = owed._replace(count=owed.count - len(reply.states))
