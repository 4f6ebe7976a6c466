"""The last move in full, and a log of those before it."""

import html
import math

from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.chains import Kind, Move
from kernel.debugger import Explainer
from kernel.graphs import Graph

_CASES = {Kind.OPEN: "opens the worm", Kind.CLOSE: "closes the worm", Kind.SHIFT: "moves an end"}
_PARTS = ("hold", "case", "rule", "draw", "forward", "backward", "balance")
_UNTOLD = "A trace does not tell its own chances, so one move cannot show its detailed balance."


class MovesView:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._changed = Changes()

    def update(self, snapshot: Snapshot) -> None:
        inspection, graph, move = snapshot.inspection, snapshot.scene.graph, snapshot.picture.move
        if inspection is None or not self._changed("move", inspection.explainer, move):
            return
        proposals = (entry for entry in reversed(inspection.log) if entry.kind is not Kind.HOLD)
        latest = next(proposals, None)
        texts = _explain(graph, inspection.explainer, latest) if latest else {}
        if move is not latest and move is not None:
            held = "a hold" if move.draw == 0 else "a hold or a rejection"
            before = f" Before it, at step {latest.step:,}:" if latest else ""
            texts["hold"] = f"This step is {held}.{before}"
        for part in _PARTS:
            self._page.set(f"move-{part}", text=texts.get(part, ""))
        entries = (
            f'<li><button name="go-to" value="{entry.step}"><b>{entry.step:,}</b> '
            f"{html.escape(_in_brief(graph, entry))}</button></li>"
            for entry in reversed(inspection.log)
        )
        self._page.set("move-log", html="".join(entries))


def _in_brief(graph: Graph, move: Move) -> str:
    if move.kind is Kind.HOLD:
        return "hold" if move.draw == 0 else "no flip"
    outcome = {Kind.OPEN: " opens", Kind.CLOSE: " closes"}.get(move.kind, "")
    edge = f"{'add' if move.adds else 'remove'} {graph.label(move.u)}–{graph.label(move.v)}"
    return edge + (outcome if move.accepted else " rejected")


def _explain(graph: Graph, explainer: Explainer, move: Move) -> dict[str, str]:
    balance, x = explainer.balance(move), f"{explainer.rule_x:.3g}"
    near, far = balance.degrees
    if move.kind is not Kind.SHIFT:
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
    sides = balance.forward, balance.reverse_flow
    differing = (d for d in range(3, 16) if f"{sides[0]:.{d}g}" != f"{sides[1]:.{d}g}")
    digits = 3 if balance.holds else next(differing, 3)
    return {
        "case": case,
        "rule": "Accepted always." if rule == "1" else f"Chance {rule} = {move.chance:.3g}",
        "draw": f"The draw, {move.draw:.3f}, is {decision}.",
        "forward": f"P(A→A′) = {balance.forward:.{digits}g}",
        "backward": f"π(A′)/π(A) · P(A′→A) = {balance.weight_ratio:.3g} · {balance.backward:.3g} "
        f"= {balance.reverse_flow:.{digits}g}",
        "balance": "✓ Detailed balance holds" if balance.holds else "✗ Detailed balance fails",
    }
