"""Formats of text that we do not read, known by how they start, so that a refusal can name them."""

import re

from kernel.errors import InputError
from kernel.graphs.files.source import Source

MATHEMATICA = (
    r"(\w+ *= *)?(Graph\[\s*\{|\{\s*(\w+Edge\[|"
    r'("[^"]*"|\w+|\{[^{}]*\})\s*(<?->|\\\[\w+Edge\]|[\uf3d4\uf3d5])))'
)
_TEXT = {
    MATHEMATICA: "in Mathematica's notation",
    r"<[?!A-Za-z][^<>]*>\s*<|<html": "XML or a web page, but neither GraphML nor GEXF",
    r"(#.*\s+)*LEDA\.GRAPH": "in LEDA's format",
    r"(\*tie data[^*]*)?\*(node data|(node|tie) properties)": "in NetDraw's VNA format",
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
_ASSIGNMENT = re.compile(r"^\w+ *= *[\[{(]", re.MULTILINE)


def refuse_text(source: Source) -> None:
    if _ASSIGNMENT.search(source.head) and len(_ASSIGNMENT.findall(source.text)) > 1:
        raise InputError("The file assigns several lists or dicts. Give that of the edges alone.")
    start = source.head[:4000]
    for pattern, what in _TEXT.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"The file is {what}. Save it as an edge list or as GraphML.")
