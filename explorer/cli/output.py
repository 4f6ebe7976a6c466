"""Results go to standard output. Progress and warnings go to standard error."""

from __future__ import annotations

import json
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING

from rich import progress as bars
from rich.console import Console

from kernel.text import Rows, aligned, legible, printable

if TYPE_CHECKING:  # a usage error must not wait for numba
    from kernel.graphs import Graph
    from kernel.runs import Progress

_QUIET_SECONDS = 0.7
_LOG_LINE_SECONDS = 10
# Python refuses to write or read a longer integer.
_MAX_JSON_INTEGER = 10**4000


def say(*lines: str) -> None:
    print(legible(printable_lines("\n".join(lines))))


def printable_lines(text: str) -> str:
    """Escape whatever could steer a terminal, except for the ends of lines."""
    return "\n".join(map(printable, text.split("\n")))


def complain(message: str) -> None:
    print(legible(printable(message), sys.stderr), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"Warning: {warning}")


def print_json(fields: Mapping[str, object]) -> None:
    def encode(value: object) -> str:
        if isinstance(value, int) and value > _MAX_JSON_INTEGER:
            return f"{Decimal(value):.15e}"
        return json.dumps(value, allow_nan=False)

    print("{" + ", ".join(f"{json.dumps(key)}: {encode(v)}" for key, v in fields.items()) + "}")


def print_table(rows: Rows) -> None:
    say(*aligned(rows))


def describe(graph: Graph) -> str:
    return printable(f"{graph.name}: {graph.size}")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[Progress], bool]]:
    """Yields a callback that shows progress, and returns True once Ctrl-C has been pressed.

    A second Ctrl-C ends the program at once. Without a terminal, progress is a line now and then.
    """
    console, next_line, interrupted = Console(stderr=True), time.monotonic() + 2, False
    columns = bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeRemainingColumn()
    bar = bars.Progress(label, *columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=None)

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def report(progress: Progress) -> bool:
        nonlocal next_line
        bar.update(task, completed=progress.done, total=progress.total)
        if console.is_terminal and (bar.tasks[0].elapsed or 0) > _QUIET_SECONDS:
            bar.start()
        elif not console.is_terminal and time.monotonic() > next_line:
            next_line = time.monotonic() + _LOG_LINE_SECONDS
            share = f" ({progress.done / progress.total:.0%})" if progress.total else ""
            complain(f"{label}: {progress.done:,}{share}")
        return interrupted

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield report
    finally:
        signal.signal(signal.SIGINT, previous)
        if bar.live.is_started:
            bar.stop()
