"""The page's tabs. Each is assets/page/NAME.html, and the views that fill it."""

from collections.abc import Callable
from typing import NamedTuple

from explorer.views import compare, debug, mixing, proof
from explorer.views.frame.address import AddressView
from explorer.views.frame.controls import Controls
from explorer.views.frame.exports import ExportView
from explorer.views.frame.files import FilesView
from explorer.views.frame.goal import GoalView
from explorer.views.frame.own_chain import OwnChainView
from explorer.views.frame.ownership import OwnershipView
from explorer.views.frame.sampler import SamplerView
from explorer.views.frame.stored_graphs import StoredGraphsView
from explorer.views.frame.summary import SummaryView
from explorer.views.view import Context, View
from explorer.views.watch.autocorrelation import AutocorrelationView
from explorer.views.watch.bounds import BoundsView
from explorer.views.watch.charts import ChartsView
from explorer.views.watch.diagnostics import DiagnosticsView
from explorer.views.watch.editor import EditorView
from explorer.views.watch.estimates import EstimatesView
from explorer.views.watch.fpras import FprasView
from explorer.views.watch.graph import GraphView

Views = tuple[Callable[[Context], View], ...]


class Tab(NamedTuple):
    """Its views are built when it is first opened, and updated only while it is open."""

    label: str
    views: Views


ALWAYS_SHOWN: Views = (
    Controls,
    SamplerView,
    OwnershipView,
    OwnChainView,
    GoalView,
    AddressView,
    FilesView,
    StoredGraphsView,
    ExportView,
    SummaryView,
)
TABS = {
    "watch": Tab(
        "Watch",
        (
            *(GraphView, EditorView, EstimatesView, ChartsView, AutocorrelationView),
            *(BoundsView, DiagnosticsView, FprasView),
        ),
    ),
    "mixing": Tab("Mixing", mixing.VIEWS),
    "debug": Tab("Debug", debug.VIEWS),
    "proof": Tab("Proof", proof.VIEWS),
    "compare": Tab("Compare", compare.VIEWS),
}
