"""Formats that we do not read, known by how they start, so that a refusal can name them."""

import re

from kernel.errors import InputError
from kernel.graphs.files.source import Source

_BINARY = {
    b"\x93NUMPY": "a NumPy array; in Python, pass numpy.load(…) as the graph",
    b"MATLAB 5": "a MATLAB workspace",
    b"\x89HDF": "HDF5",
    b"PAR1": "Parquet; in Python, pass the DataFrame as the graph",
    b"\x80\x04\x95": "a Python pickle, which is never opened, as it can run code",
    b"\x80\x05\x95": "a Python pickle, which is never opened, as it can run code",
}
_TEXT = {
    r"<[?!A-Za-z][^<>]*>\s*<|<html": "XML or a web page, but neither GraphML nor GEXF",
    r"(#.*\s+)*LEDA\.GRAPH": "in LEDA's format",
    r"dl[\s,]+(n|nr|nc|nm)\b\s*=?\s*\d": "in UCINET's DL format",
    r"\*(node|tie) (data|properties)": "in NetDraw's VNA format",
    r"nodedef>": "in GUESS's GDF format",
    r"\(tlp\b": "in Tulip's format",
    r"NAME *:.*\n(.*\n){0,10}?\s*DIMENSION *:": "in TSPLIB's format",
    r"(OFF|ply)\s*\n": "a mesh, in the OFF or PLY format",
    r"(.*\n){0,4}.* V[23]000\s": "a molecule, in the MOL format",
    r"(HEADER|HETATM|ATOM  ) .{50}": "a molecule, in the PDB format",
    r"(graph|flowchart) +(TD|TB|LR|RL|BT)\s*;?\n": "a Mermaid diagram",
    r"IGRAPH +\w* *[DU][-N][-W][-B] ": "igraph's printed summary",
    r"(---\s+)?(nodes|edges|vertices|links|graph): *\n *(- |\w+:)": "YAML",
    r"\s*\\(documentclass|begin)": "LaTeX",
    r"<[\w ]+ sparse (array|matrix) of": "SciPy's print of a sparse matrix, which may omit entries",
    r"[╙╟]──": "networkx's drawing in text",
}
_ADVICE = "Save it as an edge list or as GraphML."


def refuse_binary(source: Source) -> None:
    for start, what in _BINARY.items():
        if source.data.startswith(start):
            raise InputError(f"The file is {what}. {_ADVICE}")


def refuse_text(source: Source) -> None:
    start = source.head[:4000]
    for pattern, what in _TEXT.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"The file is {what}. {_ADVICE}")
