"""A stretch of one chain's proposals as plain arrays, for traces and for the debugger."""

from typing import Any, NamedTuple

import numpy as np

from kernel.chains.worm.pinned import play_tampered
from kernel.chains.worm.rule import CHUNK, Rule, Worms, next_multiple, proposal_steps
from kernel.machine.arrays import Integers
from kernel.machine.jit import hot


class Proposals(NamedTuple):
    """At `step`, counted from 1, the end at `mover` proposed to flip `edge`, toward `target`.

    The far end was at `other`, which equals `mover` if the worm was closed. `change` is +1 if the
    edge was added, −1 if it was removed, and 0 if the proposal was rejected. All are int64.
    """

    step: Integers
    mover: Integers
    other: Integers
    target: Integers
    edge: Integers
    change: Integers


def record_proposals(worms: Worms, until: int) -> Proposals:
    """Move a batch to step `until`, a few million steps on at most, and list its first chain's."""
    rows = np.empty((len(Proposals._fields), until - worms.step), np.int64)
    moving = worms.rule, worms.states, worms.logs, worms.occupied, worms.pin is not None
    count = _record(*moving, worms.step, until, rows)
    worms.step = until
    return Proposals(*rows[:, :count])


@hot
def _record(
    rule: Rule,
    states: Any,
    logs: Any,
    occupied: Integers,
    pinned: bool,
    step: int,
    until: int,
    rows: Integers,
) -> int:
    log, count = logs[0], 0
    while step < until:
        end = next_multiple(step, CHUNK, until)
        play_tampered(rule, states, logs, occupied, pinned, step, end)
        proposal_steps(log, step, end)
        for i in range(log.count):
            rows[0, count], rows[1, count], rows[2, count] = log.step[i], log.mover[i], log.other[i]
            rows[3, count], rows[4, count] = log.target[i], log.edge[i]
            rows[5, count] = np.int64(log.edges[i + 1]) - np.int64(log.edges[i])
            count += 1
        step = end
    return count
