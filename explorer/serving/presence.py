"""Whether a visitor is there. Bokeh keeps a session for many seconds after its tab has closed."""

import contextlib
import time
from typing import Any

from bokeh.document import Document

from explorer.browser.bridge import Bridge

_ARRIVAL_SECONDS = 10  # a seat is kept this long for a page that is still loading
_SILENT_SECONDS = 90  # even a hidden tab speaks once a minute; a closed laptop does not


class Presence:
    def __init__(self, document: Document, bridge: Bridge) -> None:
        self._document, self._bridge = document, bridge
        self._opened_at = time.monotonic()

    @property
    def connected(self) -> bool:
        session, heard_at = self._session, self._bridge.heard_at
        silent = heard_at is not None and time.monotonic() > heard_at + _SILENT_SECONDS
        return session is not None and session.connection_count > 0 and not silent

    @property
    def seated(self) -> bool:
        loading = time.monotonic() < self._opened_at + _ARRIVAL_SECONDS
        return self.connected or (loading and self._bridge.heard_at is None)

    def send_promptly(self) -> None:
        """Bokeh writes a message in three parts, and TCP may hold back the last two."""
        with contextlib.suppress(AttributeError, AssertionError):  # it has no public way there
            for connection in self._session._subscribed_connections:
                connection._socket.set_nodelay(True)

    @property
    def _session(self) -> Any:
        return getattr(self._document.session_context, "session", None)
