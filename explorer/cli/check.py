"""``worm check``."""

import sys
from pathlib import Path

from explorer.cli.output import print_json, print_table, progress_bar, say, warn
from kernel.checking import FILE_LIMITS, Checked, check_file
from kernel.errors import InputError, quoted
from kernel.graphs import Graph
from kernel.text import printable

FAULT_FOUND = 1


def run(trace: str, graph: Graph, beta: str, as_json: bool) -> None:
    with progress_bar("Checking") as progress:
        report = check_file(_contents(trace), graph, beta, progress=progress)
    warn(report.warnings)
    if as_json:
        print_json(report.to_dict())
    else:
        _print(report)
    if report.faulty:
        sys.exit(FAULT_FOUND)


def _print(report: Checked) -> None:
    summary = report.summary()
    *findings, conclusion = map(printable, summary.notes)
    say(*map(printable, filter(None, (summary.title, summary.facts))), "")
    print_table([summary.heading, *summary.rows] if summary.heading else summary.rows)
    say("", *findings, "", conclusion)


def _contents(name: str) -> bytes:
    """One byte past the limit is enough for the reader to refuse it."""
    if name == "-":
        return sys.stdin.buffer.read(FILE_LIMITS.file_bytes + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(FILE_LIMITS.file_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {quoted(name)}: {error.strerror}.") from None
