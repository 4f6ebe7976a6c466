"""Write a graph as GraphML or as an edge list. Both are marked with their version."""

import csv
import io
import re
from xml.sax.saxutils import quoteattr

from kernel.graphs.files.edgelist import VERSION
from kernel.graphs.files.rows import OWN_MARK
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running a name as a formula.

    >>> spreadsheet_text("=1+1"), spreadsheet_text("Ada")
    ("'=1+1", 'Ada')
    """
    return f"'{text}" if re.match(r"\s*[-=+@']|\s", text) else text


def edge_list_text(graph: Graph) -> str:
    out = io.StringIO()
    out.write(f"{OWN_MARK}{VERSION}\nsource,target\n")
    names = [spreadsheet_text(graph.label(vertex)) for vertex in range(graph.n)]
    rows = ((names[u], names[v]) for u, v in graph.edges.tolist())
    csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(rows)
    return out.getvalue()


def graphml_text(graph: Graph, positions: Floats | None = None) -> str:
    """Written directly, as networkx would need 1 kB of memory for each edge."""
    ids = [
        quoteattr(_NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], graph.label(vertex)))
        for vertex in range(graph.n)
    ]
    places = [""] * graph.n
    if positions is not None:
        places = [f'<data key="x">{x:.7g}</data><data key="y">{y:.7g}</data>' for x, y in positions]
    return "\n".join(
        (
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            '<key id="version" for="graph" attr.name="ising-worm-explorer" attr.type="int"/>',
            *(f'<key id="{a}" for="node" attr.name="{a}" attr.type="double"/>' for a in "xy"),
            '<graph edgedefault="undirected">',
            '<data key="version">1</data>',
            *(f"<node id={name}>{place}</node>" for name, place in zip(ids, places, strict=True)),
            *(f"<edge source={ids[u]} target={ids[v]}/>" for u, v in graph.edges.tolist()),
            "</graph>\n</graphml>\n",
        )
    )
