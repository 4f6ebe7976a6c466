"""A visitor's Bokeh session, under one rule: the page's code runs on the server's event loop.

From 3.10, Bokeh calls plain functions on worker threads, and only coroutines on the loop. So every
callback that Bokeh is given comes through here, and the page's state needs no locks. Whatever a
callback raises goes to the visitor, where Bokeh would only log it.
"""

import asyncio
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from bokeh.document import Document

Failed = Callable[[BaseException], object]

FAILED: ContextVar[Failed] = ContextVar("failed")
"""Tells the visitor whose code is now running of an error."""


class Session:
    def __init__(self, document: Document, failed: Failed) -> None:
        self.document, self._failed = document, failed
        self._loop: asyncio.AbstractEventLoop | None = None

    def run(self, start: Callable[[], object], stop: Callable[[], object]) -> None:
        """`start` is called before any message from the browser, and `stop` when Bokeh lets go."""

        async def begin() -> None:
            self._loop = asyncio.get_running_loop()
            self._call(start)

        self.document.add_next_tick_callback(begin)
        self.document.on_session_destroyed(lambda _context: self._soon(stop))

    def on_change(self, model: Any, name: str, changed: Callable[[Any], object]) -> None:
        """`changed` gets each new value, in order, without the document's lock."""
        model.on_change(name, lambda attr, old, new: self._soon(changed, new))

    def locked(self, change: Callable[[], object]) -> asyncio.Future[None]:
        """Call `change` when the document may be changed. Never, if the session has ended."""
        done: asyncio.Future[None] = asyncio.get_running_loop().create_future()

        async def with_lock() -> None:
            if not done.cancelled():
                done.set_result(None)
                self._call(change)

        if self.document.session_context is not None:
            self.document.add_next_tick_callback(with_lock)
        return done

    def _soon(self, function: Callable[..., object], *arguments: object) -> None:
        if self._loop is None:  # `panel serve --warm` makes and ends a session before its loop runs
            function(*arguments)
        elif not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._call, function, *arguments)

    def _call(self, function: Callable[..., object], *arguments: object) -> None:
        token = FAILED.set(self._failed)
        try:
            function(*arguments)
        except Exception as error:
            self._failed(error)
        finally:
            FAILED.reset(token)
