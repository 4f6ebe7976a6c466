"""Receive a file from the browser a piece at a time, so that it fits through the websocket."""

import base64
from collections.abc import Callable
from typing import Any

from explorer.choices.settings import Upload
from explorer.views.view import Context
from kernel.graphs import Limits, check_bytes


class Receiver:
    """Takes what assets/page/files.js sends on one channel."""

    def __init__(
        self,
        context: Context,
        channel: str,
        limits: Limits,
        received: Callable[[Upload], object],
        asked: bool = True,
    ) -> None:
        """A file that the visitor has not `asked` for leaves the notice standing."""
        self._page, self._channel = context.page, channel
        self._limits, self._done = limits, received
        self._file: dict[str, Any] = {}
        self._data = bytearray()
        (context if asked else context.page).on(f"{channel}-begin", self._begin)
        context.page.on(f"{channel}-piece", self._receive)

    def _begin(self, file: dict[str, Any]) -> None:
        self._file, self._data = {}, bytearray()
        check_bytes(int(file["size"]), self._limits)
        self._file = file
        self._receive({"number": file["number"], "data": ""})

    def _receive(self, piece: dict[str, Any]) -> None:
        file = self._file
        if piece["number"] != file.get("number"):
            return  # it is of a file that the visitor has since replaced
        self._data += base64.b64decode(piece["data"])
        if len(self._data) < int(file["size"]):
            wanted = {"channel": self._channel, "number": file["number"], "start": len(self._data)}
            self._page.call("sendPiece", wanted)
            return
        upload = Upload(str(file["name"])[-200:], bytes(self._data), file.get("format") or None)
        self._page.call("uploaded", {"channel": self._channel, "number": file["number"]})
        self._file, self._data = {}, bytearray()
        self._done(upload)
