"""Run chains, and turn their sums into estimates with bands and verdicts."""

from kernel.runs.analysis import BurnIn
from kernel.runs.costs import Comparison, exact_costs, observed_costs
from kernel.runs.estimation import Progress, estimate
from kernel.runs.fpras import Approximation, FprasPlan, fpras as run_fpras, plan_fpras
from kernel.runs.ladder import OBSERVED_STEPS, Ladder, ladder as find_ladder, observed_rung
from kernel.runs.naive import closed_share, naive_chi
from kernel.runs.race import Race, Standing
from kernel.runs.results import Autocorrelation, describe_run, estimate_rows, tau_in_words
from kernel.runs.run import Run
from kernel.runs.stopping import ErrorGoal
from kernel.runs.verdict import Judged
from kernel.theory.observables import OBSERVABLES, read_measure
