"""How fast the paper's chain forgets, observed on any graph."""

from kernel.relaxation.bottleneck import Slow, SlowFeature
from kernel.relaxation.cold_start import (
    ColdStart,
    check_memory,
    cold_start as run_crowd,
    usual_chains,
)
from kernel.relaxation.crowd import replay
from kernel.relaxation.effort import Effort
from kernel.relaxation.floors import observed_times
from kernel.relaxation.mixing import (
    LOWER_BOUNDS,
    describe_crowd,
    mixing as observe_mixing,
    mixing_rows,
)
from kernel.relaxation.slowest_mode import (
    ModeSearch,
    SlowestMode,
    slowest_mode as find_slowest_mode,
)
