"""Cytoscape's SIF: a vertex, a relation and its targets on each row, or a lone vertex."""

from kernel.graphs.files import leftovers
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.names import NameKind, kind
from kernel.graphs.files.rows import Table
from kernel.graphs.files.source import fault
from kernel.graphs.simplify import Links


def explains(table: Table) -> bool:
    """The second column has a few words that are never vertices, and the later ones are."""
    rows = [cells for cells in table.sample if len(cells) > 1]
    if not rows or min(map(len, rows)) < 3 or all(cells[0] in cells[2:] for cells in rows):
        return False
    sources, relations = {cells[0] for cells in table.sample}, [cells[1] for cells in rows]
    targets = {cell for cells in rows for cell in cells[2:]}
    if set(relations) & (sources | targets) or {kind(word) for word in relations} != {
        NameKind.WORD
    }:
        return False
    if set(map(kind, targets)) - set(map(kind, sources)) or any(t[:1] in "{" for t in targets):
        return False
    is_header = relations.count(relations[0]) == 1 and rows[0][0] not in targets
    if (is_header and len(rows) > 1) or 2 * len(set(relations)) > len(rows) + 1:
        return False
    if not sources & targets:
        if len(set(relations)) >= min(len(targets), 4):
            return False
        table.warn(
            "The second column was taken for a relation between the first and the third. If it "
            "holds vertices, use --format edgelist."
        )
    return True


def read_sif(table: Table) -> Links:
    found = Collector(table.source)
    table.check_names((0, 2))
    for line, (source, *rest) in table.rows():
        if len(rest) == 1:
            raise fault(line, "a vertex, a relation and its targets", f"{source} {rest[0]}")
        found.vertex(source)
        for target in filter(None, rest[1:]):
            found.edge(source, target, attributes=[("interaction", rest[0])])
    links = found.links()
    leftovers.judge(table, leftovers.in_names(table, links), insist=True)
    return links
