"""The web page of ``worm sweep --plot``. It holds its own scripts, and so needs no network."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bokeh.embed import components
from bokeh.models import Plot
from bokeh.resources import Resources

from explorer.browser.plotting import FONT, INK, MUTED
from explorer.exports.chart import Chart
from explorer.exports.critical_charts import Guess, SweepFindings
from explorer.text.critical_words import sweep_in_words
from kernel.sweeps import CollapseFit, ExactCurves, Sweep

_HEIGHT = 460
_STYLE = f"""
body {{ margin: 1.2rem; font-family: {FONT}; color: {INK} }}
h1 {{ font-size: 1.2rem }}
h2 {{ margin: 0.3rem 0; font-size: 1.05rem }}
main {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(min(34rem, 100%), 1fr)) }}
figure {{ min-width: 0; margin: 1rem }}
p, ul {{ margin: 0.3rem 0; padding: 0; color: {MUTED} }}
ul, li {{ display: flex; flex-wrap: wrap; align-items: center; gap: 0 1rem }}
li {{ gap: 0.3rem }}
.stroke {{ width: 1.2rem }}
"""


class _Figure(NamedTuple):
    plot: Plot
    title: str = ""
    key: str = ""
    note: str = ""


def standalone_page(sweep: Sweep, curves: Sequence[ExactCurves]) -> str:
    plan, figures = sweep.plan, []
    if plan.mixing or plan.over_sizes:
        from explorer.exports.sweep_plots import scaling_plots  # slow to import

        figures += [_Figure(plot) for plot in scaling_plots(sweep)]
    if plan.axis:
        charts = _charts(SweepFindings(sweep, curves))
        figures += [_Figure(each.figure(), each.title, each.key(), note) for each, note in charts]
    for figure in figures:
        figure.plot.update(sizing_mode="stretch_width", height=_HEIGHT)
    script, places = components([figure.plot for figure in figures])
    body = "\n".join(
        f"<figure><h2>{html.escape(title)}</h2>{place}<ul>{key}</ul><p>{_marked_up(note)}</p></figure>"
        for (_, title, key, note), place in zip(figures, places, strict=True)
    )
    # Bokeh's own page would also ask a server for the scripts of Panel, which HoloViews imports.
    library = "\n".join(Resources(mode="inline", components=["bokeh"]).js_raw)
    title = html.escape(sweep_in_words(sweep))
    notes = [f"Bands are at {100 * plan.options['confidence']:g}%."]
    notes += ["Those of t_rel and t_mix are at 95%."] * plan.mixing
    notes += ["Against size, dashed lines are fitted."] * plan.over_sizes
    return f"""<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{_STYLE}</style><script>{library}</script></head>
<body>
<h1>{title}</h1>
<p>{" ".join(notes)} Hollow markers are provisional.</p>
<main>{body}</main>
{script}
</body>
</html>
"""


def _marked_up(note: str) -> str:
    return re.sub(r"\b([Tβ])_c\b", r"\1<sub>c</sub>", html.escape(note))


def _charts(findings: SweepFindings) -> Iterator[tuple[Chart, str]]:
    """Each with its note."""
    variable, found = findings.axis.variable, findings.critical
    for name in findings.names:
        if name == "binder":
            words = [f"{found.in_words()}."] if found else []
            yield findings.crossing(variable), " ".join([*words, *findings.caveats])
        else:
            yield findings.curves(name, variable), ""
    for name, fit in findings.fits.items():
        if isinstance(fit, CollapseFit):
            fitted = ", ".join(f"{a} = {b}" for a, b in findings.symbols(name, *fit).items())
            note = f"Fitted: {fitted}. {findings.known_in_words(name)}"
            yield findings.collapse(name, Guess.of(fit)), note
    yield from _histograms(findings)


def _histograms(findings: SweepFindings) -> Iterator[tuple[Chart, str]]:
    """Of the largest graph: at its hottest, nearest to the crossing, and at its coldest."""
    place = max(range(len(findings.sizes)), key=findings.sizes.__getitem__)
    rows = sorted(findings.rows[place], key=lambda row: row["beta"])
    chosen = [*rows[:1], *rows[-1:]]
    if rows and findings.critical and (beta := findings.critical.beta.value):
        chosen.insert(1, min(rows, key=lambda row: abs(row["beta"] - beta)))
    for point, row in {row["point"]: row for row in chosen}.items():
        where = f"{findings.labels[place]} at T = {row['temperature']:.4g}"
        for chart in findings.histograms(place, point).values():
            if chart.series:
                note = "" if row["reliable"] else "This point has not settled."
                yield replace(chart, title=f"{chart.title}: {where}"), note
