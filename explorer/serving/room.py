"""What the visitors of one server share: its seats and its lessons."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from explorer.asset_folder import ASSETS

MAX_VISITORS = 40


class Visitor(Protocol):
    @property
    def present(self) -> bool: ...

    @property
    def computing(self) -> bool: ...


@dataclass
class Room:
    max_visitors: int = MAX_VISITORS
    lesson_folders: tuple[Path, ...] = (ASSETS / "lessons",)
    address: str | None = None  # by which others reach the server, if they may
    opening: dict[str, str] = field(default_factory=dict)  # the link behind the bare address
    visitors: set[Visitor] = field(default_factory=set)

    @property
    def full(self) -> bool:
        return sum(visitor.present for visitor in self.visitors) >= self.max_visitors

    @property
    def crowd(self) -> int:
        """How many runs the processor is shared between."""
        return max(1, sum(visitor.computing for visitor in self.visitors))


ROOM = Room()
