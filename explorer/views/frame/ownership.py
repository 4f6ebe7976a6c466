"""While a trace or a broken chain plays, a banner and a tag on each card say what is whose."""

from dataclasses import replace

from explorer.views.view import Context
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel.chains import ALL_FAULTS

_TAGGED = ("estimates", "charts", "rho", "theory", "fault-chi")
_TRACE = (
    "The picture and the estimates are your trace's. "
    "Chances, bounds and exact times are those of the paper's chain."
)
_FAULT = {
    "watch": "Do not trust these estimates.",
    "mixing": "It is not on this tab, which runs the paper's chain.",
    "debug": "Do not trust these numbers.",
    "proof": "Only the ring, the visits and “From the chain” are the broken chain's.",
    "compare": "It is not on this tab, which runs correct samplers.",
}
_TRACE_ELSEWHERE = {
    "mixing": "Your trace is not on this tab, which runs the paper's chain.",
    "proof": "Only the ring, the visits and “From the chain” are your trace's.",
    "compare": "Your trace is not on this tab, which runs our own samplers.",
}


class OwnershipView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._file: str | None = None
        context.on("fault-mend", self._go_back)

    def update(self, snapshot: Snapshot) -> None:
        page, tag, self._file = self._page, snapshot.origin.estimates, snapshot.origin.file
        for card in _TAGGED:
            page.set(f"{card}-whose", text=tag, hidden=not tag)
        temperature = f"T\N{NO-BREAK SPACE}= {1 / snapshot.model.beta:.4g}"
        page.set("run-name", text=f"{snapshot.origin.title}; {temperature}")
        warns = bool(tag) and not snapshot.origin.yours  # that has a line of its own
        page.set("fault-banner", hidden=not warns)
        page.set("fault-banner-text", text=self._banner(snapshot) if warns else "")
        page.set("fault-mend", text="Leave the trace" if self._file else "Mend it")

    def _banner(self, snapshot: Snapshot) -> str:
        settings, fault = self._settings, snapshot.recipe.fault
        if self._file or not fault:
            return _TRACE_ELSEWHERE.get(settings.tab, _TRACE)
        what = "can you find how?" if settings.mystery else f"{ALL_FAULTS[fault].title}."
        tab = "mixing" if settings.tab == "proof" and not snapshot.bounds else settings.tab
        return f"Broken on purpose: {what} {_FAULT[tab]}"

    def _go_back(self, _value: object) -> None:
        if self._file:
            self._driver.submit(Simulation.leave_trace)
        else:
            self._driver.request(replace(self._driver.recipe, fault=None))
