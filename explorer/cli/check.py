"""``worm check``."""

import sys
from dataclasses import asdict
from pathlib import Path

from explorer.cli.output import describe, print_json, print_table, progress_bar, say, warn
from kernel.checking import check_trace, read_trace
from kernel.errors import InputError, quoted
from kernel.graphs import Graph, Limits, resolve_beta
from kernel.text import printable

FAULT_FOUND = 1
_LIMITS = Limits(file_bytes=1 << 30)


def run(trace: str, graph: Graph, beta: str, as_json: bool) -> None:
    value, beta_warnings = resolve_beta(graph, beta)
    warnings = [*graph.warnings, *beta_warnings]
    warn(warnings)
    flips = read_trace(_contents(trace), graph, _LIMITS)
    with progress_bar("Checking") as progress:
        report = check_trace(flips, graph, value, progress)
    if as_json:
        facts = {"graph": asdict(graph.size), "beta": value, "rows": len(flips.steps)}
        print_json(facts | report.to_dict() | {"warnings": warnings})
    else:
        say(f"{describe(graph)}; β = {value:.6g}; {len(flips.steps):,} legal flips\n")
        print_table(
            [
                ("valid", "yes" if report.valid else "no", "is every row a legal flip?"),
                ("stationary", report.stationary, "does it sample π?"),
                ("transitions", report.transitions, "does it move by the paper's matrix?"),
            ]
        )
        say("", *map(printable, report.findings))
        say("\nThe worm is faulty." if report.faulty else "\nNo fault was found.")
    if report.faulty:
        sys.exit(FAULT_FOUND)


def _contents(name: str) -> bytes:
    """One byte past the limit is enough for the reader to refuse it."""
    if name == "-":
        return sys.stdin.buffer.read(_LIMITS.file_bytes + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(_LIMITS.file_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {quoted(name)}: {error.strerror}.") from None
