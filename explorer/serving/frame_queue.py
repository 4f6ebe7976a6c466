"""The queue in which routine frames wait, so that a click, which does not queue, gets through.

Bokeh takes many turns of the event loop to read one message. With every visitor's frame
under way at once, each turn would be long.
"""

import asyncio
from collections.abc import Callable

_LONGEST_STAY = 0.1  # a frame that takes longer no longer keeps others waiting


class FrameQueue:
    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._waiting: dict[object, Callable[[], object]] = {}
        self._admitted: dict[object, asyncio.TimerHandle] = {}

    def join(self, admit: Callable[[], object]) -> object:
        """Returns a ticket to `leave` with. `admit` is called when its turn comes."""
        self._waiting[ticket := object()] = admit
        self._move_up()
        return ticket

    def leave(self, ticket: object) -> None:
        self._waiting.pop(ticket, None)
        if timer := self._admitted.pop(ticket, None):
            timer.cancel()
        self._move_up()

    def _move_up(self) -> None:
        while self._waiting and len(self._admitted) < self._at_once:
            ticket = next(iter(self._waiting))
            loop = asyncio.get_running_loop()
            self._admitted[ticket] = loop.call_later(_LONGEST_STAY, self.leave, ticket)
            self._waiting.pop(ticket)()
