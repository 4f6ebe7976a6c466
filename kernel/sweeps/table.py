"""A sweep's rows as tidy CSV: a header, and then one line for each point.

The version and the settings are columns, because CSV readers do not agree on comments.
"""

import csv
import io
import json
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from kernel.graphs.files.writers import spreadsheet_text
from kernel.sweeps.plan import DIGEST, MIXING_TIMES, Plan, Row
from kernel.theory.observables import OBSERVABLES

MARK = "ising-worm-explorer sweep "
# Version 2 adds the mixing times. Version 3 adds the temperature, further observables and their
# histograms. A sweep is written in the first version that can hold it.
FORMATS = tuple(f"{MARK}{version}" for version in (1, 2, 3))

_SIZES = ("n", "m", "max_degree")
SUFFIXES = {"value": "", "stderr": "_stderr", "low": "_low", "high": "_high"}
_TEXTS = ("algorithm", "verdict")
_NUMBERS = ("seed", "chains", "steps", "burn_in", "seconds", "confidence")
_FLAGS: tuple[str, ...] = ("reliable", "mixing_reliable")
_NESTED = ("warnings", "autocorrelation")
_LINE_BREAKS = re.compile("[\x00-\x1f\ud800-\udfff]")


def format_of(plan: Plan) -> str:
    of_temperature = plan.axis is not None and plan.axis.variable == "temperature"
    return FORMATS[2 if plan.measured or of_temperature else plan.mixing]


def columns(plan: Plan, usual: Iterable[str]) -> list[str]:
    """`usual` are the observables that need no asking for."""
    estimates = (*usual, *plan.measured, "tau_int", *(MIXING_TIMES if plan.mixing else ()))
    pairs = range(len(plan.options["pairs"]))
    return [
        *("point", "graph", *_SIZES, "beta"),
        *["temperature"] * (format_of(plan) == FORMATS[2]),
        *(name + suffix for name in estimates for suffix in SUFFIXES.values()),
        *(f"g{k + 1}{end}" for k in pairs for end in ("_u", "_v", *SUFFIXES.values())),
        *(_FLAGS if plan.mixing else _FLAGS[:1]),
        *(*_TEXTS, *_NUMBERS, *_NESTED, "settings", "format"),
        *[DIGEST] * bool(plan.measured),
    ]


def line(cells: Iterable[object]) -> bytes:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(cells)
    return out.getvalue().encode()


def flat_row(row: Row, measured: Collection[str]) -> dict[str, Any]:
    """Its plain numbers and names, as the file's columns. What was not measured is None."""

    def parts(name: str, estimate: Mapping[str, Any]) -> dict[str, Any]:
        return {name + suffix: estimate.get(key) for key, suffix in SUFFIXES.items()}

    flat = {"point": row["point"], "graph": row["graph_name"], **row["graph"]}
    flat |= {name: row[name] for name in ("beta", "temperature")}
    for name in (*OBSERVABLES, "tau_int", *MIXING_TIMES):
        if name in row or name in measured:
            flat |= parts(name, row.get(name, {}))
    for k, g in enumerate(row["g"], 1):
        flat |= {f"g{k}_{end}": g[end] for end in "uv"} | parts(f"g{k}", g)
    return flat | {name: row[name] for name in (*_FLAGS, *_TEXTS, *_NUMBERS) if name in row}


def cells_of(row: Row, plan: Plan, settings: Mapping[str, Any]) -> dict[str, object]:
    """None is written as an empty cell, and a float with all of its digits."""
    flat = flat_row(row, plan.measured)
    return {
        **{name: _text(cell) if isinstance(cell, str) else cell for name, cell in flat.items()},
        **{name: json.dumps(row[name]) for name in (*_FLAGS, *_NESTED) if name in row},
        "settings": json.dumps(settings),
        "format": format_of(plan),
        DIGEST: row.get(DIGEST),
    }


def _text(name: str) -> str:
    """On one line, so that a line cut short spoils only its own point."""
    return spreadsheet_text(_LINE_BREAKS.sub(lambda found: ascii(found[0])[1:-1], name))
