"""The link between Python and the page's own HTML. assets/page/bridge.js is its other end.

The controls and texts are plain HTML: Bokeh's sliders and tabs have no accessible names, and each
of its widgets slows the page's start. Two properties of Bokeh models carry JSON each way.

The plots' moving data goes the same way. Bokeh would send a message for each property and two more
for each array, and spend most of a frame on them; here a frame is one message.
"""

import base64
import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.model import Model
from bokeh.models import ColumnDataSource, CustomJS, Row, Spacer

Handler = Callable[[Any], object]
Columns = dict[str, Any]


class Bridge:
    """Elements are named by their ids. Changes wait for `flush`, which needs the document lock."""

    def __init__(self, document: Document, dispatch: Callable[[Handler, Any], None]) -> None:
        self._dispatch = dispatch
        self._handlers: dict[str, Handler] = {}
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
        """Set `text`, `html`, `value`, `checked`, or any attribute, with _ for its -.

        Two more reach past the element: `address` sets the page's query, and `selected` a tab.
        """
        shown = self._shown.setdefault(name, {})
        for key, value in properties.items():
            if key not in shown or shown[key] != value:
                shown[key] = self._changes.setdefault(name, {})[key] = value

    def put(self, model: Model, **properties: object) -> None:
        """Set properties of a Bokeh model in the browser. Python's copy keeps its old values."""
        self.set(f"@{model.id}", **{key: _encoded(value) for key, value in properties.items()})

    def source(self, *columns: str) -> "Source":
        return Source(self, columns)

    def call(self, function: str, argument: object = None) -> None:
        """Call one of the page's `worm.calls`, after the changes."""
        self._calls.append((function, argument))

    def act(self, handler: Handler, value: object) -> None:
        """Handle something that the visitor did, and send what it changes."""
        self._dispatch(handler, value)
        self.flush()

    def flush(self) -> None:
        if self._changes or self._calls:
            self._sent += 1
            self._outbox.tags = [json.dumps([self._sent, self._changes, self._calls])]
            self._changes, self._calls = {}, []

    def _receive(self, attr: str, old: list[str], new: list[str]) -> None:
        _, name, value = json.loads(new[0])
        if name == "hello":
            self._changes = {element: dict(shown) for element, shown in self._shown.items()}
        for edited in ("value", "checked"):  # what we last sent is no longer what it shows
            self._shown.get(name, {}).pop(edited, None)
        if name in self._handlers:
            self.act(self._handlers[name], value)


class Source:
    """A data source that is filled through the bridge. Give its `model` to a glyph."""

    def __init__(self, page: Bridge, columns: Sequence[str]) -> None:
        self._page = page
        self._empty: Columns = {name: [] for name in columns}
        self.model = ColumnDataSource(dict(self._empty))

    def fill(self, columns: Columns | None = None, **more: Any) -> None:
        """Replace the data. With no arguments, empty it."""
        self._page.put(self.model, data=self._empty | (columns or {}) | more)


def _encoded(value: object) -> object:
    if isinstance(value, np.ndarray):
        array = value if value.dtype in (np.uint8, np.float32) else value.astype(np.float64)
        packed = base64.b64encode(array.tobytes()).decode()
        return {"packed": packed, "dtype": array.dtype.name, "shape": array.shape}
    if isinstance(value, dict):
        return {key: _encoded(each) for key, each in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], np.ndarray):
        return [_encoded(each) for each in value]
    return value
