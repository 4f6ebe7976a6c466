"""Read a trace by whichever conventions its program kept, as far as its first illegal move."""

from dataclasses import dataclass

import numpy as np

from kernel.checking.boundaries import other_boundary
from kernel.checking.header import Header, read_closed_weight, read_header
from kernel.checking.rows import OWN_MARK, Rows, split_rows, table_text
from kernel.checking.traces.naming import UNKNOWN, Naming, best_naming, edges_of
from kernel.checking.traces.start import (
    CLOSED,
    EMPTY,
    Start,
    ends_of,
    infer_start,
    legal_flips,
    likeliest_ends,
    odd_vertices,
)
from kernel.errors import InputError, quoted
from kernel.graphs.files.source import Source
from kernel.graphs.graph import Graph, Limits
from kernel.machine.arrays import Flags, Integers
from kernel.text.display import counted

STATE_THE_START = (
    "List the edges that are occupied at the start as rows with step 0, or write the comment "
    "'# start: empty'."
)
_FLIPS_ALONE = "Leave those rows out, or add a column 'accepted' that is 0 in them."
_SPELLINGS_OF_A_VERTEX = 8
_A_HABIT = 5  # so many rows that break a rule in one way are a convention, and not a slip
_ROWS_TO_INFER = 10
_ROWS_TO_A_REJECTION = 200  # at most, even in the cold
_LONG_WAIT = 3  # times the longest of the others


@dataclass(frozen=True, eq=False)
class Trace:
    """Step `steps[i]` flipped `edges[i]`. If an illegal row came next, `illegal` describes it.

    `notes` say how the file was read, where that is not as we write.
    """

    steps: Integers
    edges: Integers
    illegal: str | None = None
    start: Start = EMPTY
    notes: tuple[str, ...] = ()
    closed_weight: float = 1.0  # as its program states it, over the paper's


def read_trace(data: bytes, graph: Graph, limits: Limits) -> Trace:
    r"""Raises InputError if the file cannot be interpreted as a trace on this graph.

    >>> from kernel import load_graph
    >>> trace = read_trace(b"step,u,v\n3,1,0\n4,0,2\n", load_graph("path:3"), Limits())
    >>> trace.steps.tolist(), trace.illegal
    ([3], "Line 3: '0' and '2' are not joined by an edge.")
    """
    text = table_text(Source("", data, limits))
    return trace_in(text, read_header(text), graph)


def trace_in(text: str, header: Header, graph: Graph) -> Trace:
    weight, is_ours = read_closed_weight(header.closed_weight)(graph.n), OWN_MARK in text[:1024]
    rows = split_rows(text, _SPELLINGS_OF_A_VERTEX * graph.n + 1024)
    if is_ours:  # undo the guard against spreadsheet formulas
        rows = rows._replace(names=[name.removeprefix("'") for name in rows.names])
    naming = best_naming(graph, rows.names, rows.ends)
    edges = edges_of(graph, rows.ends, naming.vertices)
    if (edges == UNKNOWN).any():
        _refuse_another_graph(graph, header, rows, naming, edges == UNKNOWN)

    stated = _stated_rows(rows.steps, edges)
    start = _stated_start(graph, edges[:stated]) if stated else EMPTY
    rows, edges = rows.chosen(slice(stated, None)), edges[stated:]
    _refuse_another_clock(rows)
    broken = (edges == UNKNOWN) | (np.diff(rows.steps, prepend=rows.steps[:1] - 1) <= 0)
    edges = edges[: _first(broken)]
    steps, late = _from_step_one(rows.steps[: len(edges)])

    is_given = bool(stated) or header.starts_empty
    ends = ends_of(graph, start.edges)
    count, hint = legal_flips(graph, edges, ends), ""
    if not is_given and count < len(edges):
        other = likeliest_ends(graph, edges)
        further = legal_flips(graph, edges, other)
        if further >= (count + _ROWS_TO_INFER if further == len(edges) else 10 * (count + 2)):
            ends, count = other, further
        elif further == len(edges):
            hint = f" It would be legal had the worm been open at the start. {STATE_THE_START}"
    steps, edges = steps[:count], edges[:count]
    if not is_given and (ends[0] != CLOSED or count >= _ROWS_TO_INFER):
        start = infer_start(graph, steps, edges, ends, late)
        start = EMPTY if is_ours and start.how == "doubted" else start

    illegal = None
    if count < len(rows.steps):
        why = _why_illegal(graph, rows, count, naming, np.append(start.edges, edges))
        illegal = f"Line {rows.lines[count]}: {why}{hint}"
        if not broken.any() and _may_list_proposals(rows, count):
            if (np.diff(rows.steps) == 1).all():
                raise InputError(
                    f"{illegal} Every step has a row, so the file seems to list rejected moves "
                    f"too. {_FLIPS_ALONE}"
                )
            illegal += f" A guess: do rejected moves have rows too? {_FLIPS_ALONE}"
    elif rows.error:
        raise rows.error
    notes = naming.note, _clock_note(rows.steps, steps), _start_note(start)
    return Trace(steps, edges, illegal, start, tuple(filter(None, notes)), weight)


def _may_list_proposals(rows: Rows, legal: int) -> bool:
    """After a rejection, the next step sets out from the same vertex."""
    again = int(np.count_nonzero(np.diff(rows.ends[:, 0]) == 0))
    return again >= _A_HABIT and legal < min(len(rows.steps) / 2, _ROWS_TO_A_REJECTION)


def _first(flags: Flags) -> int:
    return int(flags.argmax()) if flags.any() else len(flags)


def _refuse_another_graph(
    graph: Graph, header: Header, rows: Rows, naming: Naming, strays: Flags
) -> None:
    """A stray row is an illegal move. Rows that stray as a rule are not of this graph."""
    pairs = naming.vertices[rows.ends[strays]]
    unnamed = (pairs == UNKNOWN).any(axis=1)
    kinds = len(np.unique(np.sort(rows.ends[strays][:10_000], axis=1), axis=0))
    habitual, twin = len(pairs) >= _A_HABIT and kinds > 1, other_boundary(graph)
    if header.other_graph(graph):
        cause = ""
    elif len(pairs) >= _A_HABIT and not np.diff(rows.ends[strays]).any():
        raise InputError(
            f"Line {rows.lines[_first(strays)]} names one vertex twice, as {len(pairs):,} rows do. "
            f"They seem to be steps that flipped no edge. {_FLIPS_ALONE}"
        )
    elif unnamed.sum() >= _A_HABIT or (naming.vertices == UNKNOWN).all():
        cause = " They do not fit as counted from 1, or as coordinates, either."
    elif habitual and twin and _fits(twin, rows):
        cause = f" They all fit {twin.name}, which has the other boundary."
    elif habitual and _is_helical(graph, pairs):
        cause = " Each row of the lattice runs on into the next, as with helical boundaries."
    elif habitual and len(pairs) > max(2 * _A_HABIT, len(strays) / 4):
        cause = " If the program numbers the vertices in its own way, give its graph as a file."
    else:
        return
    row = _first(strays)
    raise InputError(
        f"The trace does not seem to be of {quoted(graph.name)}: {len(pairs):,} of its "
        f"{counted(len(strays), 'row')} name no edge.{cause} "
        f"Line {rows.lines[row]}: {_why_no_edge(graph, rows, row, naming)}"
    )


def _fits(graph: Graph, rows: Rows) -> bool:
    vertices = best_naming(graph, rows.names, rows.ends).vertices
    return UNKNOWN not in edges_of(graph, rows.ends, vertices)


def _is_helical(graph: Graph, pairs: Integers) -> bool:
    on_a_torus = graph.lattice is not None and graph.lattice.periodic
    return on_a_torus and bool(np.isin(np.diff(pairs) % graph.n, (1, graph.n - 1)).all())


def _stated_rows(steps: Integers, edges: Integers) -> int:
    """How many rows list the start. One alone may as well be a first flip, counted from 0."""
    count = _first((steps != 0) | (edges == UNKNOWN))
    return count if count != 1 or _begins_late(steps[1:]) else 0


def _stated_start(graph: Graph, edges: Integers) -> Start:
    if len(np.unique(edges)) < len(edges) or len(odd_vertices(graph, edges)) > 2:
        raise InputError(
            f"The {len(edges):,} rows with step 0 are not a state of the worm, which has each edge "
            "once and at most two odd vertices. If they are flips, give each a step of its own."
        )
    return Start(edges, "stated")


def _refuse_another_clock(rows: Rows) -> None:
    gaps = np.diff(rows.steps)
    falls = np.flatnonzero(gaps <= 0)
    if not len(falls):
        return
    row = falls[0] + 1
    place = f"Line {rows.lines[row]}: step {rows.steps[row]} follows step {rows.steps[row - 1]}"
    if np.count_nonzero(gaps == 0) >= _A_HABIT:
        raise InputError(
            f"{place}, and so do many others. The column seems to count sweeps or worms; to weigh "
            "the states, it must count every proposal, accepted or not."
        )
    after = rows.steps[row : row + _ROWS_TO_INFER]
    afresh = row >= len(after) == _ROWS_TO_INFER and (np.diff(after) > 0).all()
    if afresh and after[-1] < rows.steps[row - 2] and after[1] < rows.steps[row - 1] / 2:
        raise InputError(
            f"{place}: the count begins again, as after a warm-up or in a second run. "
            "Give one run, with one count."
        )


def _begins_late(steps: Integers) -> bool:
    """Whether the wait for the first flip is far longer than any other."""
    return len(steps) > 4 * _ROWS_TO_INFER and steps[0] > _LONG_WAIT * np.diff(steps).max()


def _from_step_one(steps: Integers) -> tuple[Integers, bool]:
    late = _begins_late(steps)
    return (steps - steps[0] + 1 if late or (steps[:1] < 1).any() else steps), late


def _clock_note(written: Integers, steps: Integers) -> str:
    if not len(steps) or written[0] == steps[0]:
        return ""
    return f"Its first flip, at step {written[0]:,}, is counted as step 1."


def _start_note(start: Start) -> str:
    edges = counted(len(start.edges), "occupied edge")
    if start.how == "inferred":
        return f"It begins after a warm-up, with {edges}, as inferred from its flips."
    return f"It begins with {edges}, as its rows of step 0 state." if start.how == "stated" else ""


def _why_no_edge(graph: Graph, rows: Rows, row: int, naming: Naming) -> str:
    names = [rows.names[name] for name in rows.ends[row]]
    for name, vertex in zip(names, naming.vertices[rows.ends[row]], strict=True):
        if vertex == UNKNOWN and naming.note:
            return f"the graph has no vertex {quoted(name)}."
        if vertex == UNKNOWN:
            try:
                graph.index(name)
            except InputError as error:
                return str(error).replace("The", "the", 1)
    return f"{quoted(names[0])} and {quoted(names[1])} are not joined by an edge."


def _why_illegal(graph: Graph, rows: Rows, row: int, naming: Naming, before: Integers) -> str:
    """In the trace's own names for the vertices. `before` are the flips that led here."""
    if row and rows.steps[row] <= rows.steps[row - 1]:
        return f"step {rows.steps[row]} follows step {rows.steps[row - 1]}, but steps must rise."
    if edges_of(graph, rows.ends[row : row + 1], naming.vertices)[0] == UNKNOWN:
        return _why_no_edge(graph, rows, row, naming)
    names = dict(zip(naming.vertices.tolist(), rows.names, strict=True))
    vertices = *naming.vertices[rows.ends[row]].tolist(), *ends_of(graph, before)
    first, second, head, tail = (quoted(names.get(v) or graph.label(v)) for v in vertices)
    return (
        f"flipping the edge between {first} and {second} makes a third and a fourth odd vertex, "
        f"as the worm's ends are at {head} and {tail}."
    )
