"""While a trace or a broken chain plays, a banner and a tag on each card say what is whose."""

from dataclasses import replace

from explorer.views.view import Context
from explorer.visitor import whose
from explorer.visitor.snapshot import Snapshot
from kernel.chains import FAULTS

_TAGGED = ("chi", "g", "rho", "distance", "theory", "fault-chi")
# What each tab shows of a trace, and of a broken chain.
_REACH = {
    "watch": (
        "The picture plays your trace. Every estimate is from our own chains.",
        "Do not trust these estimates.",
    ),
    "debug": (
        "The picture, the log and the time spent are your trace's. Chances and χ are ours.",
        "Do not trust these numbers.",
    ),
    "proof": (
        "Only the ring and “From the chain” follow your trace. Every number is our chain's.",
        "Only the ring, the visits and “From the chain” are the broken chain's.",
    ),
    "compare": (
        "Your trace is not on this tab, which runs our own samplers.",
        "It is not on this tab, which runs correct samplers.",
    ),
}


class OwnershipView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._on_chain = True
        context.on("fault-mend", self._go_back)

    def update(self, snapshot: Snapshot) -> None:
        page, tag = self._page, whose.estimates(snapshot)
        self._on_chain = snapshot.on_chain
        for card in _TAGGED:
            page.set(f"{card}-whose", text=tag, hidden=not tag)
        page.set("run-name", text=whose.picture_in_full(snapshot))
        page.set("fault-banner", hidden=not tag)
        page.set("fault-banner-text", text=self._banner(snapshot))
        page.set("fault-mend", text="Mend it" if snapshot.on_chain else "Leave the trace")

    def _banner(self, snapshot: Snapshot) -> str:
        of_trace, of_fault = _REACH[self._settings.tab]
        fault = FAULTS.get(snapshot.recipe.fault or "")
        if fault is None:
            return "" if snapshot.on_chain else of_trace
        what = "can you find how?" if self._settings.mystery else f"{fault.title}."
        if snapshot.on_chain:
            return f"Broken on purpose: {what} {of_fault}"
        return f"{of_trace} Our worm is broken on purpose: {what}"

    def _go_back(self, _value: object) -> None:
        if self._on_chain:
            self._driver.request(replace(self._driver.recipe, fault=None))
        else:
            self._driver.submit(lambda simulation: simulation.cursor.follow(None))
