"""The link between Python and the page's own HTML. assets/page/bridge.js is its other end.

The controls and texts are plain HTML: Bokeh's sliders and tabs have no accessible names, and each
of its widgets slows the page's start. Two properties of Bokeh models carry JSON each way.

The plots' moving data goes the same way. Bokeh would send a message for each property and two more
for each array, and spend most of a frame on them; here a frame is one message.
"""

import json
import secrets
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from bokeh.events import ClientReconnected, ConnectionLost, DocumentReady
from bokeh.models import CustomJS, Row, Spacer

from explorer.browser.session import Session

Handler = Callable[[Any], object]


class Bridge:
    """Elements are named by their ids. Changes wait for `flush`, which needs the document lock."""

    def __init__(self, session: Session, dispatch: Callable[[Handler, Any], bool]) -> None:
        """`dispatch` calls a handler, and returns whether that accepted the value."""
        self.heard_at: float | None = None
        self._session, self._dispatch = session, dispatch
        self._handlers: dict[str, Handler] = {}
        self._shown: dict[str, dict[str, object]] = {}
        self._values: dict[str, object] = {}  # the last that each control was given
        self._changes: dict[str, dict[str, object]] = {}
        self._calls: deque[tuple[str, object]] = deque()
        self._sent = 0
        self._visit = secrets.token_hex(8)
        inbox, self._outbox = Spacer(name="inbox"), Spacer(name="outbox", tags=[""])
        session.on_change(inbox, "tags", self._receive)
        self._outbox.js_on_change("tags", CustomJS(code="worm.receive(cb_obj.tags[0])"))
        self.model = Row(children=[inbox, self._outbox], visible=False)
        document, connect = session.document, CustomJS(code="worm.connect(cb_obj)")
        for event in (DocumentReady, ClientReconnected):
            document.js_on_event(event, connect)
        document.js_on_event(ConnectionLost, CustomJS(code="worm.connection.lost(cb_data)"))
        # connection.js does both, and goes on trying for longer.
        document.config.update(reconnect_session=False, notify_connection_status=False)

    def on(self, name: str, handler: Handler) -> None:
        """Call `handler` with the value when the control `name` is changed or pressed.

        If the handler refuses the value, the control goes back to the last one that was `set`.
        """
        self._handlers[name] = handler

    def set(self, name: str, **properties: object) -> None:
        """Set `text`, `html`, `value`, or any attribute, with _ for its -.

        The value of a box is whether it is ticked, and that of a list of tabs is the open one.
        Scripts add more properties, in `worm.setters`.
        """
        shown = self._shown.setdefault(name, {})
        if "value" in properties:
            self._values[name] = properties["value"]
        for key, value in properties.items():
            if key not in shown or shown[key] != value:
                shown[key] = self._changes.setdefault(name, {})[key] = value

    def call(self, function: str, argument: object = None) -> None:
        """Call one of the page's `worm.calls`, after the changes. Any thread may ask."""
        self._calls.append((function, argument))

    @contextmanager
    def later(self, seconds: float) -> Iterator[None]:
        """The browser holds these changes back for that long, or until the next message."""
        prompt, self._changes = self._changes, {}
        try:
            yield
        finally:
            self.call("later", {"seconds": seconds, "changes": self._changes})
            self._changes = prompt

    def flush(self) -> None:
        calls = [self._calls.popleft() for _ in range(len(self._calls))]
        if self._changes or calls:
            self._sent += 1
            message, self._changes = [self._sent, self._visit, self._changes, calls], {}
            self._outbox.tags = [json.dumps(message, allow_nan=False)]

    def flush_soon(self) -> None:
        """For those who do not hold the lock."""
        if self._changes or self._calls:
            self._session.locked(self.flush)

    def _receive(self, tags: list[str]) -> None:
        _, name, value = json.loads(tags[0])
        self.heard_at = time.monotonic()
        if name == "hello":  # it has missed whatever was sent before
            self._changes = {element: dict(shown) for element, shown in self._shown.items()}
        if name in ("hello", "ping"):
            self.call("pong")
        self._shown.get(name, {}).pop("value", None)  # what we last sent is no longer on show
        refused = name in self._handlers and not self._dispatch(self._handlers[name], value)
        if refused and name in self._values:
            self.set(name, value=self._values[name])
        self.flush_soon()
