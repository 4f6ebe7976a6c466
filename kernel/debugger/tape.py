"""The states that a chain has yielded, in bounded memory."""

import zlib

import numpy as np
from numpy.typing import NDArray

from kernel.machine.arrays import Flags

TAPE_BYTES = 8 << 20
_PAGE_BYTES, _MOST_ROWS = 1 << 17, 4096
_OPEN_PAGES = 4

Packed = NDArray[np.uint8]


class Tape:
    """Step k is the k-th state. Full pages keep each state's difference from the last, compressed.

    So a chain that flips one spin a step takes about a byte a step, however large its graph is.
    """

    def __init__(self, width: int, capacity: int = TAPE_BYTES) -> None:
        self.end = self.size = 0  # the latest step, and the bytes of the full pages
        self._width, self._capacity = width, capacity
        row_bytes = -(-width // 8)
        self._rows = int(np.clip(_PAGE_BYTES // row_bytes, 1, _MOST_ROWS))
        self._filling: Packed = np.zeros((self._rows, row_bytes), np.uint8)
        self._pages: dict[int, bytes] = {}
        self._opened: dict[int, Packed] = {}
        self._first_page = 0

    @property
    def first(self) -> int:
        """The earliest step that is still kept."""
        return min(self._first_page * self._rows + 1, self.end)

    def add(self, states: Flags) -> None:
        packed = np.packbits(states, axis=1)
        while len(packed):
            page, row = divmod(self.end, self._rows)
            part, packed = packed[: self._rows - row], packed[self._rows - row :]
            self._filling[row : row + len(part)] = part
            self.end += len(part)
            if self.end % self._rows == 0:
                changes = self._filling.copy()
                changes[1:] ^= self._filling[:-1]
                self._pages[page] = zlib.compress(changes.tobytes(), 1)
                self.size += len(self._pages[page])

    def trim(self, needed: int) -> None:
        """Forget the oldest states while there are too many, but none from step `needed` on."""
        while self.size > self._capacity and (self._first_page + 1) * self._rows < needed:
            self.size -= len(self._pages.pop(self._first_page))
            self._first_page += 1

    def between(self, after: int, until: int, every: int = 1) -> Flags:
        """A row for each step from `after` + 1 to `until`, or for each so-manieth of them."""
        pages = range(after // self._rows, (until - 1) // self._rows + 1)
        skipped = pages.start * self._rows
        packed = np.concatenate([self._filling[:0], *map(self._page, pages)])
        chosen = packed[after - skipped + every - 1 : until - skipped : every]
        return np.unpackbits(chosen, axis=1, count=self._width).view(np.bool_)

    def _page(self, page: int) -> Packed:
        if page == self.end // self._rows:
            return self._filling
        if (opened := self._opened.pop(page, None)) is None:
            changes = np.frombuffer(zlib.decompress(self._pages[page]), np.uint8)
            opened = np.bitwise_xor.accumulate(changes.reshape(self._filling.shape))
        self._opened[page] = opened
        if len(self._opened) > _OPEN_PAGES:
            del self._opened[next(iter(self._opened))]
        return opened
