"""The Debug tab."""

from explorer.views.debug.audit import AuditView
from explorer.views.debug.breakpoint import BreakpointView
from explorer.views.debug.faults import FaultView
from explorer.views.debug.moves import MovesView
from explorer.views.debug.profile import ProfileView
from explorer.views.debug.stage import StageView
from explorer.views.debug.traces import TraceView

VIEWS = (StageView, MovesView, BreakpointView, ProfileView, AuditView, FaultView, TraceView)
