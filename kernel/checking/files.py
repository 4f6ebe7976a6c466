"""One door for a file to be checked."""

from collections.abc import Callable
from dataclasses import replace

from kernel.checking.check import Report, check_trace
from kernel.checking.reading import read_trace
from kernel.errors import InputError
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph, Limits
from kernel.runs.estimation import Progress

FILE_LIMITS = Limits(file_bytes=1 << 30)


def check_file(
    data: bytes,
    graph: Graph | None,
    beta: float | str | None,
    limits: Limits = FILE_LIMITS,
    progress: Callable[[Progress], object] | None = None,
) -> Report:
    """Check a file's contents. Raises InputError if they cannot be interpreted."""
    if graph is None or beta is None:
        raise InputError("Give the --graph and the --beta that the file was made with.")
    value, beta_warnings = resolve_beta(graph, beta)
    report = check_trace(read_trace(data, graph, limits), graph, value, progress)
    return replace(report, warnings=(*graph.warnings, *beta_warnings, *report.warnings))
