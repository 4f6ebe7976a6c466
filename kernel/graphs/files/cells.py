"""Split a line of a table into cells, whatever its delimiter, quotes and brackets."""

import csv
import re
from collections.abc import Iterator, Sequence

from kernel.graphs.numerals import number

MISSING = "#N/A"
"""Excel's word for no value. R's becomes this, where quotes tell it from the name NA."""

_DELIMITERS = "\t;|,"
_WORD = re.compile(r"\"((?:[^\"]|\"\")*)\"(?=\s|$)|'([^']*)'(?=\s|$)|(\S+)")
_QUOTED_OR_BRACKET = re.compile(r"""\"[^"]*"|(?<![\w'])'[^']*'(?!\w)|[][(){}]""")
_OPENING = re.compile(r"[([{]")
_BARE_NA = re.compile(r'("[^"]*")|(?<![^\s,;|])NA(?![^\s,;|])')
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_ARROWS = {"-", "--", "->", "<->", "—", "–", "→"}
# Inside brackets, whatever would split a cell is swapped for a character that text never has.
_SPLITTERS, _STAND_INS = ' "' + _DELIMITERS, "\ud800\ud801\ud802\ud803\ud804\ud805"
_HIDE, _REVEAL = str.maketrans(_SPLITTERS, _STAND_INS), str.maketrans(_STAND_INS, _SPLITTERS)


def split(line: str, delimiter: str, quotes_names: bool = False) -> list[str]:
    """An empty delimiter stands for any white space. Brackets that pair keep a cell whole.

    >>> split("(0, 1) 'a b' {'J': np.float64(2.0)}", "")
    ['(0, 1)', 'a b', "{'J': 2.0}"]
    """
    if quotes_names and "NA" in line:
        line = _BARE_NA.sub(lambda found: found[1] or MISSING, line)
    if not _OPENING.search(line):
        return _split_flat(line, delimiter)
    hidden = _with_groups_hidden(_NUMPY_SCALAR.sub(r"\1", line))
    return [cell.translate(_REVEAL) for cell in _split_flat(hidden, delimiter)]


def parts(text: str, separator: str) -> list[str]:
    """Split Python's own notation, outside its strings and brackets."""
    text, found, depth, start = _NUMPY_SCALAR.sub(r"\1", " ".join(text.split())), [], 0, 0
    for mark in re.finditer(f"{_QUOTED_OR_BRACKET.pattern}|{separator}", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] == separator and not depth:
            found.append(text[start : mark.start()].strip())
            start = mark.end()
    return [part for part in (*found, text[start:].strip()) if part]


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def groups(text: str, level: int = 1) -> Iterator[tuple[int, int]]:
    """Where each pair of brackets at this depth starts and ends."""
    depth = start = 0
    for mark in _QUOTED_OR_BRACKET.finditer(text):
        if mark[0] in "([{":
            depth += 1
            start = mark.start() if depth == level else start
        elif mark[0] in ")]}" and depth:
            if depth == level:
                yield start, mark.end()
            depth -= 1


def delimiter_of(sample: Sequence[str]) -> str:
    """The first delimiter that splits most lines."""
    bare = [re.sub(r'"[^"]*"', "q", _with_groups_hidden(line)).strip() for line in sample]
    if bare and all(re.fullmatch(r"(\d+(,\d+)+)\s+(\d+(,\d+)+)(\s+\S+)?", line) for line in bare):
        return ""  # points, as in "0,1 1,1"
    if all(line.endswith((",", ";")) and len(line.split()) > 1 for line in bare):
        bare = [line[:-1] for line in bare]
    body = bare[len(bare) // 2 :]  # past any title
    for delimiter in _DELIMITERS:
        # An adjacency list has rows with one name, which other rows hold too.
        names = {cell for line in bare if delimiter in line for cell in line.split(delimiter)}
        fits = [delimiter in line or line in names for line in bare]
        if 2 * sum(fits) < max(len(bare) - 2, 1) or not names:
            continue
        if delimiter == "\t" and all(map(_is_numbers, body)):
            numeric = (line for line in bare if _is_numbers(line))
            mixed = any(len(cell.split()) > 1 for line in numeric for cell in line.split("\t"))
            return "" if mixed else delimiter
        if delimiter == "," and all(map(_has_decimal_commas, body)) and body[-1] not in names:
            return ""
        if any(fits[len(bare) // 2 :]) or all(len(x.split()) < 2 for x in body):
            return delimiter
    return ""


def _with_groups_hidden(line: str) -> str:
    pieces: list[str] = []
    done = 0
    for start, end in groups(line):
        pieces += line[done:start], line[start:end].translate(_HIDE)
        done = end
    return "".join(pieces) + line[done:]


def _split_flat(line: str, delimiter: str) -> list[str]:
    quoted = '"' in line or "'" in line
    if delimiter:
        if not quoted:
            return trimmed([cell.strip() for cell in line.split(delimiter)])
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return trimmed([_unquoted(cell.strip()) for cell in cells])
    line = line.rstrip(" \t,;")
    if quoted:
        cells = [(a.replace('""', '"') or b or c).strip() for a, b, c in _WORD.findall(line)]
    else:
        cells = line.split()
    if cells[1:] == ["->"]:  # a vertex with no neighbours
        return cells[:1]
    if len(cells) > 2:
        if "#" in cells:
            del cells[cells.index("#") :]
        if len(cells) > 2 and cells[1] in _ARROWS and cells[2] not in _ARROWS:
            del cells[1 : 1 + (len(cells) <= 3 or cells[1] != "-")]
    return trimmed(cells)


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == "'" else cell


def _is_numbers(line: str) -> bool:
    return all(number(word) is not None for word in line.partition(" #")[0].split())


def _has_decimal_commas(line: str) -> bool:
    words = line.split()
    commas = [word for word in words if "," in word]
    numeric = all(re.fullmatch(r"[-+−]?\d+,\d+([eE][-+]?\d+)?", word) for word in commas)
    return len(words) > 2 and numeric
