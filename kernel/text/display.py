"""How results are shown: as HTML in a notebook, and as plain text anywhere else."""

import html
import re
from collections.abc import Hashable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from rich.cells import cell_len

from kernel.text.spelling import legible

Value = TypeVar("Value")
Rows = Sequence[Sequence[str]]

_MOST_PAIRS = 12
_LONGEST_NAME = 30
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# Text and background keep the notebook's own colours, so that any theme suits them.
_LINE = "margin:0.3em 0"
_CELL = "text-align:left;padding:0.2em 1.5em 0.2em 0.5em;font-variant-numeric:tabular-nums"
_WARNING = f"{_LINE};padding-left:0.5em;border-left:3px solid #d9822b"


class Summary(NamedTuple):
    """All of it is plain text, which may be a user's. Each row starts with its name."""

    title: str
    facts: str = ""
    heading: Sequence[str] = ()
    rows: Rows = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def text(self) -> str:
        table = aligned([self.heading, *self.rows] if self.heading else self.rows)
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        lines = self.title, self.facts, *table, *self.notes, *warnings
        return "\n".join(legible(printable(line)) for line in lines if line)

    def html(self) -> str:
        parts = [f"<div style='{_LINE}'><b>{escaped(self.title)}</b></div>"]
        if self.facts:
            parts.append(_element("div", _LINE, self.facts))
        if self.rows:
            head = f"<thead>{_row('th', self.heading)}</thead>" if self.heading else ""
            body = "".join(_row("td", row) for row in self.rows)
            parts.append(f"<table style='{_LINE}'>{head}<tbody>{body}</tbody></table>")
        parts += [_element("div", _LINE, note) for note in self.notes]
        parts += [_element("div", _WARNING, f"Warning: {warning}") for warning in self.warnings]
        return f"<div>{''.join(parts)}</div>"


class Displayed:
    """Shows `_summary` in a notebook, at IPython's prompt, and in `print`."""

    def __init_subclass__(cls) -> None:
        # IPython prefers a class's own __repr__, as a dataclass has, to an inherited hook.
        cls._repr_pretty_ = Displayed._repr_pretty_  # type: ignore[method-assign]

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __str__(self) -> str:
        return self._summary().text()

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return self._summary().html()


def first_pairs(
    g: Mapping[tuple[Hashable, Hashable], Value],
) -> tuple[dict[str, Value], list[str]]:
    """As many values of g as suit a summary, by name, and a note if there are more."""
    shown = islice(g.items(), _MOST_PAIRS)
    named = {f"g({_short(u)}, {_short(v)})": value for (u, v), value in shown}
    more = len(g) - len(named)
    return named, [f"{more:,} more of the {len(g):,} pairs are in .g"] if more else []


def band(low: float | None, high: float | None) -> str:
    """Empty for a value that is exact, has no error yet, or has only a floor."""
    return "" if low == high or high is None else f"{low:.6g} to {high:.6g}"


def printable(text: str) -> str:
    r"""Keep a user's text from steering the terminal, or turning the text around it.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def aligned(rows: Rows) -> list[str]:
    """Left-aligned columns, which are never wrapped or cut to fit a narrow terminal."""
    cells = [[legible(printable(cell)) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(c + " " * (w - cell_len(c)) for c, w in zip(row, widths, strict=True)).rstrip()
        for row in cells
    ]


def escaped(text: str) -> str:
    r"""Text as HTML that a notebook will not typeset either.

    MathJax sees through entities, and JupyterLab's has disregarded the class that should turn it
    off. But no $…$ or \(…\) is matched across elements.
    """
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(printable(text)))


def _element(tag: str, style: str, text: str) -> str:
    return f"<{tag} style='{style}'>{escaped(text)}</{tag}>"


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(_element(tag, _CELL, cell) for cell in cells)}</tr>"


def _short(label: Hashable) -> str:
    """Cut in the middle, since long names tend to differ at their ends."""
    name, half = str(label), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "loop"), counted(1200, "vertex", "vertices")
    ('1 loop', '1,200 vertices')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
