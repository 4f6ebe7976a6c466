"""Worms that keep one end at a vertex. Loops that take any `Worms` play by `play_tampered`."""

from typing import Any

from kernel.chains.worm.rule import CHUNK, Rule, Worms, next_multiple, play_chunk, roll_chunk
from kernel.machine.arrays import Integers
from kernel.machine.jit import hot

PIN = 0


class PinnedWorms(Worms):
    pin = PIN

    def advance(self, until: int) -> None:
        _advance_pinned(self.rule, self.states, self.logs, self.occupied, self.step, until)
        self.step = until


@hot
def play_tampered(
    rule: Rule, states: Any, logs: Any, occupied: Integers, pinned: bool, step: int, end: int
) -> None:
    """Play one chunk. If `pinned`, the dice are loaded to open at PIN and to move the head."""
    entries = roll_chunk(rule, states, logs, step, end)
    for lane in range(len(states) if pinned else 0):
        for i in range(entries):
            logs[lane].start[i], logs[lane].swap[i] = PIN, 0
    play_chunk(rule, states, logs, occupied, entries)


@hot
def _advance_pinned(
    rule: Rule, states: Any, logs: Any, occupied: Integers, step: int, until: int
) -> None:
    while step < until:
        end = next_multiple(step, CHUNK, until)
        play_tampered(rule, states, logs, occupied, True, step, end)
        step = end
