"""Whose numbers are on show, in words: our chains', a broken chain's, or a visitor's trace's."""

from explorer.visitor.snapshot import Snapshot

TRACE = "your trace"


def model(snapshot: Snapshot) -> str:
    return f"{snapshot.scene.graph.name} at β\N{NO-BREAK SPACE}= {snapshot.beta:.6g}"


def estimates(snapshot: Snapshot) -> str:
    """Empty in the usual case, where they are of the correct chain in the picture."""
    chains = "our broken chains" if snapshot.recipe.fault else "our chains"
    if not snapshot.on_chain:
        return f"{chains}, not {TRACE}"
    return "chains broken on purpose" if snapshot.recipe.fault else ""


def picture(snapshot: Snapshot) -> str:
    """Empty for our own correct chain."""
    if not snapshot.on_chain:
        return TRACE
    return "a chain broken on purpose" if snapshot.recipe.fault else ""


def estimates_in_full(snapshot: Snapshot) -> str:
    return ", ".join(filter(None, (model(snapshot), _seed(snapshot), estimates(snapshot))))


def picture_in_full(snapshot: Snapshot) -> str:
    if not snapshot.on_chain:
        return f"{model(snapshot)}, an uploaded trace"
    broken = ", broken on purpose" if snapshot.recipe.fault else ""
    return f"{model(snapshot)}, {_seed(snapshot)}{broken}"


def _seed(snapshot: Snapshot) -> str:
    return f"seed\N{NO-BREAK SPACE}{snapshot.recipe.seed}"
