"""What the crowd and the slowest mode together say of the bounds' times."""

import math

from kernel.relaxation.cold_start import ColdStart
from kernel.stats.intervals import Estimate


def observed_times(
    crowd: ColdStart | None, t_rel: Estimate | None, delta: float
) -> dict[str, Estimate]:
    """Estimates of lower bounds, under the bounds' names. What is not known is left out.

    The worst start is no faster than the empty set, and takes at least (t_rel − 1)·log(1/2δ) steps.
    """
    times = crowd.times(delta) if crowd else {}
    floors = [times["t_mix_from_empty"]] if crowd else []
    if t_rel and t_rel.value:
        times["t_rel"] = t_rel
        if (relaxations := -math.log(2 * delta)) > 0:
            floors.append(t_rel.transformed(relaxations, -relaxations))
    if floors:
        times["t_mix"] = max(floors, key=lambda each: each.value or each.low or 0)
    return {name: each for name, each in times.items() if each.value is not None or each.low}
