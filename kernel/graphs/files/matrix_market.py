"""Matrix Market. SciPy's reader refuses the loose banners that public collections are full of."""

import re
from collections.abc import Iterator

from kernel.graphs.files.collector import Collector, count_in, number
from kernel.graphs.files.matrix import without_mirror_image
from kernel.graphs.files.source import Source, fault
from kernel.graphs.simplify import Links


def is_matrix_market(source: Source) -> bool:
    return bool(re.match(r"%+ ?MatrixMarket", source.head, re.IGNORECASE))


def read_matrix_market(source: Source) -> Links:
    banner = source.head.partition("\n")[0].lower().split()
    dense, skew = "array" in banner, "skew-symmetric" in banner
    if "complex" in banner:
        raise fault(1, "real entries", "complex")
    rows = ((n, text.split()) for n, text in source.lines() if text.lstrip()[0] not in "%#")
    size_line, sizes = next(rows, (1, []))
    if len(sizes) != 3 - dense:
        raise fault(size_line, "the numbers of rows, columns and entries", " ".join(sizes))
    n, columns, *promised = (count_in(word, size_line, "a count") for word in sizes)
    found = Collector(source)
    found.check_claim(max(n, columns), *promised)
    if n != columns:
        raise fault(size_line, "a square matrix", f"{n} by {columns}")
    found.declare_numbered(n)

    places = _dense_places(n, triangle=skew or "symmetric" in banner, diagonal=not skew)
    entries = 0
    for entries, (line, words) in enumerate(rows, 1):  # noqa: B007
        if dense:
            words = [*next(places, ()), *words[:1]]
        weight = number(words[2]) if len(words) > 2 else 1.0
        if len(words) < 2 or weight is None:
            raise fault(line, "an entry of the matrix", " ".join(words))
        if weight:  # a stored zero is no edge, and a skew entry's mirror image is its negative
            u, v = (found.numbered(word, line) for word in words[:2])
            found.edge(u, v, -abs(weight) if skew else weight)
    if next(places, None) if dense else entries < promised[0]:
        raise fault(
            size_line, f"all the entries that it promises, but the file ends after {entries:,}"
        )
    return without_mirror_image(found.links())


def _dense_places(n: int, triangle: bool, diagonal: bool) -> Iterator[tuple[str, str]]:
    for column in range(1, n + 1):
        for row in range(column + (not diagonal) if triangle else 1, n + 1):
            yield str(row), str(column)
