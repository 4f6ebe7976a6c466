import gzip
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies as st

import kernel
from kernel.checking.traces.reading import read_trace
from kernel.checking.traces.writing import TraceWriter
from kernel.graphs.graph import Limits
from kernel.model import Model

PATH = kernel.load_graph("path:5")
PLAIN = "step,u,v\n3,0,1\n100000,2,1\n"


def read(text, graph=PATH):
    return read_trace(text if isinstance(text, bytes) else text.encode(), graph, Limits())


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.rstrip(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        gzip.compress(PLAIN.encode(), mtime=0),  # workers must agree on the id
        PLAIN.replace("\n", "\r\n"),
        *(PLAIN.replace(",", mark) for mark in (";", "\t", "  ", " , ")),
        "# mine\n\nV,Step,U,note\n1,3,0,a\n# more\n,,,\n\n1,100000,2,b\n",
        '"","step","u","v"\n"1",3,"0","1"\n"2",1e+05,"2","1"\n',
        "step,u,v\n3,0.000000000000000000e+00,1.000000000000000000e+00\n1e+05,2e+00,1\n",
        "step,u,v\n3.000000000000000000e+00,0.0,1.0\n100000.0,2.0,1.0\n",
    ],
)
def test_every_dialect_reads_alike(text):
    trace = read(text)
    assert (trace.steps.tolist(), trace.edges.tolist()) == ([3, 100000], [0, 1])
    assert trace.illegal is None
    assert trace.steps.dtype == trace.edges.dtype == np.int64


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("5,1,9", "no vertex '9'"),
        ("5,1,2.5", "no vertex '2.5'"),
        ("5,1,3", "not joined"),
        ("5,1,1", "not joined"),
        ("5,3,4", "a third and a fourth odd vertex"),
        ("3,1,2", "must rise"),
        ("-4,1,2", "must rise"),
    ],
)
def test_the_first_illegal_row_is_named_by_its_line(row, why):
    trace = read(f"step,u,v\n# note\n3,0,1\n\n{row}\ngarbage\n")
    assert trace.steps.tolist() == [3]
    assert trace.illegal.startswith("Line 5: ")
    assert why in trace.illegal


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "header"),
        ("1,0,1\n", "Line 1"),
        (PLAIN + "#REF!,1,2\n", "Line 4"),
        (b"\x00\x01\x02", "binary"),
        *((PLAIN + row, "Line 4") for row in ("7,1", "x,1,2", "7.5,1,2", "1e30,1,2", '7,"1,2')),
        ("step,u,v\n# ising-worm-explorer trace, version 2\n", "later version"),
    ],
)
def test_what_is_not_a_trace_is_refused(text, message):
    with pytest.raises(kernel.InputError, match=message):
        read(text)


@given(st.text('012,,\n\n" #.e-\t', max_size=40))
def test_any_text_is_read_or_refused(body):
    with suppress(kernel.InputError):
        trace = read("step,u,v\n" + body)
        assert (np.diff(trace.steps, prepend=0) > 0).all()


def test_awkward_names_come_back_whole():
    names = ["=1+1", "'q", "a,b", 'say "hi"', "#1", " pad ", "two\nlines", "e\u0301", "007", "7"]
    graph = kernel.load_graph(nx.cycle_graph(names))
    text = "".join(TraceWriter(Model(graph, 1.0), 2000, seed=1).text())
    [(steps, edges)] = TraceWriter(Model(graph, 1.0), 2000, seed=1).flips()
    trace = read(text, graph)
    assert '"\'=1+1"' in text
    assert (trace.steps.tolist(), trace.edges.tolist()) == (steps.tolist(), edges.tolist())


def test_a_version_1_file_is_still_read():
    data = (Path(__file__).parents[3] / "samples" / "trace-1.csv").read_bytes()
    trace = read(data, kernel.load_graph("lollipop:4,3"))
    assert trace.illegal is None
    assert len(trace.steps) == sum(line[:1].isdigit() for line in data.splitlines()) > 0
