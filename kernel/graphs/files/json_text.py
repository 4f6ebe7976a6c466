"""Parse JSON, once its nesting and its size are known to be within the limits."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernel.errors import InputError, quoted
from kernel.graphs.files.source import MAX_NESTING, Source, check_nesting, fault

PAIRS = r"[])],\s*[(\[]\s*(\d+),\s*(\d+)[])]"
_ENDS = r'"(?:source|target)":\s*"?([^",{}\[]*)'
_PIECE = 2**18
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{},\n'))
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


def parse(source: Source) -> Any:
    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs) and not repeated:
            repeated.append(key := Counter(key for key, _ in pairs).most_common(1)[0][0])
            source.warn(f"An object has the key {quoted(key)} more than once; the last was read.")
        return fields

    repeated: list[str] = []
    _check_size(source)
    source.check_names(PAIRS if source.head.startswith("[[") else _ENDS)
    try:
        return json.loads(source.text, strict=False, object_pairs_hook=as_object)
    except json.JSONDecodeError as error:
        raise fault(error.lineno, f"valid JSON ({error.msg})") from None
    except ValueError:
        raise fault(None, "numbers of a sensible length") from None


def _check_size(source: Source) -> None:
    limits, depth, line, containers = source.limits, 0, 1, 0
    longest, most = max(limits.edges, limits.vertices), limits.vertices + 2 * limits.edges
    commas = np.zeros(MAX_NESTING + 1, np.int64)  # so far, in the list that is open at each depth
    for marks, outside in _marks(source.text):
        steps = _STEPS[marks] * outside
        depths = depth + np.cumsum(steps, dtype=np.int32)
        if (deepest := int(depths.max())) > MAX_NESTING:
            before = marks[: np.argmax(depths > MAX_NESTING)]
            check_nesting(deepest, line + int(np.count_nonzero(before == ord("\n"))))
        # Only a list that is open at the start or the end of a piece can be too long.
        is_comma = (marks == ord(",")) & outside & (depths >= 0)
        from_start = is_comma & (depths == np.minimum(depth, np.minimum.accumulate(depths)))
        to_end = is_comma & (depths == np.minimum.accumulate(depths[::-1])[::-1])
        entries = 1 + (commas + np.bincount(depths[from_start], minlength=len(commas))).max()
        commas[max(int(depths.min()) + 1, 0) :] = 0
        commas += np.bincount(depths[to_end], minlength=len(commas))
        containers += int(np.count_nonzero(steps > 0))
        if entries > longest or containers > most:
            raise InputError(
                f"The file has more entries than fit the limit of {limits.edges:,} edges and "
                f"{limits.vertices:,} vertices."
            )
        depth, line = int(depths[-1]), line + int(np.count_nonzero(marks == ord("\n")))


def _marks(text: str) -> Iterator[tuple[NDArray[np.uint8], NDArray[np.bool_]]]:
    """The punctuation, a piece at a time, and which of it is outside strings."""
    escape, in_string = b"", False
    for first in range(0, len(text), _PIECE):
        piece = escape + text[first : first + _PIECE].encode(errors="replace")
        piece = piece.replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" * piece.endswith(b"\\")
        if len(marks := np.frombuffer(piece.translate(None, _NOT_MARKS), np.uint8)):
            outside = np.logical_xor.accumulate(marks == ord('"')) == in_string
            in_string = not outside[-1]
            yield marks, outside
