"""The table of file formats, and how one is chosen: by content first, and then by name."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from kernel.errors import InputError, quoted
from kernel.graphs.files import adjlist, counted, edgelist, foreign, lgl, matrix, sif
from kernel.graphs.files.dimacs import is_dimacs, read_dimacs
from kernel.graphs.files.dot import is_dot, read_dot
from kernel.graphs.files.gexf import read_gexf
from kernel.graphs.files.gml import is_gml, read_gml
from kernel.graphs.files.graph6 import is_graph6, read_graph6
from kernel.graphs.files.graphml import read_graphml
from kernel.graphs.files.markup import has_root
from kernel.graphs.files.matrix_market import is_matrix_market, read_matrix_market
from kernel.graphs.files.node_link import is_json, read_node_link
from kernel.graphs.files.pajek import is_pajek, read_pajek
from kernel.graphs.files.printed import is_printed, printed_table, read_printed
from kernel.graphs.files.rows import Table, text_table
from kernel.graphs.files.source import Source, check_bytes
from kernel.graphs.files.tables import Reader, read_table
from kernel.graphs.files.tgf import has_divider, is_tgf, read_tgf
from kernel.graphs.files.ucinet import is_dl, read_dl
from kernel.graphs.files.xlsx import is_workbook, sheet_table
from kernel.graphs.graph import Limits
from kernel.graphs.simplify import Links


class Format(NamedTuple):
    """A format is chosen if it `recognises` a file, or has its suffix and `admits` its content."""

    read: Callable[[Source], Links]
    recognises: Callable[[Source], bool] = lambda _source: False
    suffixes: tuple[str, ...] = ()
    admits: Callable[[Source], bool] = lambda _source: True


def _table(reader: Reader | None = None, titled: bool = True) -> Callable[[Source], Links]:
    return lambda source: read_table(_rows_in(source), reader, titled)


def _rows_in(source: Source) -> Table:
    """Any kind of table may come as a workbook, as a printed list or as text."""
    if is_workbook(source):
        return sheet_table(source)
    return printed_table(source) if is_printed(source) else text_table(source)


def _is_wide(source: Source) -> bool:
    return _rows_in(source).width > 2


_EDGES = partial(edgelist.read_edges, insist=True)
FORMATS = {
    "xlsx": Format(_table(), is_workbook),
    "graphml": Format(read_graphml, partial(has_root, tag="graphml"), (".graphml",)),
    "gexf": Format(read_gexf, partial(has_root, tag="gexf"), (".gexf",)),
    "python": Format(read_printed, is_printed),
    "json": Format(read_node_link, is_json, (".json", ".cyjs")),
    "mtx": Format(read_matrix_market, is_matrix_market),
    "dot": Format(read_dot, is_dot, (".dot", ".gv")),
    "gml": Format(read_gml, is_gml, (".gml",)),
    "pajek": Format(read_pajek, is_pajek),
    "dimacs": Format(read_dimacs, is_dimacs, (".col", ".clq", ".dimacs")),
    "graph6": Format(read_graph6, is_graph6, (".g6", ".s6")),
    "tgf": Format(read_tgf, is_tgf, (".tgf",), has_divider),
    "dl": Format(read_dl, is_dl),
    "lgl": Format(lgl.read_lgl, suffixes=(".lgl",), admits=lgl.starts_as_lgl),
    "table": Format(_table()),
    "edgelist": Format(_table(_EDGES)),
    "edgelist-header": Format(_table(partial(_EDGES, header=True))),
    "edgelist-no-header": Format(_table(partial(_EDGES, header=False))),
    "edgelist-indexed": Format(_table(edgelist.read_indexed)),
    "gset": Format(_table(counted.read_gset)),
    "metis": Format(_table(counted.read_metis, titled=False), suffixes=(".metis",)),
    "sif": Format(_table(sif.read_sif, titled=False), suffixes=(".sif",), admits=_is_wide),
    "adjlist": Format(_table(adjlist.read_any, titled=False), suffixes=(".adjlist",)),
    "matrix": Format(_table(matrix.read_matrix)),
    "matrix-by-label": Format(_table(partial(matrix.read_matrix, matching="label"))),
    "bipartite": Format(_table(partial(matrix.read_matrix, matching="bipartite"))),
}
_OTHER_NAMES = {
    **dict.fromkeys(("csv", "tsv"), "table"),
    **dict.fromkeys(("snap", "konect", "edge-list"), "edgelist"),
    **dict.fromkeys(("sparse6", "g6", "s6"), "graph6"),
    "matrix-market": "mtx",
    "node-link": "json",
    "adjacency-list": "adjlist",
    "adjacency-matrix": "matrix",
}


def read_links(name: str, data: bytes, limits: Limits, format: str | None = None) -> Links:
    """Read a file's contents. Nothing here opens a file or a connection."""
    source = Source(name, data, limits)
    return (_named(format) if format else _detected(source)).read(source)


def file_bytes(path: Path, limits: Limits) -> bytes:
    data = bytearray()
    try:
        check_bytes(path.stat().st_size, limits)
        with path.open("rb") as file:
            while piece := file.read(2**20):  # a pipe has no size to check beforehand
                data += piece
                check_bytes(len(data), limits)
    except OSError as error:
        raise InputError(f"Cannot read {quoted(path, 200)}: {error.strerror}.") from None
    return bytes(data)


def _named(name: str) -> Format:
    key = name.strip().lower()
    if (key := _OTHER_NAMES.get(key, key)) not in FORMATS:
        raise InputError(f"Unknown format {quoted(name)}. Choose from {', '.join(FORMATS)}.")
    return FORMATS[key]


def _detected(source: Source) -> Format:
    for format in FORMATS.values():
        if format.recognises(source):
            return format
    for format in FORMATS.values():
        if source.suffix in format.suffixes and format.admits(source):
            return format
    foreign.refuse_text(source)
    lgl.refuse_lookalike(source)
    return FORMATS["table"]
