"""Join each setting to the control of the same name."""

from functools import partial

from explorer.choices import CHOICES, choice_text, read_choice
from explorer.snapshot import Snapshot
from explorer.views.view import Context

# These have no control, or one that speaks in other terms.
_INDIRECT = ("speed", "sampler", "mystery", "lesson", "lesson-step", "lesson-answer")


class SettingsView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings = context.page, context.settings
        self._controls = {id: name for id, name in CHOICES.items() if id not in _INDIRECT}
        for control, name in self._controls.items():
            context.on(control, partial(self._choose, name))
        self._settings.param.watch(self._show, list(self._controls.values()))
        self._show()

    def update(self, snapshot: Snapshot) -> None:
        """It shows each change as it is made, since a tab must not wait for a frame."""

    def _choose(self, name: str, value: object) -> None:
        setattr(self._settings, name, read_choice(name, choice_text(value)))

    def _show(self, *_events: object) -> None:
        for control, name in self._controls.items():
            value = getattr(self._settings, name)
            self._page.set(control, value=value if isinstance(value, bool) else choice_text(value))
