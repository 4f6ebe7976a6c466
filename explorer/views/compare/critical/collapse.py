"""A data collapse, whose T_c and exponents the visitor drags, and may then have fitted."""

import math
from functools import partial

from explorer.choices.critical_form import UNCOLLAPSED
from explorer.exports.critical_charts import Guess, SweepFindings
from explorer.text.critical_words import agreement
from explorer.views.compare.critical.parts import ChartPlace, Slider, on_the_form
from explorer.views.view import Changes, Context
from kernel.sweeps import COLLAPSES, Collapse, CollapseFit

_NU, _RATIO = (0.4, 2.5, 0.01), {"β/ν": (0, 0.8, 0.005), "γ/ν": (0, 2.5, 0.01)}
_FIRST_PLACE = 0.8  # of T_c, along the sweep's range
_ADVICE = "Drag until all the sizes lie on one curve."
_FITTED = "Fitted at the Binder crossing, allowing for drift."
_BEST, _WORST = 0.002, 1.0  # spreads, at the meter's ends


class Collapsing:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._changed = context.page, context.settings, Changes()
        self._place = ChartPlace(context, "collapse")
        self._shown: tuple[SweepFindings, Guess] | None = None
        self._sliders = {
            part: Slider(context, f"collapse-{part}", partial(self._drag, part))
            for part in Guess._fields
        }
        context.on("collapse-of", self._choose)
        context.on("collapse-fit", lambda _: self._settings.param.update(collapse_fit=True))
        context.on("collapse-reset", lambda _: self._settings.param.update(**UNCOLLAPSED))

    def show(self, findings: SweepFindings) -> None:
        page, settings = self._page, self._settings
        if settings.collapse_of not in findings.names:
            self._choose(settings.param.collapse_of.default)
        name = settings.collapse_of
        collapse, fit = findings.collapses[name], findings.fits[name]
        fitted = fit if settings.collapse_fit and isinstance(fit, CollapseFit) else None
        guess = Guess.of(fitted) if fitted else self._guess(findings)
        self._shown = findings, guess
        if not self._changed("chart", findings, name, guess, settings.collapse_fit):
            return
        page.set("collapse-of", value=name)
        for each in COLLAPSES:
            page.set(f"collapse-of-{each}", disabled=each not in findings.names)
        words = self._show_sliders(findings, guess, fitted)
        spread = collapse.spread(*guess) if isinstance(collapse, Collapse) else None
        page.set("collapse-quality", text=agreement(spread))
        page.set("collapse-meter", value=_closeness(spread))
        note = _ADVICE
        if fitted:
            note = f"{_FITTED} {findings.known_in_words(name)}"
        elif isinstance(collapse, str) or settings.collapse_fit:
            note = on_the_form(str(fit))
        page.set("collapse-note", text=note)
        said = f"{words}. {agreement(spread)}"
        columns = "scaled_temperature", f"scaled_{name}"
        self._place.show(
            findings.collapse(name, guess), columns, f"{name}-collapse", findings.sweep, said
        )

    def _guess(self, findings: SweepFindings) -> Guess:
        """A link may hold any numbers, and the sliders' ends stand for those beyond them."""
        settings, (first, last) = self._settings, findings.axis[:2]
        temperature = settings.collapse_temperature or round(
            first + _FIRST_PLACE * (last - first), _decimals(first, last)
        )
        ratios = _RATIO.get(COLLAPSES[settings.collapse_of].ratio or "", (0, 0))
        return Guess(
            min(max(temperature, first), last),
            min(max(settings.collapse_nu, _NU[0]), _NU[1]),
            min(max(settings.collapse_ratio, ratios[0]), ratios[1]),
        )

    def _show_sliders(self, findings: SweepFindings, guess: Guess, fit: CollapseFit | None) -> str:
        """Returns their values in words."""
        name, (first, last) = self._settings.collapse_of, findings.axis[:2]
        decimals, ratio = _decimals(first, last), COLLAPSES[name].ratio
        scales = (first, last, 10.0**-decimals), _NU, _RATIO.get(ratio or "")
        texts = [f"{each:.{places}f}" for each, places in zip(guess, (decimals, 2, 3), strict=True)]
        named = findings.symbols(name, *(map(str, fit) if fit else texts))
        self._page.set("collapse-ratio-dial", hidden=not ratio)
        for part, scale, (symbol, text) in zip(Guess._fields, scales, named.items(), strict=False):
            if scale:
                self._sliders[part].show(getattr(guess, part), text, *scale)
                self._page.set(f"collapse-{part}-name", text=symbol)
        return ", ".join(f"{symbol} = {text}" for symbol, text in named.items())

    def _drag(self, part: str, value: float) -> None:
        """The chart goes back with the answer to this message, and waits for no frame."""
        if self._shown:
            findings, guess = self._shown
            self._keep(guess._replace(**{part: value}))
            self.show(findings)

    def _keep(self, guess: Guess) -> None:
        values = {f"collapse_{part}": round(value, 9) for part, value in guess._asdict().items()}
        self._settings.param.update(**values, collapse_fit=False)

    def _choose(self, name: str) -> None:
        """T_c and ν carry over. Another observable has another ratio."""
        if name in COLLAPSES:
            self._settings.param.update(collapse_of=name, collapse_ratio=0.0)


def _decimals(first: float, last: float) -> int:
    """Enough for a slider of a hundred steps or more."""
    return max(0, 2 - math.floor(math.log10(last - first or first)))


def _closeness(spread: float | None) -> float:
    """From 0 to 1, on a logarithmic scale, so that the meter moves all the way in."""
    bounded = min(max(_WORST if spread is None else spread, _BEST), _WORST)
    return round(math.log(bounded / _WORST) / math.log(_BEST / _WORST), 3)
