"""The charts of a sweep over temperature or β: its curves, crossing, collapse and histograms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from explorer.exports.chart import NOTHING, Chart, Mark, Series, Strip, Values
from explorer.text.critical_words import (
    OBSERVABLE_WORDS,
    Words,
    for_size,
    known_exponents,
    known_temperature,
)
from kernel import InputError
from kernel.machine import Floats
from kernel.runs import OBSERVABLES
from kernel.sweeps import (
    COLLAPSES,
    Collapse,
    CollapseFit,
    ExactCurves,
    Sweep,
    find_critical,
    on_square_lattice,
    onsager_curve,
    sizes_of,
)

Value = TypeVar("Value")
_AXES = {"temperature": ("T", "temperature T"), "beta": ("β", "inverse temperature β")}
_SPAN_DECADES = ("chi", "xi")
_HISTOGRAMS = {
    "magnetisation": ("Histogram of M", "magnetisation per vertex, M/n"),
    "energy": ("Histogram of H", "energy per vertex, H/n"),
}
_NO_BREAK = "\N{NO-BREAK SPACE}"
_UNFINISHED = "The fit waits for the sweep to finish."
_AROUND_CROSSING = 0.03  # in the cumulant, each way


class Guess(NamedTuple):
    """What a collapse is scaled by. `ratio` is β/ν or γ/ν, as its observable needs."""

    temperature: float
    nu: float
    ratio: float

    @classmethod
    def of(cls, fit: CollapseFit) -> "Guess":
        return cls(*(each.value or 0.0 if each else 0.0 for each in fit))


class SweepFindings:
    """What a sweep has found, ready to be charted.

    All the slow work is done on making one, so that any chart then takes a moment.
    """

    def __init__(self, sweep: Sweep, exact: Sequence[ExactCurves]) -> None:
        plan = sweep.plan
        assert plan.axis is not None
        self.sweep, self.axis, self._exact = sweep, plan.axis, exact
        self.names = sweep.observables
        self.critical, self.caveats = find_critical(sweep)
        self.known_temperature = known_temperature(plan.graphs)
        self.known_exponents = known_exponents(plan.graphs)
        self.rows = [sweep.rows_of(place) for place in range(len(plan.graphs))]
        # In the place of each that cannot be had is the reason.
        self.collapses: dict[str, Collapse | str] = {}
        self.fits: dict[str, CollapseFit | str] = {}
        for name in COLLAPSES:
            try:
                self.collapses[name] = collapse = Collapse(sweep, name)
                self.fits[name] = collapse.fit() if sweep.complete else _UNFINISHED
            except InputError as reason:
                self.collapses.setdefault(name, str(reason))
                self.fits[name] = str(reason)
        self.variable, self.sizes = sizes_of(plan.graphs)
        self.labels = [graph.name for graph in plan.graphs]
        if isinstance(self.collapses["chi"], Collapse):
            self.labels = [f"{self.variable} = {size:g}" for size in self.sizes]
        self._raw = {name: self._series(name, "temperature") for name in self.names}

    def _series(self, name: str, variable: str) -> list[Series]:
        series, curves = [], self.sweep.curves(name)
        for place, (rows, curve) in enumerate(zip(self.rows, curves, strict=True)):
            parts = ([row.get(name, {}).get(k) for row in rows] for k in ("value", "low", "high"))
            exact = self._exact[place].get(name, []) if place < len(self._exact) else []
            series.append(
                Series(
                    self.labels[place],
                    place,
                    Values.of([row[variable] for row in rows], *parts),
                    [row["reliable"] for row in rows],
                    Values(getattr(curve, variable), curve.value, curve.low, curve.high),
                    _line(exact, variable),
                )
            )
        return series

    def curves(self, name: str, variable: str) -> Chart:
        """An observable against "temperature" or "beta"."""
        square, (symbol, x_label) = on_square_lattice(self.sweep.plan.graphs), _AXES[variable]
        ends, words = _along(np.array(self.axis.betas()), variable), _words(name)
        return Chart(
            f"{words.title} against {symbol}",
            x_label,
            words.axis,
            self._series(name, variable),
            limit=_line(onsager_curve(name, self.axis), variable) if square else NOTHING,
            x_limits=(ends.min(), ends.max()),
            y_limits=(0, 1) if name == "magnetisation" else None,
            log_y=name in _SPAN_DECADES,
        )

    def crossing(self, variable: str, close: bool = False) -> Chart:
        """With `close`, it shows only the heights near the crossing, once there is one."""
        chart = replace(self.curves("binder", variable), title="The Binder cumulants' crossing")
        first, last = chart.x_limits or (0, 0)
        if known := self.known_temperature:
            x = 1 / known if variable == "beta" else known
            if first <= x <= last:
                chart = replace(chart, mark=Mark("known critical point", x))
        if self.critical is None:
            return chart
        at, level = getattr(self.critical, variable), self.critical.binder
        chart = replace(chart, strip=Strip("band of the crossing", at.low, at.high))
        if not close:
            return chart
        low, high = level - _AROUND_CROSSING, level + _AROUND_CROSSING
        curves = (each.curve for each in chart.series)
        near = [each.x[(low < each.y) & (each.y < high)] for each in curves]
        reaches = [np.abs(x - at.value).max() for x in near if len(x) > 1]
        reach = 1.5 * float(np.median(reaches)) if reaches else np.inf
        x_limits = max(first, at.value - reach), min(last, at.value + reach)
        return replace(chart, x_limits=x_limits, y_limits=(low, high))

    def collapse(self, name: str, guess: Guess) -> Chart:
        collapse, series = self.collapses[name], []
        if isinstance(collapse, Collapse):
            for place, (*columns, settled) in enumerate(collapse.points(*guess)):
                points = Values.of(*columns)
                joined = _stretched(self._raw[name][place], points)
                series.append(Series(self.labels[place], place, points, settled, joined))
        # The largest size reaches far beyond the others, where it has none to agree with.
        reaches = sorted((s.points.x for s in series if len(s.points.x) > 1), key=np.ptp)
        widest = reaches[-2] if len(reaches) > 2 else np.concatenate([[0.0], *reaches])
        return Chart(
            f"{_words(name).title}, collapsed",
            for_size("(T/Tc − 1) · L^(1/ν)", self.variable),
            for_size(COLLAPSES[name].label, self.variable),
            series,
            mark=Mark("T = Tc", 0),
            x_limits=(min(widest.min(), 0), max(widest.max(), 0)),
            log_y=name in _SPAN_DECADES,
            curve_label="reweighted",
        )

    def histograms(self, place: int, point: int | None) -> dict[str, Chart]:
        """Of one graph at one point. The axis of H is wide enough for all of that graph's."""
        found, charts = self.sweep.histograms(point) if point is not None else {}, {}
        rows = self.rows[place]
        outermost = [self.sweep.histograms(row["point"]) for row in rows[:1] + rows[-1:]]
        energies = [edge for each in (found, *outermost) if each for edge in each["energy"].edges]
        limits = {"magnetisation": (-1.0, 1.0)}
        if energies:
            limits["energy"] = min(energies), max(energies)
        for name, (title, label) in _HISTOGRAMS.items():
            series = [Series(self.labels[place], place, histogram=found[name])] if found else []
            charts[name] = Chart(title, label, "density", series, x_limits=limits.get(name))
        return charts

    def symbols(self, name: str, temperature: Value, nu: Value, ratio: Value) -> dict[str, Value]:
        """Those of the three that this collapse has, by their symbols."""
        named = {"T_c": temperature, "ν": nu, COLLAPSES[name].ratio: ratio}
        return {for_size(symbol, self.variable): each for symbol, each in named.items() if symbol}

    def known_in_words(self, name: str) -> str:
        if not (self.known_temperature and (known := self.known_exponents)):
            return ""
        ratio = known.get(COLLAPSES[name].ratio or "")
        values = self.symbols(name, f"{self.known_temperature:.6g}", known["ν"], ratio)
        said = (f"{symbol} = {text}".replace(" ", _NO_BREAK) for symbol, text in values.items())
        return f"Known: {', '.join(said)}."


def _along(betas: Floats, variable: str) -> Floats:
    return betas if variable == "beta" else 1 / betas


def _line(pairs: Sequence[tuple[float, float]], variable: str) -> Values:
    betas, values = np.reshape(pairs, (-1, 2)).T
    return Values.of(_along(betas, variable), values)


def _stretched(raw: Series, scaled: Values) -> Values:
    """A collapse only shifts and stretches the axes, so a curve can follow its points."""
    points, curve = raw.points, raw.curve
    known = np.flatnonzero(np.abs(points.y) > 0)
    if len(known) < 2:
        return NOTHING
    order = np.argsort(points.x)
    x = np.interp(curve.x, points.x[order], scaled.x[order], np.nan, np.nan)
    y = curve.y * scaled.y[known[0]] / points.y[known[0]]
    return Values.of(x, np.where(np.isnan(x), np.nan, y))


def _words(name: str) -> Words:
    """An observable that is new to the kernel needs no words of its own."""
    symbol = OBSERVABLES[name].symbol
    return OBSERVABLE_WORDS.get(name, Words(symbol, symbol, "", ""))
