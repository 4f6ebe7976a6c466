"""The page's tabs. Each is assets/page/NAME.html, and the views that fill it."""

from collections.abc import Callable
from typing import NamedTuple

from explorer.views import compare, debug, proof
from explorer.views.address import AddressView
from explorer.views.bounds import BoundsView
from explorer.views.controls import Controls
from explorer.views.correlation import CorrelationView
from explorer.views.diagnostics import DiagnosticsView
from explorer.views.editor import EditorView
from explorer.views.exports import ExportView
from explorer.views.forgetting import AutocorrelationView
from explorer.views.fpras import FprasView
from explorer.views.goal import GoalView
from explorer.views.graph import GraphView
from explorer.views.mixing import MixingView
from explorer.views.ownership import OwnershipView
from explorer.views.summary import SummaryView
from explorer.views.susceptibility import SusceptibilityView
from explorer.views.view import Context, View

Views = tuple[Callable[[Context], View], ...]


class Tab(NamedTuple):
    """Its views are built when it is first opened, and updated only while it is open."""

    label: str
    views: Views


ALWAYS_SHOWN: Views = (Controls, OwnershipView, GoalView, AddressView, ExportView, SummaryView)
TABS = {
    "watch": Tab(
        "Watch",
        (
            *(GraphView, EditorView, SusceptibilityView, CorrelationView, AutocorrelationView),
            *(BoundsView, DiagnosticsView, MixingView, FprasView),
        ),
    ),
    "debug": Tab("Debug", debug.VIEWS),
    "proof": Tab("Proof", proof.VIEWS),
    "compare": Tab("Compare", compare.VIEWS),
}
