"""Spell symbols out where they cannot be written, as in a pipe or a file on Windows."""

import codecs
import io
import re
import sys
import unicodedata
from functools import partial
from typing import Any

_RAISED, _LOWERED = "⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹ᵏᵐⁿᵗ", "₀₁₂₃₄₅₆₇₈₉"
# A power is spelled whole: cp1252 has ¹ but not ⁷, and 10¹^7 would be another number.
_SYMBOL = re.compile(f"[{_RAISED}]+|[{_LOWERED}]+|[^\x00-\x7f]")
_SIGNS = {
    **{"−": "-", "–": "-", "—": "--", "±": "+/-", "·": "*", "×": "x", "√": "sqrt ", "∞": "inf"},
    **{"≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "→": "->", "½": "1/2", "¼": "1/4", "¾": "3/4"},
    **{"⟨": "<", "⟩": ">", "⌈": "ceil(", "⌉": ")", "∅": "{}", "∪": "U", "△": "xor", "Σ": "Sum"},
    **{"…": "...", "′": "'", "‘": "'", "’": "'", "“": '"', "”": '"', "✓": "yes", "✗": "no"},
    "λ": "lambda",  # Unicode calls it lamda
    "\N{NO-BREAK SPACE}": " ",
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def legible(text: str, stream: object = None) -> str:
    """The text, with the symbols that the stream lacks spelled out. By default, standard output.

    >>> legible("χ ≤ 2·10¹⁷ ± 1", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    'chi <= 2·10^17 ± 1'
    """
    encoding = _encoding(stream or sys.stdout)
    if _fits(text, encoding):
        return text
    return _SYMBOL.sub(lambda at: at[0] if _fits(at[0], encoding) else _spelled(at[0]), text)


def spell_on_narrow_streams() -> None:
    """Let `print` take any of our strings, such as a result's warnings, without raising.

    It changes only how standard output and error treat a symbol that they cannot encode.
    """
    for stream in (sys.stdout, sys.stderr):
        narrow = isinstance(stream, io.TextIOWrapper) and not _fits("χ−₀", stream.encoding)
        if narrow and stream.errors in ("strict", "surrogateescape", "backslashreplace"):
            name = f"spell-or-{stream.errors}"
            codecs.register_error(name, partial(_spell_or, stream.errors))
            stream.reconfigure(errors=name)  # type: ignore[union-attr]


def _spell_or(otherwise: str, error: Any) -> tuple[str | bytes, int]:
    if isinstance(error, UnicodeEncodeError):
        found = _SYMBOL.match(error.object, error.start)
        if found and (spelled := _spelled(found[0])).isascii():
            return spelled, found.end()
        error.end = error.start + 1
    return codecs.lookup_error(otherwise)(error)


def _spelled(symbol: str) -> str:
    """What has no spelling, such as a user's name for a vertex, is left as it is."""
    if symbol in _SIGNS:
        return _SIGNS[symbol]
    if symbol[0] in _RAISED + _LOWERED:
        plain = unicodedata.normalize("NFKC", symbol).replace("−", "-")
        return ("^" if symbol[0] in _RAISED else "_") + plain
    if letter := _GREEK.fullmatch(unicodedata.name(symbol, "")):
        return letter[2].lower() if letter[1] == "SMALL" else letter[2].title()
    return symbol


def _encoding(stream: object) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
