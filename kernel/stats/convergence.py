"""Has the run forgotten its start, do its chains agree, and has it seen enough?"""

import numpy as np

from kernel.machine.arrays import Floats

_PILOT_CELLS = 16
_PILOT_CELLS_NEEDED = 8


def first_crossing(sums: Floats, steps: Floats) -> int:
    """How many blocks pass before every series has reached the mean of its later half.

    `sums` is [block, series], pooled over the chains. A series that is still drifting crosses
    three quarters of the way along.
    """
    half = len(steps) // 2
    gap = sums / steps[:, None] - sums[half:].sum(axis=0) / steps[half:].sum()
    crossed = (gap * gap[0] <= 0) | (np.abs(gap) <= 1e-12 * np.abs(sums / steps[:, None]))
    return int(np.where(crossed.any(axis=0), crossed.argmax(axis=0), len(steps) - 1).max()) + 1


def r_hat(sums: Floats, squares: Floats, steps: Floats) -> float | None:
    """Gelman and Rubin's split R-hat of one series, from its sums by [block, chain]."""
    if len(steps) < 2:
        return None
    sums, squares, steps = (
        np.add.reduceat(part, [0, len(part) // 2]).ravel() for part in (sums, squares, steps)
    )
    means = sums / steps
    within = float(np.mean(squares / steps - means**2))
    if not within > 1e-12 * float(np.mean(means**2)):
        return None
    return float(np.sqrt(1 + np.var(means, ddof=1) / within))


def seen_often(pilot: Floats) -> bool:
    """Whether a count, given by [block, chain], is non-zero in many separate stretches.

    Give it steps that the estimate leaves out. Judged on the estimate's own steps, a rare count
    would pass just when it happened to be too high, and the bands that passed would miss.
    """
    blocks, chains = pilot.shape
    per_chain = min(blocks, -(-_PILOT_CELLS // chains))
    if not per_chain:
        return False
    cells = np.add.reduceat(pilot, np.arange(per_chain) * blocks // per_chain)
    return int(np.count_nonzero(cells)) >= _PILOT_CELLS_NEEDED


def skewness(top: Floats, bottom: Floats) -> float:
    """That of Σtop/Σbottom, from its blocks. It is 1/√k if k equal spikes make all of its error."""
    residuals = top - bottom * top.sum() / bottom.sum()
    spread = float(np.sqrt(np.sum(residuals**2)))
    return float(np.sum(np.square(residuals / spread) * residuals) / spread) if spread else 0.0


def mean_wait(counts: Floats, steps: Floats) -> float:
    """From a uniform step, the steps until a count by [block, chain] is next non-zero.

    Only stretches that fill whole blocks are seen, and those are the ones that matter.
    """
    idle = counts == 0
    passed = np.cumsum(steps, axis=0)
    waited = passed - np.maximum.accumulate(np.where(idle, 0, passed), axis=0)
    return float(np.sum((waited - steps / 2) * steps, where=idle) / max(steps.sum(), 1))
