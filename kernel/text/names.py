"""What ``worm --help`` lists. The tables behind these names import numba, which is slow.

tests/explorer/cli/test_start.py keeps each list equal to its table's keys.
"""

from kernel.errors import InputError, quoted

ALGORITHM_NAMES = (
    *("worm", "directed-worm", "glauber", "swendsen-wang", "wolff", "sweeny", "jerrum-sinclair"),
    "multispin-cluster",
)
AUTO = "auto"  # where a run has an end, the fastest of those for the job
FAULT_NAMES = ("no-degree-ratio", "pinned-end", "beta-for-x", "accepted-only")
FORMAT_NAMES = (
    *("xlsx", "graphml", "gexf", "python", "json", "mtx", "dot", "gml", "pajek", "dimacs"),
    *("graph6", "tgf", "dl", "lgl", "table", "edgelist", "edgelist-header"),
    *("edgelist-no-header", "edgelist-indexed", "gset", "metis", "sif", "adjlist"),
    *("matrix", "matrix-by-label", "bipartite"),
)
DEFAULT_CHAINS = 8
# The limits of a crowd: its steps by default, of all its chains together, and its bytes.
CROWD_STEPS, CROWD_MEMORY = 2 * 10**10, 2**30


def known_algorithm(name: str, *others: str) -> str:
    if name not in (*ALGORITHM_NAMES, *others):
        choices = ", ".join((*ALGORITHM_NAMES, *others))
        raise InputError(f"Unknown algorithm {quoted(name)}. Choose from {choices}.")
    return name


def observable_name(text: object) -> str:
    """However it is spelt."""
    return "_".join(str(text).lower().replace("-", " ").split()).replace("zation", "sation")
