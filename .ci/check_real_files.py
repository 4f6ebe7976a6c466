"""Read a folder of real graph files, and compare their sizes with its manifest.json."""

import json
import sys
from pathlib import Path

import numpy as np

from kernel import load_graph
from kernel.graphs.files.formats import read_links
from kernel.graphs.graph import Limits
from kernel.graphs.simplify import simplify


def main(folder: Path) -> int:
    wrong = 0
    for entry in json.loads((folder / "manifest.json").read_text())["files"]:
        path = folder / entry["file"]
        links = read_links(path.name, path.read_bytes(), Limits())
        whole = simplify(path.name, links, ignore_weights=True)
        part = load_graph(path, largest_component=True, ignore_weights=True)
        signed = links.weights is not None and bool(np.any(links.weights < 0))
        found = whole.n, whole.m, part.n, part.m, whole.place is not None, signed
        keys = "n", "m", "largest_n", "largest_m", "positions"
        expected = *(entry[key] for key in keys), entry["weights"] == "signed"
        wrong += found != expected
        print("ok   " if found == expected else f"WRONG {found}", path.name, *whole.warnings)
    return wrong


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
