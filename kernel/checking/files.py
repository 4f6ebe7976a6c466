"""One door for a file to be checked: a trace or a log, as its header shows."""

from collections.abc import Callable
from dataclasses import replace

from kernel.checking.boundaries import textbook_lattice
from kernel.checking.header import Header, UnfitError, read_header
from kernel.checking.logs.judging import check_log
from kernel.checking.logs.report import LogReport
from kernel.checking.logs.runs import runs_in
from kernel.checking.logs.table import read_table
from kernel.checking.rows import is_trace, no_header, table_text, unread_titles
from kernel.checking.traces.check import Report, check_trace
from kernel.checking.traces.reading import trace_in
from kernel.checking.verdicts import not_read
from kernel.errors import InputError, quoted
from kernel.graphs.critical import resolve_beta
from kernel.graphs.families import graph_from_spec
from kernel.graphs.files.source import Source
from kernel.graphs.graph import Graph, Limits
from kernel.graphs.simplify import connected
from kernel.model.ising import Model
from kernel.runs.estimation import Progress

FILE_LIMITS = Limits(file_bytes=1 << 30)
_EXPECTED = "a header: step,u,v for a trace, or titles such as energy and magnetisation for a log"


def check_file(
    data: bytes,
    graph: Graph | None,
    beta: float | str | None,
    limits: Limits = FILE_LIMITS,
    progress: Callable[[Progress], object] | None = None,
    closed_weight: float | str | None = None,
) -> Report | LogReport:
    """Check a file's contents. Raises InputError if they cannot be interpreted.

    A graph, β or closed weight that is None is taken from the file, if that names one.
    """
    if data.startswith(b"\x93NUMPY"):
        raise InputError(
            "The file is a NumPy array, which has no titles. Save it as text, as with "
            'numpy.savetxt("log.txt", rows, header="E M").'
        )
    text, table = table_text(Source("", data, limits)), None
    if not is_trace(text) and (table := read_table(text)) is None:
        raise no_header(text, _EXPECTED)
    header = read_header(text)
    if closed_weight is not None:
        if table:
            raise InputError("--closed-weight is for a worm, and not for a log.")
        header = header._replace(closed_weight=closed_weight)
    graph = graph or _named_graph(header, limits)
    value, beta_warnings = (None, ()) if beta is None else resolve_beta(graph, beta)
    runs = table and runs_in(table, header, graph, value)
    header = header._replace(beta=runs.beta) if runs else header
    if (value := value or header.beta) is None:
        raise InputError("The file does not name its β. Give it with --beta or --temperature.")
    offer = header.offer(graph, value)

    report: Report | LogReport
    try:
        if table and runs:
            report = check_log(table, runs, Model(graph, value), progress)
        else:
            report = check_trace(trace_in(text, header, graph), graph, value, progress)
            report = replace(report, caveats=(*not_read(unread_titles(text)), *report.caveats))
    except InputError as error:
        if offer:
            raise UnfitError(str(error), offer) from None
        raise InputError(" ".join((str(error), *_other_name(header, graph)))) from None
    remarks = [offer.finding] if offer else _other_name(header, graph) if report.faulty else []
    advice = [offer.advice] if offer else []
    simplified = () if textbook_lattice(graph) else graph.warnings  # its caveat says more
    warnings = *simplified, *beta_warnings, *report.warnings, *advice
    return replace(report, findings=(*remarks, *report.findings), warnings=warnings, offer=offer)


def _named_graph(header: Header, limits: Limits) -> Graph:
    if header.spec is None:
        named = f"names the graph {quoted(header.graph)}" if header.graph else "names no graph"
        raise InputError(f"The file {named}. Give it with --graph.")
    return connected(graph_from_spec(header.spec, 0, limits), False)


def _other_name(header: Header, graph: Graph) -> list[str]:
    """A graph from a file may be the same under another name, so this is said only in trouble."""
    differs = header.graph and not header.spec and header.graph != graph.name
    return [f"The file itself says that it was made on {quoted(header.graph)}."] if differs else []
