"""Receive a file from the browser a piece at a time, so that it fits through the websocket."""

import base64
from collections.abc import Callable
from typing import Any

from explorer.settings import Upload
from explorer.views.view import Context
from kernel.graphs.files.source import check_bytes
from kernel.graphs.graph import Limits


class Receiver:
    """Takes what assets/page/files.js sends on one channel."""

    def __init__(
        self, context: Context, channel: str, limits: Limits, received: Callable[[Upload], object]
    ) -> None:
        self._page, self._channel, self._limits, self._done = (
            context.page,
            channel,
            limits,
            received,
        )
        self._name, self._expected, self._data = "", 0, bytearray()
        context.on(f"{channel}-begin", self._begin)
        context.page.on(f"{channel}-piece", self._receive)

    def _begin(self, file: dict[str, Any]) -> None:
        check_bytes(int(file["size"]), self._limits)
        self._name, self._expected = str(file["name"])[-200:], int(file["size"])
        self._data = bytearray()
        self._receive("")

    def _receive(self, piece: str) -> None:
        self._data += base64.b64decode(piece)
        if len(self._data) < self._expected:
            self._page.call("sendPiece", {"channel": self._channel, "start": len(self._data)})
            return
        upload = Upload(self._name, bytes(self._data))
        self._expected, self._data = 0, bytearray()
        self._done(upload)
