"""What ``worm --help`` lists. The tables behind these names import numba, which is slow.

tests/explorer/cli/test_start.py keeps each list equal to its table's keys.
"""

ALGORITHM_NAMES = (
    *("worm", "directed-worm", "glauber", "swendsen-wang", "wolff", "sweeny", "jerrum-sinclair"),
)
FAULT_NAMES = ("no-degree-ratio", "pinned-end", "beta-for-x", "accepted-only")
FORMAT_NAMES = (
    *("xlsx", "graphml", "gexf", "python", "json", "mtx", "dot", "gml", "pajek", "dimacs"),
    *("graph6", "tgf", "table", "edgelist", "edgelist-header", "edgelist-no-header"),
    *("edgelist-indexed", "gset", "metis", "sif", "adjlist"),
    *("matrix", "matrix-by-label", "bipartite"),
)
DEFAULT_CHAINS = 8
