"""UCINET's DL: a header that says what kind of table follows the word "data:"."""

import re
from dataclasses import replace
from functools import partial

from kernel.errors import InputError, quoted
from kernel.graphs.files import adjlist, edgelist, matrix
from kernel.graphs.files.rows import text_table
from kernel.graphs.files.source import Source, fault
from kernel.graphs.files.tables import Reader
from kernel.graphs.simplify import Links

_READERS: dict[str, Reader] = {
    "edgelist1": partial(edgelist.read_edges, header=False, insist=True),
    "nodelist1": partial(adjlist.read_adjacency, insist=True),
    "fullmatrix": matrix.read_matrix,
    "lowerhalf": matrix.read_matrix,
}
_SHORT_NAMES = {"el1": "edgelist1", "nl1": "nodelist1", "fm": "fullmatrix", "lh": "lowerhalf"}
_LABELS = re.compile(r"(?ims)^\s*labels\s*:(.*?)(?=^[^\n]*[:=]|^\s*labels embedded|\Z)")


def is_dl(source: Source) -> bool:
    return bool(re.match(r"dl[\s,]+(n|nr|nc|nm)\b\s*=?\s*\d", source.head, re.IGNORECASE))


def read_dl(source: Source) -> Links:
    if not (data := re.search(r"(?i)\bdata *(:|$)", source.text, re.MULTILINE)):
        raise fault(None, "the word 'data:', which ends the header of UCINET's DL format")
    header = source.text[: data.start()]
    settings = dict(
        re.findall(
            r"\b(n[rcm]?|format|diagonal)\b[\s=]*(\w{1,20})", _LABELS.sub("", header).lower()
        )
    )
    kind = settings.get("format", "fullmatrix")
    kind = _SHORT_NAMES.get(kind, kind)
    for lacking, what in (
        (settings.get("nm", "1") != "1", "several graphs"),
        (
            "nr" in settings or not settings.get("n", "").isdecimal(),
            "no single count N of vertices",
        ),
        (kind == "fullmatrix" and settings.get("diagonal") == "absent", "no diagonal"),
        (kind not in _READERS, f"its data as {quoted(kind)}"),
    ):
        if lacking:
            raise InputError(
                f"The file is in UCINET's DL format, with {what}. Save one graph as an edge list."
            )
    if not (table := text_table(source.after(data.end()))).sample:
        raise InputError("The file has no edge: it holds only a header.")
    links, n = _READERS[kind](table), int(settings["n"])
    if len(links.labels) != n:
        links.warnings.append(
            f"The header promises {n:,} vertices, but the data name {len(links.labels):,}."
        )
    return _labelled(links, header, first=0 if _READERS[kind] is matrix.read_matrix else 1)


def _labelled(links: Links, header: str, first: int) -> Links:
    """The header may name the vertices, which the data then number from `first`."""
    listed = _LABELS.search(header)
    names = (
        [name.strip('"') for name in re.findall(r'"[^"]*"|[^\s,]+', listed[1])] if listed else []
    )
    by_number = {str(place): name for place, name in enumerate(names, first)}
    ids = list(map(str, links.labels))
    if len(set(names)) < len(names) or not by_number.keys() >= set(ids):
        return links
    return replace(links, labels=[by_number[each] for each in ids], aliases=ids)
