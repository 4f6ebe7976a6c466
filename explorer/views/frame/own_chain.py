"""The line that says how somebody's own chain is getting on, and the watch on its file."""

import asyncio
import math
from dataclasses import replace

from explorer.choices.settings import YOURS, GraphChoice, OwnChain
from explorer.serving.own_chains import last_saved
from explorer.text import notation
from explorer.views.view import Context
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import ChainStatus, Snapshot
from kernel.text import counted

_LOOK_SECONDS = 0.3
_LONG_SILENCE = 3
_SMALLEST_SIDE = 3
_ELSEWHERE = {
    "mixing": "It is not on this tab, which is about the paper's chain.",
    "proof": "It is not on this tab, which is about the paper's chain.",
}


class OwnChainView:
    """It does nothing on a page that offers no such chain."""

    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._snapshot: Snapshot | None = None
        self._looking: asyncio.Task[None] | None = None
        self._lattice = ""
        context.on("chain-stop", lambda _: self._driver.submit(Simulation.stop_own_chain))
        context.on("chain-again", lambda _: self._run_again())
        context.on("chain-last", self._show_last_state)
        context.on("chain-lattice", self._use_its_lattice)

    def update(self, snapshot: Snapshot) -> None:
        page, chain, status = self._page, snapshot.recipe.chain, snapshot.chain_status
        self._snapshot = snapshot
        if chain is None:
            return
        if self._looking is None and chain.file:
            self._looking = asyncio.create_task(self._follow_saves(chain.file))
        page.set("chain-banner", hidden=status is None)
        if status is None:
            return
        self._lattice = _lattice_of(status.spins_yielded)
        page.set("chain-banner", data_failed=bool(status.failure))
        page.set("chain-text", text=_in_words(chain, status, self._settings.tab))
        page.set("chain-stop", hidden=status.silence < _LONG_SILENCE)
        page.set("chain-again", hidden=not status.ended)
        page.set("chain-last", hidden=not status.ended or snapshot.picture.step == status.states)
        page.set("chain-lattice", text=f"Run it on {self._lattice}", hidden=not self._lattice)

    async def _follow_saves(self, file: str) -> None:
        """A save counts once the file has stood still for a moment, and so is whole.

        Even a paused page is then redrawn, so that no view keeps the old code's results.
        """
        driver, before = self._driver, None
        while driver.running:
            await asyncio.sleep(_LOOK_SECONDS)
            snapshot, saved = self._snapshot, last_saved(file)
            if saved != before:
                driver.redraw()
            steady, before = saved is not None and saved == before, saved
            status = (
                snapshot.chain_status if snapshot and snapshot.recipe is driver.recipe else None
            )
            if status and steady and saved != status.saved and driver.attended:
                self._run_again()

    def _run_again(self) -> None:
        self._driver.request(replace(self._driver.recipe, algorithm=YOURS, fault=None))

    def _show_last_state(self, _value: object) -> None:
        self._settings.playing = False
        self._driver.submit(lambda simulation: simulation.go_to(simulation.cursor.furthest))

    def _use_its_lattice(self, _value: object) -> None:
        if self._lattice:
            self._driver.request(replace(self._driver.recipe, graph=GraphChoice(self._lattice)))


def _lattice_of(spins: int | None) -> str:
    """
    >>> _lattice_of(256), _lattice_of(12)
    ('torus:16', '')
    """
    side = math.isqrt(spins or 0)
    return f"torus:{side}" if side >= _SMALLEST_SIDE and side**2 == spins else ""


def _in_words(chain: OwnChain, status: ChainStatus, tab: str) -> str:
    whose = f"Your chain, {chain.title},"
    saving = " Saving the file runs it again." if chain.file else ""
    if status.failure:
        after = f" after {counted(status.states, 'state')}" if status.states else ""
        return f"Your chain stopped{after}. {status.failure}"
    if status.ended:
        return f"{whose} ended after {counted(status.states, 'state')}.{saving}"
    if status.queued:
        return f"{whose} is waiting for room: other visitors' copies of it are starting or running."
    if status.silence >= _LONG_SILENCE:
        return f"{whose} has yielded nothing for {status.silence:.0f} s."
    if status.kind is None:
        return f"{whose} is starting…"
    if tab in _ELSEWHERE:
        return f"{whose} is running. {_ELSEWHERE[tab]}"
    rate = f", about {notation.count(float(f'{status.rate:.1g}'))} a second" if status.rate else ""
    return f"{whose} yields {status.kind}. A step is one of its states{rate}.{saving}"
