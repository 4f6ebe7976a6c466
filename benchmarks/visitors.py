"""Visitors without a browser: real Bokeh client sessions that speak as the page's script does."""

import asyncio
import json
import threading
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

from bokeh.client import pull_session
from tornado.ioloop import IOLoop

_PATIENCE_SECONDS = 180


class Visitor:
    """It has a thread of its own. `shown` holds what its page's elements would show."""

    def __init__(self, url: str, query: str = "", draws: bool = True) -> None:
        """One that `draws` nothing never acknowledges a frame, like a hidden tab."""
        self.shown: dict[str, dict[str, Any]] = {}
        self.frames = self.pictures = 0
        self.seated = False
        self._draws, self._sent = draws, 0
        self._news = threading.Condition()
        self._connected = threading.Event()
        self._thread = threading.Thread(target=self._attend, args=(url, query), daemon=True)
        self._thread.start()
        if not self._connected.wait(_PATIENCE_SECONDS):
            raise TimeoutError("The server did not answer.")

    @property
    def step(self) -> int:
        return int(self.text("step-count").replace(",", "") or 0)

    def text(self, element: str) -> str:
        return str(self.shown.get(element, {}).get("text", ""))

    def send(self, name: str, value: object = None) -> None:
        self._loop.add_callback(self._send, name, value)

    def wait_for(self, condition: Callable[[], object]) -> None:
        with self._news:
            if not self._news.wait_for(condition, _PATIENCE_SECONDS):
                raise TimeoutError("The page did not get there.")

    def click(self, name: str, answer: str) -> float:
        """The seconds until a frame arrives whose news begins with `answer`."""
        began = time.monotonic()
        self.shown.pop("news", None)
        self.send(name)
        self.wait_for(lambda: self.text("news").startswith(answer))
        return time.monotonic() - began

    def leave(self) -> None:
        self._loop.add_callback(self._session.close)
        self._thread.join(_PATIENCE_SECONDS)

    def _attend(self, url: str, query: str) -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        self._loop = IOLoop.current()
        self._session = pull_session(url=url, io_loop=self._loop, arguments=dict(parse_qsl(query)))
        self._session._connection._socket._socket.protocol.set_nodelay(True)  # as browsers do
        self._inbox = self._session.document.get_model_by_name("inbox")
        self.seated = self._inbox is not None
        if self.seated:
            self._session.document.get_model_by_name("outbox").on_change("tags", self._receive)
            self.send("hello")
        self._connected.set()
        self._loop.run_sync(self._listen)
        self._loop.close(all_fds=True)

    async def _listen(self) -> None:
        """Bokeh's own loop recurses for each message, and overflows after a few hundred."""
        while message := await self._session._connection._pop_message():
            if message.msgtype == "PATCH-DOC":
                self._session._handle_patch(message)

    def _send(self, name: str, value: object) -> None:
        self._sent += 1
        self._inbox.tags = [json.dumps([self._sent, name, value])]

    def _receive(self, attr: str, old: list[str], new: list[str]) -> None:
        *_, changes, calls = json.loads(new[0])
        with self._news:
            reel = [argument["changes"] for name, argument in calls if name == "later"]
            for batch in (changes, *reel):
                self.pictures += "step-count" in batch
                for element, properties in batch.items():
                    self.shown.setdefault(element, {}).update(properties)
            for frame in (argument for name, argument in calls if name == "frame"):
                self.frames += 1
                if self._draws and frame % 2 == 0:
                    self.send("drawn", frame)
            self._news.notify_all()
