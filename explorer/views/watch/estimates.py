"""The card of estimates: a row for each quantity, and the run that is kept beside them."""

from explorer.text import notation
from explorer.views.drawing.running import show_readout
from explorer.views.view import Changes, Context
from explorer.views.watch.quantities import QUANTITIES
from explorer.visitor.kept import KeptRun
from explorer.visitor.snapshot import Snapshot


class EstimatesView:
    def __init__(self, context: Context) -> None:
        self._page, self._answers, self._driver = context.page, context.answers, context.driver
        self._kept = context.kept
        self._changed = Changes()
        self._snapshot: Snapshot | None = None
        context.on("keep", self._keep)
        context.on("kept-clear", lambda _: self._hold(None))

    def update(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        statistics = snapshot.statistics
        if self._changed("readouts", statistics, self._answers.values(snapshot)):
            for name in QUANTITIES:
                exact = self._answers.value_of(name, snapshot)
                show_readout(self._page, name, statistics.judged[name], exact)
        if self._changed("kept", self._kept.run):
            self._show_kept(self._kept.run)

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


def describe_kept(kept: KeptRun, name: str) -> str:
    """It names its own pair, as u and v may have moved since."""
    judged = kept.statistics.judged[name]
    doubt = "" if judged.settled or judged.estimate.value is None else ", provisional"
    pair = ", for {} and {}".format(*kept.pair) if name == "g" else ""
    return f"kept {notation.estimate(judged.estimate)}{pair}{doubt}"
