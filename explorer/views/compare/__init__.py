"""The Compare tab."""

from explorer.views.compare.race import RaceView
from explorer.views.compare.sweep import SweepView

VIEWS = (RaceView, SweepView)
