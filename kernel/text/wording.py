"""Name each option in a message as its reader would write it.

The kernel's messages name the command line's flags. The public functions of `kernel` turn those
into keywords on the way out, and the page turns them into its controls.
"""

import functools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from kernel.errors import InputError
from kernel.text.names import ALGORITHM_NAMES, AUTO, FORMAT_NAMES

# What `quoted` writes. An apostrophe of our own follows a letter, and so opens nothing.
_QUOTATION = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_VALUE = "|".join((*FORMAT_NAMES, *ALGORITHM_NAMES, AUTO, r"\d+(?:\.\d+)?(?:e\d+)?"))
_OPTION = re.compile(
    rf"{_QUOTATION}|(?<![\w-])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?: (?P<value>{_VALUE})(?![\w-]))?"
)
_SWITCHES = ("largest-component", "ignore-weights", "spectrum", "congestion")
_OF_LOAD_GRAPH = ("format", "graph-seed", "largest-component", "ignore-weights")


def reworded(message: str, name: Callable[[str, str | None], str | None]) -> str:
    """Put `name(flag, value)` for each option outside quotations, unless that is None."""

    def rename(found: re.Match[str]) -> str:
        return (found["flag"] and name(found["flag"], found["value"])) or found[0]

    return _OPTION.sub(rename, message)


def with_keywords(message: str) -> str:
    """
    >>> print(with_keywords("Is '--steps' a name? Raise --burn-in, or use --format adjlist."))
    Is '--steps' a name? Raise burn_in=, or use kernel.load_graph(…, format="adjlist").
    """
    return reworded(message, _keyword)


def _keyword(flag: str, value: str | None) -> str:
    if flag in _SWITCHES:
        value = "True"
    elif value and not value[0].isdigit():
        value = f'"{value}"'
    keyword = f"{flag.replace('-', '_')}={value or ''}"
    return f"kernel.load_graph(…, {keyword})" if flag in _OF_LOAD_GRAPH else keyword


def for_python(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as `kernel` offers it: its errors and its result's warnings name keywords."""

    @functools.wraps(function)
    def public(*arguments: Any, **keywords: Any) -> Any:
        try:
            result = function(*arguments, **keywords)
        except InputError as error:
            error.args = (with_keywords(str(error)),)
            raise
        warnings = tuple(map(with_keywords, result.warnings))
        return result if warnings == result.warnings else replace(result, warnings=warnings)

    public.__module__ = "kernel"  # where pickle finds it, to send it to another process
    return public
