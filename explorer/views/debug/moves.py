"""The last move in full, and a log of those before it."""

import html
import math

from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.chains import Move, MoveKind
from kernel.debugger import Change, Explainer, Flip
from kernel.graphs import Graph
from kernel.text import counted

_CASES = {
    MoveKind.OPEN: "opens the worm",
    MoveKind.CLOSE: "closes the worm",
    MoveKind.SHIFT: "moves an end",
}
_PARTS = ("hold", "case", "rule", "draw", "forward", "backward", "balance")
_NO_MOVE = {"draw": "None yet. Press Forward or Play."}
_UNTOLD = "A trace does not tell its own chances, so one move cannot show its detailed balance."


class MovesView:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._changed = Changes()

    def update(self, snapshot: Snapshot) -> None:
        inspection, graph, move = snapshot.inspection, snapshot.scene.graph, snapshot.picture.move
        a_worm = snapshot.from_the_start is not None
        self._page.set("last-move", hidden=not (a_worm or snapshot.spin_explainer))
        if not a_worm:
            self._show_change(snapshot)
        if inspection is None or not self._changed("move", inspection.explainer, move):
            return
        proposals = (entry for entry in reversed(inspection.log) if entry.kind is not MoveKind.HOLD)
        latest = next(proposals, None)
        texts = _explain(graph, inspection.explainer, latest) if latest else {}
        if move is None and latest is None:
            texts = _NO_MOVE
        if move is not latest and move is not None:
            held = "a hold" if move.draw == 0 else "a hold or a rejection"
            before = f" Before it, at step {latest.step:,}:" if latest else ""
            texts["hold"] = f"This step is {held}.{before}"
        self._fill(texts)
        entries = (
            f'<li><button name="go-to" value="{entry.step}"><b>{entry.step:,}</b> '
            f"{html.escape(_in_brief(graph, entry))}</button></li>"
            for entry in reversed(inspection.log)
        )
        self._page.set("move-log", html="".join(entries) or '<li class="hint">No steps yet.</li>')

    def _show_change(self, snapshot: Snapshot) -> None:
        """For a chain that lists no moves."""
        explainer, picture = snapshot.spin_explainer, snapshot.picture
        if not self._changed("move", explainer, change := picture.change, not picture.step):
            return
        if change and explainer and picture.spins is not None:
            flip = explainer.flip(picture.spins, change)
            self._fill(_explain_flip(change, flip, explainer.bond_chance))
        else:
            self._fill({} if picture.step else _NO_MOVE)

    def _fill(self, texts: dict[str, str]) -> None:
        for part in _PARTS:
            self._page.set(f"move-{part}", text=texts.get(part, ""))


def _in_brief(graph: Graph, move: Move) -> str:
    if move.kind is MoveKind.HOLD:
        return "hold" if move.draw == 0 else "no flip"
    outcome = {MoveKind.OPEN: " opens", MoveKind.CLOSE: " closes"}.get(move.kind, "")
    edge = f"{'add' if move.adds else 'remove'} {graph.label(move.u)}–{graph.label(move.v)}"
    return edge + (outcome if move.accepted else " rejected")


def _explain(graph: Graph, explainer: Explainer, move: Move) -> dict[str, str]:
    balance, x = explainer.balance(move), f"{explainer.rule_x:.3g}"
    near, far = balance.degrees
    if move.kind is not MoveKind.SHIFT:
        rule = "x" if move.adds else "1"
    elif not explainer.uses_degrees(move):
        rule = f"min(1, {x})" if move.adds else f"min(1, 1/{x})"
    elif move.adds:
        rule = f"min(1, x·d(u)/d(v)) = min(1, {x}·{near}/{far})"
    else:
        rule = f"min(1, d(u)/(x·d(v))) = min(1, {near}/({x}·{far}))"
    u, v = graph.label(move.u), graph.label(move.v)
    decision = "below it: accepted" if move.accepted else "not below it: rejected"
    case = f"{'Adding' if move.adds else 'Removing'} {u}–{v} {_CASES[move.kind]}."
    if math.isnan(move.draw):  # of a trace, so a tick would vouch for a rule that we cannot see
        ours = "always" if rule == "1" else f"with chance {rule} = {move.chance:.3g}"
        return {"case": case, "rule": f"Our rule would accept it {ours}.", "draw": _UNTOLD}
    digits = 3 if balance.holds else _digits_apart(balance.forward, balance.reverse_flow)
    return {
        "case": case,
        "rule": "Accepted always." if rule == "1" else f"Chance {rule} = {move.chance:.3g}",
        "draw": f"The draw, {move.draw:.3f}, is {decision}.",
        "forward": f"P(A→A′) = {balance.forward:.{digits}g}",
        "backward": f"π(A′)/π(A) · P(A′→A) = {balance.weight_ratio:.3g} · {balance.backward:.3g} "
        f"= {balance.reverse_flow:.{digits}g}",
        "balance": _verdict(balance.holds),
    }


def _explain_flip(change: Change, flip: Flip, bond_chance: float | None) -> dict[str, str]:
    digits = 3 if flip.holds else _digits_apart(flip.log_chances, flip.log_weights)
    chances, weights = (_signed(each, digits) for each in (flip.log_chances, flip.log_weights))
    if bond_chance is None:
        cost = _signed(flip.assumed_cost)
        rule = f"It takes ΔE = {cost}, and so flips with chance {flip.heat_bath_chance:.3g}."
    else:
        rule = f"A like neighbour joins with chance {bond_chance:.3g}."
    bonds = f"breaks {counted(flip.alike, 'bond')} and mends {flip.unlike:,}"
    return {
        "case": f"{change.told.words}.",
        "rule": rule,
        "draw": f"The flip {bonds}: ΔE = {_signed(flip.cost)}.",
        "forward": f"P(A→A′)/P(A′→A) = exp({chances})",
        "backward": f"π(A′)/π(A) = exp(−β·ΔE) = exp({weights})",
        "balance": _verdict(flip.holds),
    }


def _signed(number: float, digits: int = 9) -> str:
    return f"{float(number):z.{digits}g}".replace("-", "−")


def _digits_apart(one: float, other: float) -> int:
    return next((d for d in range(3, 16) if f"{one:.{d}g}" != f"{other:.{d}g}"), 3)


def _verdict(holds: bool) -> str:
    return "✓ Detailed balance holds" if holds else "✗ Detailed balance fails"
