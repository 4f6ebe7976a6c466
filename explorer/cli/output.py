"""Results go to standard output. Progress and warnings go to standard error."""

import json
import re
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from rich import progress as bars
from rich.cells import cell_len
from rich.console import Console

from kernel.estimation import Progress
from kernel.graphs.graph import Graph

_QUIET_SECONDS = 0.7
_LOG_LINE_SECONDS = 10
_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# Python refuses to write or read a longer integer.
_MAX_JSON_INTEGER = 10**4000


def printable(text: str) -> str:
    r"""Keep a user's text from steering the terminal.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _CONTROL_CHARACTERS.sub(lambda found: ascii(found[0])[1:-1], text)


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"Warning: {warning}")


def print_json(fields: Mapping[str, object]) -> None:
    def encode(value: object) -> str:
        if isinstance(value, int) and value > _MAX_JSON_INTEGER:
            return f"{Decimal(value):.15e}"
        return json.dumps(value, allow_nan=False)

    print("{" + ", ".join(f"{json.dumps(key)}: {encode(v)}" for key, v in fields.items()) + "}")


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Left-aligned columns, which are never wrapped or cut to fit a narrow terminal."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (w - cell_len(cell)) for cell, w in zip(row, widths, strict=True))
        print("  ".join(padded).rstrip())


def describe(graph: Graph) -> str:
    size = graph.size
    return printable(f"{graph.name}: n = {size.n:,}, m = {size.m:,}, Δ = {size.max_degree:,}")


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
            next_line += _LOG_LINE_SECONDS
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
