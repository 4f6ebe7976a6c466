"""How fast the paper's chain forgets, observed on any graph."""

from kernel.relaxation.bottleneck import Bottleneck, Slow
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
