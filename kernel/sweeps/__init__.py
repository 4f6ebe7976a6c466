"""Estimates over many graphs and values of β, on this machine's cores or on a Dask cluster."""

from kernel.sweeps.curves import ExactCurves, exact_curves
from kernel.sweeps.plan import MIXING_TIMES, make_plan, read_betas
from kernel.sweeps.scaling import (
    Growth,
    PowerLaw,
    Scaling,
    observed_time,
    scaling as fit_scaling,
    sizes_of,
)
from kernel.sweeps.sweep import Sweep, run_sweep
