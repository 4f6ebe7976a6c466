"""The link between Python and the page's own HTML. assets/page/bridge.js is its other end.

The controls and texts are plain HTML: Bokeh's sliders and tabs have no accessible names, and each
of its widgets slows the page's start. Two properties of Bokeh models carry JSON each way.
"""

import json
from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.models import CustomJS, Row, Spacer

Handler = Callable[[Any], object]


class Bridge:
    """Elements are named by their ids. Changes wait for `flush`, which needs the document lock."""

    def __init__(self, document: Document, dispatch: Callable[[Handler, Any], None]) -> None:
        self._dispatch = dispatch
        self._handlers: dict[str, Handler] = {"hello": self._resend}
        self._shown: dict[str, dict[str, object]] = {}
        self._changes: dict[str, dict[str, object]] = {}
        self._calls: list[tuple[str, object]] = []
        self._sent = 0
        inbox, self._outbox = Spacer(name="inbox"), Spacer(name="outbox", tags=[""])
        inbox.on_change("tags", self._receive)
        self._outbox.js_on_change("tags", CustomJS(code="worm.receive(cb_obj.tags[0])"))
        self.model = Row(children=[inbox, self._outbox], visible=False)
        connect = CustomJS(args={"inbox": inbox}, code="worm.connect(inbox)")
        document.js_on_event(DocumentReady, connect)

    def on(self, name: str, handler: Handler) -> None:
        """Call `handler` with the value when the control `name` is changed or pressed."""
        self._handlers[name] = handler

    def set(self, name: str, **properties: object) -> None:
        """Set `text`, `html`, `value`, `checked`, or any attribute, with _ for its -."""
        shown = self._shown.setdefault(name, {})
        for key, value in properties.items():
            if key not in shown or shown[key] != value:
                shown[key] = self._changes.setdefault(name, {})[key] = value

    def call(self, function: str, argument: object = None) -> None:
        """Call one of the page's `worm.calls`, after the changes."""
        self._calls.append((function, argument))

    def flush(self) -> None:
        if self._changes or self._calls:
            self._sent += 1
            self._outbox.tags = [json.dumps([self._sent, self._changes, self._calls])]
            self._changes, self._calls = {}, []

    def _resend(self, _value: object) -> None:
        self._changes = {name: dict(properties) for name, properties in self._shown.items()}

    def _receive(self, attr: str, old: list[str], new: list[str]) -> None:
        _, name, value = json.loads(new[0])
        for edited in ("value", "checked"):  # what we last sent is no longer what it shows
            self._shown.get(name, {}).pop(edited, None)
        if name in self._handlers:
            self._dispatch(self._handlers[name], value)
        self.flush()
