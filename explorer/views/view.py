"""What every view is given, and what it offers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from bokeh.models import Plot

from explorer.answers import ExactAnswers
from explorer.background import Task
from explorer.bridge import Bridge
from explorer.driver import Driver
from explorer.settings import Settings
from explorer.snapshot import Snapshot
from explorer.views.notice import Notice


@dataclass(frozen=True)
class Context:
    page: Bridge
    settings: Settings
    driver: Driver
    notice: Notice
    answers: ExactAnswers

    def task(self) -> Task[Any]:
        return Task(self.driver.redraw, lambda: self.driver.attended)

    def on(self, name: str, handler: Callable[[Any], object]) -> None:
        """Handle a control. Using one dismisses the last complaint."""

        def handle(value: Any) -> None:
            self.notice.clear()
            handler(value)

        self.page.on(name, handle)

    def bind(self, name: str, read: Callable[[Any], object]) -> None:
        """Let the control `name` set the setting of the same name."""
        self.on(name, lambda value: setattr(self.settings, name.replace("-", "_"), read(value)))


class View(Protocol):
    @property
    def figures(self) -> Mapping[str, Plot]:
        """Its plots, by their names in the template."""
        ...

    def update(self, snapshot: Snapshot) -> None: ...


class Changes:
    """Tells a view whether the things that a part of it shows are new since it last asked."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[object, ...]] = {}

    def __call__(self, part: str, *things: object) -> bool:
        changed = self._seen.get(part) != things
        self._seen[part] = things
        return changed
