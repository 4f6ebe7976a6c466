"""The check of the chain on show, on its graph and at its β.

A check takes a whole core, so the server makes one at a time, and a class that asks for the same
one shares it.
"""

import asyncio
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakSet

from explorer.choices.settings import Recipe
from explorer.serving.process_pool import CHAIN_PROCESSES
from explorer.serving.task_queue import TaskQueue
from explorer.visitor.background import Owner
from explorer.visitor.snapshot import Snapshot
from kernel import InputError
from kernel.checking import Located, check_and_locate
from kernel.debugger import SamplerRunner
from kernel.model import Model
from kernel.runs import Progress

_SECONDS = 15  # of processor time
LONGER, _MOST_EFFORT = 4, 16
_REMEMBERED = 16
_RETRY_SECONDS = 0.3
_log = logging.getLogger(__name__)
_one_at_a_time = TaskQueue(1)


@dataclass(eq=False)
class Audit:
    """One that is `abandoned` has no result, as nobody stayed for it."""

    effort: int = 1  # it multiplies the check's time, and the states that it seeks
    spent: int = 0  # seconds
    started: bool = False
    abandoned: bool = False
    chain_ended: bool = False  # before the check did, so more time would bring no more states
    found: Located | None = None
    problem: str = ""
    askers: "WeakSet[AuditAnswer]" = field(default_factory=WeakSet)

    @property
    def seconds(self) -> int:
        return self.effort * _SECONDS

    @property
    def can_be_longer(self) -> bool:
        more_to_see = self.found and not (self.found.report.faulty or self.chain_ended)
        return bool(more_to_see) and self.effort < _MOST_EFFORT

    def wanted(self) -> bool:
        self.abandoned |= not any(asker.wants(self) for asker in self._askers())
        return not self.abandoned

    def make(self, recipe: Recipe, yours: bool, model: Model) -> None:
        try:
            with _one_at_a_time.taken(), self._runner(recipe, yours) as runner:
                if runner and self.wanted():
                    self.started = True
                    self._announce()
                    found = check_and_locate(
                        runner, model, recipe.seed, _SECONDS, self._note, self.effort
                    )
                    self.chain_ended = runner.ended
                    self.found = None if self.abandoned else found
        except InputError as error:
            self.problem = str(error)
        except Exception:
            _log.exception("A check failed")
            self.problem = "The check failed; the server's log says why."
        self._announce()

    def _note(self, progress: Progress) -> bool:
        """Show how far it has come, and return whether to stop."""
        if progress.done > self.spent:
            self.spent = progress.done
            self._announce()
            if self.effort > 1:  # nobody's first check waits for all of a long one
                _one_at_a_time.give_way()
        return not self.wanted()

    @contextmanager
    def _runner(self, recipe: Recipe, yours: bool) -> Iterator[Any]:
        if not (yours and recipe.chain):
            yield SamplerRunner(recipe.algorithm, recipe.fault)
            return
        while self.wanted():
            if runner := CHAIN_PROCESSES.enter(recipe.chain.program, self.wanted, spare=True):
                with runner:
                    yield runner
                return
            _one_at_a_time.give_way(_RETRY_SECONDS)
        yield None

    def _askers(self) -> list["AuditAnswer"]:
        with _lock:
            return list(self.askers)

    def _announce(self) -> None:
        for asker in self._askers():
            asker.wake()


_lock = threading.Lock()
_audits: OrderedDict[Hashable, Audit] = OrderedDict()


class AuditAnswer:
    """One visitor's interest in a check. It is asked on the server's loop."""

    def __init__(self, owner: Owner) -> None:
        self._owner = owner
        self._key: Hashable = None
        self._audit: Audit | None = None
        self._subject: Hashable = None
        self._effort = 1
        self.wake: Callable[[], object] = lambda: None

    def wants(self, audit: Audit) -> bool:
        return audit is self._audit and self._owner.attended

    def withdraw(self) -> None:
        self._key = self._audit = None

    def look_longer(self) -> None:
        if self._audit and self._audit.can_be_longer:
            self._effort = LONGER * self._audit.effort
            self._owner.redraw()

    def at(self, snapshot: Snapshot) -> Audit:
        status = snapshot.chain_status
        if (checked := (snapshot.recipe, status and status.saved)) != self._subject:
            self._subject, self._effort = checked, 1
        key = checked, self._effort
        if key == self._key and self._audit and not self._audit.abandoned:
            return self._audit
        loop, audit = asyncio.get_running_loop(), _audits.get(key)
        self.wake = lambda: loop.is_closed() or loop.call_soon_threadsafe(self._owner.redraw)
        if new := audit is None or audit.abandoned or bool(audit.problem):
            audit = _audits[key] = Audit(self._effort)
            while len(_audits) > _REMEMBERED:
                _audits.popitem(last=False)
        assert audit is not None
        self._key, self._audit = key, audit
        with _lock:
            audit.askers.add(self)
        if new:
            subject = snapshot.recipe, status is not None, snapshot.model
            threading.Thread(target=audit.make, args=subject, name="check", daemon=True).start()
        return audit
