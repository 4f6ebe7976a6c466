"""What the verdict rests on."""

from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot


class DiagnosticsView:
    def __init__(self, context: Context) -> None:
        self._page, self._answers = context.page, context.answers
        self._changed = Changes()

    def update(self, snapshot: Snapshot) -> None:
        page, result = self._page, snapshot.statistics.result
        exact = self._answers.values(snapshot)
        if exact is None:
            page.set("exact-status", text="Working out the exact values…")
        else:
            method = f"Exact values: {exact.method}." if exact.energy is not None else ""
            page.set("exact-status", text=f"{method} {exact.limit or ''}")
        if not self._changed("statistics", snapshot.statistics):
            return
        page.set("burn-in-used", text=f"{result.burn_in:,} of {result.steps:,} steps are left out")
        page.set("verdict", text=result.verdict)
        labels = notation.SERIES_NAMES
        for row, (name, series) in zip(labels, result.autocorrelation.items(), strict=True):
            label = notation.series_label(labels.get(name, name), snapshot.scene.graph)
            page.set(f"diagnostic-{row}", text=label)
            for column, text in enumerate(notation.diagnostics(series)):
                page.set(f"diagnostic-{row}-{column}", text=text)
