"""The Export dialog's commands: one that repeats the open tab, and perhaps one for its panel."""

from typing import NamedTuple

from explorer.choices.settings import GraphChoice
from explorer.exports import commands, report
from explorer.views.frame.subtitles import proof_is_of_the_run
from explorer.views.proof.subject import EXAMPLE
from explorer.views.view import Context
from explorer.visitor.snapshot import Snapshot

_OWN_GRAPH = f"First download this graph as {commands.GRAPH_FILE}, from “Open, save…”. "
_BROKEN = "The chain is broken on purpose, so this writes its moves as a trace."
_BROKEN_SPINS = "No command runs a broken sampler on spins. The link from Share repeats it."
_SECRET = "The command would name the mistake, so it is left out."
_CHECK = "the check of your trace"
_OWN_BURN_IN = "It reads the whole file, with a burn-in of its own, so its χ differs a little."
_OWN_LENGTH = "Run it in the file's folder. It chooses its own number of steps."
_NO_FILE = "No command can name a notebook's function. Call kernel.check(chain, graph, beta)."
_TIMED = (
    "A race goes by the clock, so nothing repeats its numbers. "
    "These run each sampler to an error of 1%, and print the time taken."
)


class _Offer(NamedTuple):
    what: str
    command: str
    note: str = ""


class Repeating:
    def __init__(self, context: Context) -> None:
        self._page, self._settings = context.page, context.settings
        self._commands = context.commands

    def show(self, snapshot: Snapshot) -> None:
        main, *more = self._offers(snapshot)
        self._page.set("export-more", hidden=not more)
        for box, (what, command, note) in zip(
            ("export", "export-more"), (main, *more), strict=False
        ):
            own_graph = _OWN_GRAPH if commands.GRAPH_FILE in command.split() else ""
            rows = max(2, command.count("\n") + 2)
            self._page.set(f"{box}-what", text=what)
            self._page.set(f"{box}-command", value=command, rows=rows)
            self._page.set(f"{box}-note", text=own_graph + note)

    def _offers(self, snapshot: Snapshot) -> list[_Offer]:
        match self._settings.tab:
            case "compare":
                return [self._comparison(snapshot)]
            case "mixing":
                return [_Offer("the observed times", commands.mixing(snapshot, self._settings))]
            case "debug" if snapshot.bounds:
                return self._debugging(snapshot)
            case "proof" if self._settings.proof_part == "proof-bounds":
                own = proof_is_of_the_run(snapshot, self._settings)
                graph = None if own else GraphChoice(EXAMPLE)
                command = commands.exact(snapshot, "--spectrum", "--congestion", graph=graph)
                return [_Offer("t_rel, φ and L", command)]
            case "watch" if snapshot.bounds:
                return [self._estimates(snapshot), *self._theory(snapshot)]
        return [self._estimates(snapshot)]

    def _estimates(self, snapshot: Snapshot) -> _Offer:
        if snapshot.origin.file:
            return _Offer(_CHECK, report.command(snapshot, None), _OWN_BURN_IN)
        if snapshot.origin.yours:
            command = commands.check_chain(snapshot)
            return _Offer("the check of your chain", command, _OWN_LENGTH if command else _NO_FILE)
        if snapshot.recipe.fault:
            return self._moves(snapshot)
        note = "It gives the same χ, energy and g."
        if snapshot.statistics.pair_since:
            note = "It gives the same χ and energy. Its g differs, as the pair changed on the way."
        return _Offer("the estimates", report.command(snapshot, self._settings.burn_in), note)

    def _moves(self, snapshot: Snapshot) -> _Offer:
        what = "the moves on show"
        if snapshot.recipe.fault and self._settings.mystery:
            return _Offer(what, "", _SECRET)
        if snapshot.recipe.fault and not snapshot.bounds:
            return _Offer(what, "", _BROKEN_SPINS)
        note = _BROKEN if snapshot.recipe.fault else "It writes them as a trace."
        return _Offer(what, commands.trace(snapshot), note)

    def _theory(self, snapshot: Snapshot) -> list[_Offer]:
        match self._settings.panel:
            case "bounds":
                return [_Offer("the proven bounds", commands.bounds(snapshot, self._settings))]
            case "fpras":
                command = commands.fpras(snapshot, self._settings)
                return [_Offer("the FPRAS", command, "If it takes over a minute, add --yes.")]
        return []

    def _debugging(self, snapshot: Snapshot) -> list[_Offer]:
        if snapshot.origin.file:
            return [self._estimates(snapshot)]
        panel, offers = self._settings.debug_panel, [self._moves(snapshot)]
        if panel == "traces" and (check := self._asked("traces")):
            offers.insert(0, _Offer(_CHECK, check))
        if panel == "faults" and not snapshot.recipe.fault:
            offers.append(self._estimates(snapshot))
        return offers

    def _comparison(self, snapshot: Snapshot) -> _Offer:
        if self._settings.compare_panel == "race":
            return _Offer("the samplers' runs", commands.race(snapshot, self._settings), _TIMED)
        command = self._asked(self._settings.compare_panel)
        note = "Each finished point has the same numbers." if command else "Start a sweep first."
        return _Offer("the sweep", command, note)

    def _asked(self, panel: str) -> str:
        return self._commands[panel]() if panel in self._commands else ""
