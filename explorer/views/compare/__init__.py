"""The Compare tab."""

from explorer.views.compare.critical.panel import CriticalView
from explorer.views.compare.race import RaceView
from explorer.views.compare.sweep import SweepView

VIEWS = (RaceView, CriticalView, SweepView)
