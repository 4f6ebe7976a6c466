"""The Compare tab."""

from explorer.views.compare.race import RACE_PLOTS, RaceView
from explorer.views.compare.sweep import SWEEP_PLOTS, SweepView

VIEWS = (RaceView, SweepView)
PLOTS = (*RACE_PLOTS, *SWEEP_PLOTS)
