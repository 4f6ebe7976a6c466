"""The page's tabs. Each is assets/page/NAME.html, and the views that fill it."""

from collections.abc import Callable
from typing import NamedTuple

from explorer.views import compare, debug, proof
from explorer.views.bounds import BoundsView
from explorer.views.controls import Controls
from explorer.views.correlation import CorrelationView
from explorer.views.diagnostics import DiagnosticsView
from explorer.views.editor import EditorView
from explorer.views.files import FilesView
from explorer.views.forgetting import AutocorrelationView
from explorer.views.fpras import FprasView
from explorer.views.graph import GraphView
from explorer.views.mixing import MixingView
from explorer.views.susceptibility import SusceptibilityView
from explorer.views.view import Context, View

Views = tuple[Callable[[Context], View], ...]


class Tab(NamedTuple):
    """Its views are built when it is first opened, and updated only while it is open.

    `plots` names their figures, which the template must make room for before they exist.
    """

    label: str
    views: Views
    plots: tuple[str, ...]


ALWAYS_SHOWN: Views = (Controls, FilesView)
TABS = {
    "watch": Tab(
        "Watch",
        (
            *(GraphView, EditorView, SusceptibilityView, CorrelationView, AutocorrelationView),
            *(BoundsView, DiagnosticsView, MixingView, FprasView),
        ),
        ("graph", "editor", "chi", "g", "g_by_distance", "rho", "ladder", "mixing"),
    ),
    "debug": Tab("Debug", debug.VIEWS, debug.PLOTS),
    "proof": Tab("Proof", proof.VIEWS, proof.PLOTS),
    "compare": Tab("Compare", compare.VIEWS, compare.PLOTS),
}
