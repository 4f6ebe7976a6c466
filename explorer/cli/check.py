"""``worm check``."""

import sys
from typing import Any

from explorer.cli.options import take_reading
from explorer.cli.output import print_json, print_table, progress_bar, say, warn
from kernel.checking import FILE_LIMITS, Checked, check_anything
from kernel.graphs import load_graph
from kernel.text import printable

FAULT_FOUND = 1


def run(trace: str, graph: str | None, as_json: bool, **options: Any) -> None:
    reading = take_reading(options)
    loaded = None if graph is None else load_graph(graph, **reading)
    # One byte past the limit is enough for the reader to refuse it.
    source = sys.stdin.buffer.read(FILE_LIMITS.file_bytes + 1) if trace == "-" else trace
    with progress_bar("Checking") as progress:
        report = check_anything(source, loaded, progress=progress, **options)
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
