"""Join each setting to the control of the same name, at once and not with the next frame."""

from functools import partial

from explorer.choices.as_text import CHOICES, choice_text, read_choice
from explorer.choices.sweep_form import sweep_defaults
from explorer.views.view import Context

# These have no control, or one that speaks in other terms.
_INDIRECT = (
    *("speed", "view", "chart", "sampler", "race-yours", "mystery", "crowd-step"),
    *("lesson", "lesson-step", "lesson-answer", "proof-i", "proof-f"),
    *("critical-family", "critical-sizes", "critical-from", "critical-to", "critical-count"),
    *("critical-error", "collapse-of", "collapse-temperature", "collapse-nu", "collapse-ratio"),
    *("collapse-fit", "histogram-size", "histogram-temperature"),
)


class SettingsView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings = context.page, context.settings
        self._controls = {id: name for id, name in CHOICES.items() if id not in _INDIRECT}
        for control, name in self._controls.items():
            context.on(control, partial(self._choose, name))
        self._settings.param.watch(self._show, list(self._controls.values()))
        self._show()

    def _choose(self, name: str, value: object) -> None:
        settings = self._settings
        setattr(settings, name, read_choice(name, choice_text(value)))
        if name in ("sweep_mode", "sweep_family"):
            settings.param.update(**sweep_defaults(settings.sweep_family, settings.sweep_mode))

    def _show(self, *_events: object) -> None:
        for control, name in self._controls.items():
            value = getattr(self._settings, name)
            self._page.set(control, value=value if isinstance(value, bool) else choice_text(value))
