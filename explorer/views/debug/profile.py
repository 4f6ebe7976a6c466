"""Where the chain spends its time: acceptance, excursions, and the edge count."""

import math

import numpy as np

from explorer import notation
from explorer.snapshot import Snapshot
from explorer.views.plotting import BLUE, chart, power_of_ten_labels, set_log_range, set_range
from explorer.views.view import Context
from kernel.debugger.profile import Summary
from kernel.graphs.graph import Graph


class ProfileView:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._shown: Summary | None = None
        self._bins = context.page.source("left", "right", "top")
        self._excursions = chart("excursion length", x_axis_type="log")
        self._excursions.quad(
            "left", "right", "top", 0, source=self._bins.model, color=BLUE, alpha=0.7
        )
        self._trace = context.page.source("step", "edges")
        self._edge_count = chart("edge count, lately")
        self._edge_count.xaxis.formatter = power_of_ten_labels()
        self._edge_count.yaxis.ticker.min_interval = 1
        self._edge_count.line("step", "edges", source=self._trace.model, color=BLUE)
        self.figures = {"excursions": self._excursions, "edge_count": self._edge_count}

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.inspection is None or snapshot.inspection.profile is self._shown:
            return
        page = self._page
        profile = self._shown = snapshot.inspection.profile
        for kind, rate in enumerate(profile.acceptance()):
            # A trace does not list its rejections.
            page.set(f"kind-{kind}", hidden=math.isnan(rate) or not snapshot.on_chain)
            page.set(f"acceptance-{kind}", text=f"{rate:.2g}")
        page.set("profile-text", text=_slowest(snapshot.scene.graph, profile))

        counts = np.trim_zeros(profile.counts.excursions, "b")
        shortest, shares = 2.0 ** np.arange(len(counts)), counts / max(counts.sum(), 1)
        self._bins.fill(left=shortest, right=2 * shortest, top=shares)
        set_log_range(page, self._excursions, 1, max(10, 2 ** len(counts)))
        set_range(page, self._excursions.y_range, 0, 1.05 * shares.max(initial=0.01))

        steps, edges = profile.trace_steps, profile.trace_edges
        if len(steps):
            self._trace.fill(step=steps - steps[0], edges=edges)
            set_range(page, self._edge_count.x_range, 0, max(1, steps[-1] - steps[0]))
            set_range(page, self._edge_count.y_range, edges.min() - 0.5, edges.max() + 0.5)


def _slowest(graph: Graph, profile: Summary) -> str:
    (vertex, wait), (apart, interval) = profile.stickiest_vertex(), profile.widest_parting()
    if not profile.counts.flips.any():
        return f"In {notation.count(profile.steps)} steps, no edge has flipped."
    return (
        f"Over {notation.count(profile.steps)} steps, an end waits longest at vertex "
        f"{graph.label(vertex)} (degree {graph.degrees[vertex]}): {notation.count(wait)} steps a "
        f"visit. The ends get {apart} apart at most, and only once in {notation.count(interval)}."
    )
