"""The card of estimates: a row for each quantity, and the run that is kept beside them."""

from collections.abc import Mapping

from explorer.text import notation
from explorer.views.drawing.running import show_readout
from explorer.views.view import Changes, Context
from explorer.views.watch.quantities import QUANTITIES
from explorer.visitor.kept import KeptRun
from explorer.visitor.snapshot import Snapshot
from kernel.runs import Judged


class EstimatesView:
    def __init__(self, context: Context) -> None:
        self._page, self._answers, self._driver = context.page, context.answers, context.driver
        self._settings, self._kept = context.settings, context.kept
        self._changed = Changes()
        self._snapshot: Snapshot | None = None
        context.on("keep", self._keep)
        context.on("kept-clear", lambda _: self._hold(None))

    def update(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        statistics, focus = snapshot.statistics, self._settings.focus
        if self._changed("readouts", statistics, self._answers.values(snapshot), focus):
            self._show_rows(snapshot, focus)
        if self._changed("kept", self._kept.run):
            self._show_kept(self._kept.run)

    def _show_rows(self, snapshot: Snapshot, focus: str) -> None:
        """A row has a word or two of its verdict. Each reason is given once, above the rows."""
        shown = list(QUANTITIES) if focus == "all" else [focus if focus in QUANTITIES else "chi"]
        rows = {name: snapshot.statistics.judged[name] for name in shown}
        for name in QUANTITIES:
            self._page.set(f"{name}-row", hidden=name not in rows)
        for name, judged in rows.items():
            show_readout(
                self._page, name, judged, self._answers.value_of(name, snapshot), brief=True
            )
        self._page.set("doubts", text=describe_doubts(rows))

    def _show_kept(self, kept: KeptRun | None) -> None:
        self._page.set("kept-run", hidden=kept is None)
        self._page.set("kept-title", text=kept.title if kept else "")
        for name in QUANTITIES:
            text = describe_kept(kept, name) if kept else ""
            self._page.set(f"{name}-kept", text=text, hidden=kept is None)

    def _keep(self, _value: object) -> None:
        if self._snapshot:
            self._hold(KeptRun.of(self._snapshot))

    def _hold(self, run: KeptRun | None) -> None:
        self._kept.run = run
        self._driver.redraw()


def describe_doubts(rows: Mapping[str, Judged]) -> str:
    """A line for each reason, which names its estimates unless it holds for them all."""
    doubted: dict[str, list[str]] = {}
    for name, judged in rows.items():
        if not judged.settled:
            doubted.setdefault(str(judged.verdict), []).append(QUANTITIES[name].tab)
    return "\n".join(
        verdict if len(symbols) == len(rows) else f"{verdict} ({', '.join(symbols)})"
        for verdict, symbols in doubted.items()
    )


def describe_kept(kept: KeptRun, name: str) -> str:
    """It names its own pair, as u and v may have moved since."""
    judged = kept.statistics.judged[name]
    doubt = "" if judged.settled or judged.estimate.value is None else ", provisional"
    pair = ", for {} and {}".format(*kept.pair) if name == "g" else ""
    return f"kept {notation.estimate(judged.estimate)}{pair}{doubt}"
