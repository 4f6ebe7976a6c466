"""Graphs: the immutable type, the families, and their geometry."""

from kernel.graphs.by_pair import pair_indices
from kernel.graphs.critical import CriticalPoint, critical_point, resolve_beta
from kernel.graphs.families import FAMILIES, graph_from_spec, split_spec
from kernel.graphs.files.formats import FORMATS, read_links
from kernel.graphs.files.source import check_bytes
from kernel.graphs.files.writers import edge_list_text, graphml_text, spreadsheet_text
from kernel.graphs.graph import MAX_VERTICES, Graph, Limits
from kernel.graphs.layout import Layout, is_solid, layout as find_layout, turned_layout
from kernel.graphs.load import check_not_a_source, load_graph
from kernel.graphs.pairs import separation_is_exact
from kernel.graphs.search import component_of_each_vertex, distances_from
from kernel.graphs.simplify import (
    DisconnectedGraphError,
    NegativeWeightsError,
    ZeroWeightsWarning,
    connected,
    simplify as simple_graph,
)
