"""Estimates over many graphs and temperatures, on this machine's cores or on a Dask cluster.

`make_plan` and `run_sweep` give a `Sweep`, finished or not. Its `plan.axis` says whether β or the
temperature was asked for. If it measures further observables, it also has:

- `Sweep.curves(name)`, reweighted between the points, and `Sweep.histograms(point)`;
- `find_critical(sweep)`, for T_c and ν from the Binder crossing;
- `Collapse(sweep, name)`, for each name in `COLLAPSES`.

`exact_curves` are a graph's own, and `onsager_curve` suits graphs that are `on_square_lattice`.
"""

from kernel.sweeps.axis import Axis, read_axis
from kernel.sweeps.collapse import COLLAPSES, Collapse, CollapseFit, ScaledPoints
from kernel.sweeps.crossing import Critical, Found, find_critical
from kernel.sweeps.curves import ExactCurves, exact_curves, onsager_curve
from kernel.sweeps.digest import Histogram
from kernel.sweeps.finite_size import on_square_lattice
from kernel.sweeps.plan import MIXING_TIMES, Plan, make_plan
from kernel.sweeps.result import point_table, result_of
from kernel.sweeps.reweighting import Curve
from kernel.sweeps.scaling import (
    Growth,
    PowerLaw,
    Scaling,
    observed_time,
    scaling as fit_scaling,
    sizes_of,
)
from kernel.sweeps.sweep import Sweep, run_sweep
from kernel.theory.onsager import ONSAGER_TEMPERATURE
