"""Where the chain spends its time: acceptance, excursions, and the edge count."""

import math

import numpy as np
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import BLUE, chart, power_of_ten_labels
from explorer.text import notation
from explorer.views.view import Context
from explorer.visitor.snapshot import Snapshot
from kernel.debugger import ProfileSummary
from kernel.graphs import Graph, separation_is_exact


@Blueprint
def _excursions() -> figure:
    plot = chart("excursions by length, in steps", x_axis_type="log")
    bins = source("bins", "from", "below", "share")
    plot.quad("from", "below", "share", 0, source=bins, color=BLUE, alpha=0.7)
    return plot


@Blueprint
def _edge_count() -> figure:
    plot = chart("edge count over the latest steps")
    plot.xaxis.formatter = power_of_ten_labels()
    plot.xaxis.ticker.desired_num_ticks = 2  # more would overlap on a small projector
    plot.yaxis.ticker.min_interval = 1
    plot.line("step", "edges", source=source("trace", "step", "edges"), color=BLUE)
    return plot


class ProfileView:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._shown: ProfileSummary | None = None
        self._excursions = context.plot("excursions", _excursions)
        self._edge_count = context.plot("edge-count", _edge_count)

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.inspection is None or snapshot.inspection.profile is self._shown:
            return
        page = self._page
        profile = self._shown = snapshot.inspection.profile
        page.set("acceptance", hidden=snapshot.inspection.flips_only)
        for kind, rate in enumerate(profile.acceptance()):
            page.set(f"kind-{kind}", hidden=math.isnan(rate))
            page.set(f"acceptance-{kind}", text=f"{rate:.2g}")
        page.set("profile-text", text=_slowest(snapshot.scene.graph, profile))
        owner = snapshot.origin.picture
        page.set("profile-whose", text=owner, hidden=not owner)

        counts = np.trim_zeros(profile.counts.excursions, "b")
        shortest, shares = 2.0 ** np.arange(len(counts)), counts / max(int(counts.sum()), 1)
        bins = {"from": shortest, "below": 2 * shortest, "share": shares}
        self._excursions.fill("bins", bins)
        self._excursions.table = lambda: bins
        self._excursions.set_log_range(1, max(10, 2 ** len(counts)))
        self._excursions.set_range("y", 0, 1.05 * shares.max(initial=0.01))

        steps, edges = profile.trace_steps, profile.trace_edges
        self._edge_count.table = lambda: {"step": steps, "edges": edges}
        self._edge_count.fill("trace", step=steps - steps[:1], edges=edges)
        if len(steps):
            self._edge_count.set_range("x", 0, max(1, steps[-1] - steps[0]))
            self._edge_count.set_range("y", edges.min() - 0.5, edges.max() + 0.5)


def _slowest(graph: Graph, profile: ProfileSummary) -> str:
    (vertex, wait), (apart, interval) = profile.stickiest_vertex(), profile.widest_parting()
    if not profile.counts.flips.any():
        return f"In {notation.count(profile.steps)} steps, no edge has flipped."
    reach = f"The ends get at most {apart} edges apart"
    if not separation_is_exact(graph):
        reach = f"The ends get {apart} or more edges apart"
    return (
        f"Over {notation.count(profile.steps)} steps, an end waits longest at vertex "
        f"{graph.label(vertex)} (degree {graph.degrees[vertex]}): {notation.count(wait)} steps a "
        f"visit. {reach}, and reach that about once in {notation.count(interval)} steps."
    )
