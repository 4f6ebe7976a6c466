"""Matrix Market. SciPy's reader refuses the loose banners that public collections are full of."""

import re
from collections.abc import Iterator
from dataclasses import replace

from kernel.graphs.couplings import numbered_columns
from kernel.graphs.files.collector import Collector, count_in
from kernel.graphs.files.source import Source, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

_MOST_WORDS = 100
_COMMENTS = re.compile(r"(?:\s*+[%#][^\n]*+)*+\s*+[^\n]*+")  # and the line of sizes after them


def is_matrix_market(source: Source) -> bool:
    return bool(re.match(r"%+ ?MatrixMarket", source.head, re.IGNORECASE))


def read_matrix_market(source: Source) -> Links:
    banner = source.head.partition("\n")[0].lower().replace("_", "-").split()
    dense, skew, parts = "array" in banner, "skew-symmetric" in banner, 1 + ("complex" in banner)
    triangle = skew or "symmetric" in banner or "hermitian" in banner
    if "vector" in banner:
        raise fault(1, "a matrix", "vector")
    rows = (
        (line, text.split(maxsplit=_MOST_WORDS))
        for line, text in source.lines()
        if text.lstrip()[0] not in "%#"
    )
    size_line, sizes = next(rows, (1, []))
    if len(sizes) != 3 - dense:
        counts = "rows and columns" if dense else "rows, columns and entries"
        raise fault(size_line, f"the numbers of {counts}", " ".join(sizes))
    n, columns, *stated = (count_in(word, size_line, "a count") for word in sizes)
    promised = stated[0] if stated else n * (n + 1 - 2 * skew) // 2 if triangle else n * n
    found = Collector(source)
    found.check_claim(max(n, columns), *stated)
    if n != columns:
        raise fault(size_line, "a square matrix", f"{n} by {columns}")
    if dense and promised > source.limits.edges and (header := _COMMENTS.match(source.text)):
        found.check_claim(n, source.count_lines(header.end(), nonzero=True))
    found.declare_numbered(n)

    places = _dense_places(n, triangle, diagonal=not skew)
    entries = 0
    for entries, (line, words) in enumerate(rows, 1):
        if entries > promised:
            raise fault(line, f"no more entries than the {promised:,} that line {size_line} gives")
        if len(words) != parts if dense else len(words) < 2 * parts:
            raise fault(line, "one entry of the matrix", " ".join(words))
        ends, values = (next(places), words) if dense else (words[:2], words[2:])
        if entry := _entry(found, values, parts, line):  # a stored zero is no edge
            u, v = found.numbered(ends[0], line), found.numbered(ends[1], line)
            found.edge(u, v, entry.real or abs(entry))
            if skew:
                found.edge(v, u, -entry.real or abs(entry))
    if entries < promised:
        raise fault(
            size_line, f"all the entries that it promises, but the file ends after {entries:,}"
        )
    links = found.matrix_links()
    return replace(links, directed=False) if triangle else links


def _entry(found: Collector, values: list[str], parts: int, line: int) -> complex:
    real = number(values[0]) if values else 1.0
    imaginary = number(values[1]) if parts == 2 else 0.0
    if real is None or imaginary is None:
        raise fault(line, "a number as the entry of the matrix", " ".join(values))
    if len(values) > parts:
        found.couplings.of(numbered_columns(values)[parts:])
    if imaginary:
        found.warn("The entries' imaginary parts were ignored, whatever their signs.")
    return complex(real, imaginary)


def _dense_places(n: int, triangle: bool, diagonal: bool) -> Iterator[list[str]]:
    for column in range(1, n + 1):
        for row in range(column + (not diagonal) if triangle else 1, n + 1):
            yield [str(row), str(column)]
