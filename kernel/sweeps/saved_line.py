"""Turn one line of a sweep's file back into its row.

A spreadsheet rounds numbers, and takes names for numbers or dates. So whatever the plan decides is
taken from the plan, and only the measurements are taken from the line.
"""

import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import Any, TypeVar

from kernel.errors import quoted
from kernel.graphs.by_pair import pair_indices
from kernel.graphs.critical import resolve_beta
from kernel.sweeps.digest import Digest
from kernel.sweeps.plan import DIGEST, MIXING_TIMES, Plan, Row, measured_on
from kernel.sweeps.table import FORMATS, SUFFIXES
from kernel.text.inputs import temperature_at
from kernel.theory.observables import OBSERVABLES

Value = TypeVar("Value")

_UNKNOWN = ("", "na", "n/a", "#n/a", "nan", "null", "none")
# Spreadsheets write these two words in their user's language.
_TRUE = "true 1 yes wahr vrai verdadero verdadeiro vero waar sant sand pravda"
_FALSE = "false 0 no falsch faux falso onwaar falskt usann falsk nepravda"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_FEWEST_UNITS = 5  # of its last digit; rounding then changes an error by a tenth at most
_UNROUNDED = 1e-8  # a spreadsheet keeps about ten digits unless it is told otherwise


class DamagedCellError(Exception):
    """A cell cannot be read, or cannot be what was measured. The message names it and its text."""

    def __init__(self, column: str, text: str, why: str = "") -> None:
        found = f"holds {quoted(text, 30)}" if text else "is empty"
        super().__init__(f"its column {column} {found}{why}")


class SavedLine:
    """The cells of one point, by column."""

    def __init__(self, cells: Mapping[str, str], plan: Plan) -> None:
        self._cells, self._plan = cells, plan
        # The confidence is below 1, so its mark cannot be one between thousands.
        self._thousands = r"[.\s'’]" if "," in cells["confidence"] else r"[,\s'’]"
        self._read("format", FORMATS.index)
        self.point = self._read("point", lambda text: plan.points[self._count(text)])

    def fits(self, settings: Mapping[str, Any]) -> bool:
        """Return whether the point was measured with these settings."""
        seed = self._plan.seed_of(self.point, settings["seed"])
        return self._read("settings", json.loads) == settings and self._agrees("seed", seed)

    def row(self, seed: int) -> Row:
        plan, cells, graph = self._plan, self._cells, self._plan.graphs[self.point.graph]
        asked = measured_on(graph, plan.options)
        filled = (name for name in OBSERVABLES if cells.get(name, "").lower() not in _UNKNOWN)
        names = "chi", "energy", *filled, *asked, "tau_int", *MIXING_TIMES * plan.mixing
        flags = "reliable", *["mixing_reliable"] * plan.mixing
        pairs = dict.fromkeys(pair_indices(graph, plan.options["pairs"]))
        beta = resolve_beta(graph, self.point.beta)[0]
        if not self._agrees("beta", beta):
            saved = self._read("beta", lambda text: float(self._number(text)))
            if isinstance(self.point.beta, str):  # another release's estimate of the critical point
                beta = saved
            elif not math.isclose(saved, beta, rel_tol=_UNROUNDED):
                raise DamagedCellError("beta", cells["beta"], f", but the point is at {beta:.6g}")
        row = {
            "point": self.point.number,
            "graph_name": graph.name,
            "graph": asdict(graph.size),
            "beta": beta,
            "temperature": temperature_at(beta),
            **{name: self._estimate(name) for name in names},
            "g": [
                {"u": graph.label(u), "v": graph.label(v)} | self._estimate(f"g{k}")
                for k, (u, v) in enumerate(pairs, 1)
            ],
            **{name: cells[name].removeprefix("'") for name in ("algorithm", "verdict")},
            **{name: self._read(name, lambda text: _FLAGS[text.lower()]) for name in flags},
            "seed": plan.seed_of(self.point, seed),
            **{name: self._read(name, self._count) for name in ("chains", "steps", "burn_in")},
            "seconds": self._read("seconds", self._real),
            "confidence": plan.options["confidence"],
            "warnings": self._read("warnings", lambda text: [*json.loads(text)]),
            "autocorrelation": self._read("autocorrelation", lambda text: {**json.loads(text)}),
        }
        if asked and cells[DIGEST].lower() not in _UNKNOWN:
            self._read(DIGEST, Digest)
            row[DIGEST] = cells[DIGEST]
        return row

    def is_too_rounded(self, row: Row) -> bool:
        """Return whether an estimate has so few digits that it or its error would mislead."""
        # The JSON has all the digits of τ_int, and so shows whether the columns were rounded.
        series: Any = next(iter(row["autocorrelation"].values()), {})
        tau = series.get("tau_int", {}).get("value") or 0
        rounded = abs((row["tau_int"]["value"] or 0) - tau) > _UNROUNDED * abs(tau)
        estimates = {name: row[name] for name in OBSERVABLES if name in row}
        for name, each in (estimates | {f"g{k}": g for k, g in enumerate(row["g"], 1)}).items():
            value, error = each["value"], each["stderr"]
            if value is None or error is None:
                continue
            unit, error_unit = (_unit(self._number(self._cells[name + s])) for s in ("", "_stderr"))
            unit *= abs(value) not in (0, 1)
            coarse = rounded and unit > _UNROUNDED * abs(value)
            if error == 0 and (coarse or each["low"] != each["high"]):
                return True
            if error > 0 and (unit > error or _FEWEST_UNITS * error_unit > error):
                return True
        return is_off_its_band(row)

    def _read(self, column: str, read: Callable[[str], Value]) -> Value:
        text = self._cells[column]
        try:
            return read(text)
        except (ValueError, LookupError, TypeError, ArithmeticError):
            raise DamagedCellError(column, text) from None

    def _estimate(self, name: str) -> dict[str, Any]:
        found = {key: self._read(name + suffix, self._real) for key, suffix in SUFFIXES.items()}
        value, _, low, high = found.values()
        if low is None or high is None:
            return found
        if value is None or not (
            low - self._rounding(name, f"{name}_low")
            <= value
            <= high + self._rounding(name, f"{name}_high")
        ):
            why = f", but its band is {low:.6g} to {high:.6g}"
            raise DamagedCellError(name, self._cells[name], why)
        return found

    def _rounding(self, *columns: str) -> float:
        """Return the most by which rounding can have moved these cells apart."""
        numbers = [self._number(self._cells[column]) for column in columns]
        # pandas writes a number that it has rounded to a whole one as 6.0.
        units = (max(_unit(each), min(_unit(each.normalize()), 1)) for each in numbers)
        return sum(units) / 2 + _UNROUNDED * abs(float(numbers[0]))

    def _agrees(self, column: str, expected: float) -> bool:
        """Return whether a cell is the expected number, to the digits that it has."""
        saved = self._read(column, self._number).normalize()
        return abs(float(saved) - expected) <= max(_unit(saved), 1e-14 * expected)

    def _real(self, text: str) -> float | None:
        return None if text.lower() in _UNKNOWN else float(self._number(text))

    def _count(self, text: str) -> int:
        if (number := self._number(text)) < 0 or number % 1:
            raise ValueError(text)
        return int(number)

    def _number(self, text: str) -> Decimal:
        text = text.replace("−", "-").removeprefix("'")
        if re.fullmatch(rf"-?[1-9]\d{{0,2}}({self._thousands}\d{{3}})+([.,]\d+)?", text):
            text = re.sub(self._thousands, "", text)
        if not (number := Decimal(text.replace(",", "."))).is_finite() or number.adjusted() > 300:
            raise ValueError(text)
        return number


def is_off_its_band(row: Row) -> bool:
    """Return whether a value lies further outside its band than one standard error."""
    for each in (*(row[name] for name in OBSERVABLES if name in row), *row["g"]):
        value, error, low, high = (each[key] for key in SUFFIXES)
        known = None not in (value, error, low, high)
        if known and max(low - value, value - high) > error + _UNROUNDED * abs(value):
            return True
    return False


def _unit(number: Decimal) -> float:
    """Return the worth of a number's last digit."""
    return 10.0 ** int(number.as_tuple().exponent)
