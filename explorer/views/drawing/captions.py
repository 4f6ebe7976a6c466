"""The chain's moves and states, in words."""

import math

from explorer.text import notation
from explorer.text.chain_words import describe_look, describe_told
from explorer.visitor.snapshot import Picture
from kernel.chains import ChainState, Move, MoveKind
from kernel.graphs import Graph

_OUTCOMES = {
    MoveKind.OPEN: "The worm opens",
    MoveKind.CLOSE: "The worm closes",
    MoveKind.SHIFT: "An end moves",
}
_ATTEMPTS = {MoveKind.OPEN: "The worm stays closed", MoveKind.CLOSE: "The worm stays open"}


def describe_move(graph: Graph, move: Move) -> str:
    if move.kind is MoveKind.HOLD:
        held = move.draw == 0  # a trace cannot tell
        return (
            "Hold: the lazy coin says to stay put." if held else "No flip: a hold or a rejection."
        )
    action = f"{'adding' if move.adds else 'removing'} {graph.label(move.u)}–{graph.label(move.v)}"
    outcome = _OUTCOMES[move.kind] if move.accepted else _ATTEMPTS.get(move.kind, "No move")
    if math.isnan(move.draw):  # a trace does not say what chance it gave the move
        return f"{outcome}: {action} (our rule's chance: {notation.chance(move.chance)})."
    decision = "accepted" if move.accepted else "rejected"
    return f"{outcome}: {action} was {decision} (chance {notation.chance(move.chance)})."


def describe_step(graph: Graph, picture: Picture) -> str:
    """Empty if the picture leapt to where it is."""
    if picture.change:
        return describe_told(picture.change.told)
    return describe_move(graph, picture.move) if picture.move else ""


def describe_state(graph: Graph, picture: Picture) -> str:
    occupied = picture.occupied if picture.has_edges else None
    return describe_look(graph, ChainState(occupied, picture.ends, picture.spins), picture.display)
