"""A sweep's rows as tidy CSV: a header, and then one line for each point.

The version and the settings are columns, because CSV readers do not agree on comments.
"""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from kernel.graphs.files.writers import spreadsheet_text
from kernel.sweeps.plan import MIXING_TIMES, Row
from kernel.text.inputs import temperature_at
from kernel.theory.observables import OBSERVABLES

MARK = "ising-worm-explorer sweep "
# Version 2 adds the mixing times. A sweep without them is still written as version 1.
FORMATS = {False: f"{MARK}1", True: f"{MARK}2"}

_SIZES = ("n", "m", "max_degree")
_SUFFIXES = {"value": "", "stderr": "_stderr", "low": "_low", "high": "_high"}
_TEXTS = ("algorithm", "verdict")
_NUMBERS = ("seed", "chains", "steps", "burn_in", "seconds", "confidence")
_FLAGS: tuple[str, ...] = ("reliable", "mixing_reliable")
_NESTED = ("warnings", "autocorrelation")
_LINE_BREAKS = re.compile("[\x00-\x1f\ud800-\udfff]")


def columns(pairs: int, observables: Iterable[str], mixing: bool) -> list[str]:
    estimates = (*observables, "tau_int", *(MIXING_TIMES if mixing else ()))
    return [
        *("point", "graph", *_SIZES, "beta"),
        *(name + suffix for name in estimates for suffix in _SUFFIXES.values()),
        *(f"g{k + 1}{end}" for k in range(pairs) for end in ("_u", "_v", *_SUFFIXES.values())),
        *(_FLAGS if mixing else _FLAGS[:1]),
        *(*_TEXTS, *_NUMBERS, *_NESTED, "settings", "format"),
    ]


def line(cells: Iterable[object]) -> bytes:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(cells)
    return out.getvalue().encode()


def cells_of(row: Row, settings: Mapping[str, Any]) -> dict[str, object]:
    """None is written as an empty cell, and a float with all of its digits."""
    estimates = {
        name: row[name] for name in (*OBSERVABLES, "tau_int", *MIXING_TIMES) if name in row
    }
    estimates |= {f"g{k + 1}": g for k, g in enumerate(row["g"])}
    return {
        **{name: row[name] for name in ("point", "beta", *_NUMBERS)},
        **row["graph"],
        **{name + s: e[key] for name, e in estimates.items() for key, s in _SUFFIXES.items()},
        **{f"g{k + 1}_{end}": _text(g[end]) for k, g in enumerate(row["g"]) for end in "uv"},
        **{name: _text(row[name]) for name in _TEXTS},
        **{name: json.dumps(row[name]) for name in (*_FLAGS, *_NESTED) if name in row},
        "graph": _text(row["graph_name"]),
        "settings": json.dumps(settings),
        "format": FORMATS["mixing" in settings],
    }


def row_from(cells: Mapping[str, str]) -> Row:
    """Raises ValueError or KeyError if the cells are not as `cells_of` made them."""

    def estimate(name: str) -> dict[str, float | None]:
        found = {key: cells[name + suffix] for key, suffix in _SUFFIXES.items()}
        return {key: float(text) if text else None for key, text in found.items()}

    filled = (name for name in OBSERVABLES if cells.get(name))
    measured = dict.fromkeys(("chi", "energy", *filled, "tau_int"))
    flags = _FLAGS[:1]
    if "mixing_reliable" in cells:
        measured, flags = measured | dict.fromkeys(MIXING_TIMES), _FLAGS
    pairs = [name[:-2] for name in cells if name.endswith("_u") and cells[name]]
    return {
        "point": int(cells["point"]),
        "graph_name": _plain(cells["graph"]),
        "graph": {name: int(cells[name]) for name in _SIZES},
        "beta": float(cells["beta"]),
        "temperature": temperature_at(float(cells["beta"])),
        **{name: estimate(name) for name in measured},
        "g": [{end: _plain(cells[f"{g}_{end}"]) for end in "uv"} | estimate(g) for g in pairs],
        **{name: _plain(cells[name]) for name in _TEXTS},
        **{name: json.loads(cells[name]) for name in (*flags, *_NUMBERS, *_NESTED)},
    }


def _text(name: str) -> str:
    """On one line, so that a line cut short spoils only its own point."""
    return spreadsheet_text(_LINE_BREAKS.sub(lambda found: ascii(found[0])[1:-1], name))


def _plain(cell: str) -> str:
    return cell.removeprefix("'")
