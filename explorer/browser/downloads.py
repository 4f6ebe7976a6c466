"""Send a file to the browser a piece at a time. In one message, it would hold up the whole room."""

from itertools import count
from typing import Any

from explorer.browser.bridge import Bridge

_PIECE_CHARACTERS = 2**18
_MAX_UNFINISHED = 4


class Sender:
    """assets/page/files.js asks for each piece."""

    def __init__(self, page: Bridge) -> None:
        self._page = page
        self._numbers = count()
        self._texts: dict[int, str] = {}
        page.on("download-piece", self._send_piece)

    def offer(self, name: str, text: str, taker: str = "saveText") -> None:
        """Any thread may call it. `taker` is the one of the page's `worm.calls` that gets it."""
        number = next(self._numbers)
        self._texts[number] = text
        self._texts.pop(number - _MAX_UNFINISHED, None)
        self._send_piece({"name": name, "number": number, "start": 0, "taker": taker})

    def _send_piece(self, wanted: dict[str, Any]) -> None:
        if (text := self._texts.get(wanted["number"])) is None:
            return
        end = wanted["start"] + _PIECE_CHARACTERS
        if last := end >= len(text):
            self._texts.pop(wanted["number"], None)
        piece = {"text": text[wanted["start"] : end], "next": None if last else end}
        self._page.call("takePiece", wanted | piece)
