"""The paper's lower bounds on π, beside the exact values."""

from explorer.text import notation
from explorer.views.proof.figures import vertex_names
from explorer.views.proof.subject import Subject
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.theory import StateSpace, floors

_SMALLEST_SHOWN = 1e-300


class FloorsPart:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._changed = Changes()

    def update(self, snapshot: Snapshot, subject: Subject, space: StateSpace | None) -> None:
        chosen = subject.is_run_by(snapshot.scene) and len(set(snapshot.pair)) == 2
        pair = snapshot.pair if chosen else subject.pair
        if space is None or not self._changed("floors", space, pair):
            return
        self._page.set("proof-pair", text=vertex_names(pair, ", "))
        for name, (proven, exact) in floors(space, pair).items():
            slack = f"× {notation.count(exact / proven)}" if proven > _SMALLEST_SHOWN else ""
            self._page.set(f"proof-{name}-proven", text=_probability(proven))
            self._page.set(f"proof-{name}-exact", text=_probability(exact))
            self._page.set(f"proof-{name}-slack", text=slack)


def _probability(value: float) -> str:
    """
    >>> _probability(0.254112), _probability(2**-12)
    ('0.254', '2.4·10⁻⁴')
    """
    if value < _SMALLEST_SHOWN:
        return "under 10⁻³⁰⁰"
    if value >= 0.001:
        return f"{value:.3g}"
    lead, power = f"{value:.1e}".split("e")
    return f"{lead}·10" + str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
