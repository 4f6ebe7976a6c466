"""The one place where the page tells a visitor that something is wrong."""

import logging
import time
from collections.abc import Callable

from explorer.browser.bridge import Bridge
from explorer.browser.failure import explain
from explorer.choices.remedies import REMEDIES
from kernel.text import reworded

_REPEAT_SECONDS = 2
_CONTROLS = {
    **{remedy.flag: f"the button “{remedy.label}”" for remedy in REMEDIES.values()},
    "format": "Format in “Open, save…”",
    "graph-seed": "Graph seed",
    "burn-in": "the burn-in under Checks",
    "rel-error": "the error",
    "algorithm": "sampler",
    "epsilon": "ε",
    "delta": "δ",
    "eta": "η",
}
_log = logging.getLogger(__name__)


class Notice:
    """For what a visitor can put right."""

    def __init__(self, page: Bridge) -> None:
        self._page = page
        self._sentences: list[str] = []
        self._remedy: Callable[[], object] | None = None
        page.on("notice-close", lambda _: self.clear())
        page.on("notice-remedy", lambda _: self._apply_remedy())

    def warn(self, *sentences: str) -> None:
        self._sentences += [sentence for sentence in sentences if sentence not in self._sentences]
        text = " ".join(reworded(sentence, _control) for sentence in self._sentences)
        self._page.set("notice-text", text=text)
        self._page.set("notice", hidden=not self._sentences)

    def complain(self, sentence: str) -> None:
        self.warn(sentence)
        self._page.set("notice", data_kind="error")
        self._page.call("complain")

    def offer(self, label: str, remedy: Callable[[], object]) -> None:
        self._remedy = remedy
        self._page.set("notice-remedy", text=label, hidden=False)

    def clear(self) -> None:
        self._sentences, self._remedy = [], None
        self._page.set("notice-remedy", hidden=True)
        self._page.set("notice", data_kind="warning")
        self.warn()

    def _apply_remedy(self) -> None:
        remedy = self._remedy
        self.clear()
        if remedy:
            remedy()


class Alarm:
    """For failures of our own. Unlike a notice, it stays until it is dismissed."""

    def __init__(self, page: Bridge) -> None:
        self._page = page
        self._last: tuple[str, bool] | None = None
        self._last_at = 0.0

    def sound(self, error: BaseException, for_good: bool) -> None:
        """A failure `for_good` has stopped the page, and cannot be dismissed."""
        text, now = explain(error), time.monotonic()
        if (text, for_good) == self._last and now < self._last_at + _REPEAT_SECONDS:
            return  # sending the alarm may be what fails
        self._last, self._last_at = (text, for_good), now
        _log.error("A page failed", exc_info=error)
        self._page.set("failure", failure={"text": text, "forGood": for_good, "at": now})
        self._page.flush_soon()


def _control(flag: str, value: str | None) -> str | None:
    if flag == "format" and value:
        return f"the format {value} in “Open, save…”"
    control = _CONTROLS.get(flag)
    return f"{control} {value}" if control and value else control
