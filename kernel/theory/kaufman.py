"""The energy of a finite square torus, from Kaufman's partition function (1949)."""

import math

import numpy as np

from kernel.machine.arrays import Floats

# Below this the formula's terms cancel, and two terms of the series in x are more accurate.
_SERIES_BETA = 1e-6
_FROZEN_BETA = 6.0  # the first correction to −2, 8·e^(−8β), is lost in rounding


def torus_energy(sides: tuple[int, ...], beta: float) -> float:
    """The energy per vertex, for two sides of at least 3.

    Z is (2 sinh 2β)^(n/2)/2 times a sum of four products over the modes around the torus.

    >>> round(torus_energy((64, 64), math.asinh(1) / 2), 9)
    -1.42393839
    """
    x = math.tanh(beta)
    if beta < _SERIES_BETA:
        return -2 * x - sides.count(3) * x**2
    if beta > _FROZEN_BETA:
        return -2.0
    around, along = sorted(sides)
    s, c = math.sinh(2 * beta), math.cosh(2 * beta)
    angle = np.pi * np.arange(1, 2 * around) / around
    gamma = 2 * np.arcsinh(np.sqrt((s - 1) ** 2 / (2 * s) + np.sin(angle / 2) ** 2))
    root = s * np.sinh(gamma)
    # The mode of angle 0 changes sign at the critical point.
    phase = along / 2 * np.r_[2 * beta + math.log(x), gamma]
    rate = along / 2 * np.r_[2 + 2 / s, 2 * c * (s - 1 / s) / root]
    # The derivative of log(s·e^|γ|), arranged so that its two terms of order 1/β never appear.
    shift = s * (s - np.cos(angle))
    excess = (shift * (shift + 2) - s**2) / (root + 1) + s**2
    growth = along * np.r_[1 + 1 / x if phase[0] >= 0 else x - 1, c / s * excess / root]
    products = [
        _product(phase[first::2], rate[first::2], growth[first::2].sum(), of_sinh)
        for first in (0, 1)
        for of_sinh in (False, True)
    ]
    log_scale, value, derivative = np.array(products).T
    scale = np.exp(log_scale - log_scale.max())
    return float(-(scale @ derivative) / (scale @ value) / (around * along))


def _product(
    phase: Floats, rate: Floats, growth: float, of_sinh: bool
) -> tuple[float, float, float]:
    """Π 2cosh(phase) or Π 2sinh(phase): a logarithmic scale, the value and its derivative in β.

    `rate` is the derivative of `phase`. `growth` is that of Σ|phase| and of the logarithm of Z's
    prefactor. The first factor may be zero or negative, so it stays out of the logarithm.
    """
    sign, decay = np.where(phase >= 0, 1, -1), np.exp(-2 * np.abs(phase))
    factor = -sign * np.expm1(-2 * np.abs(phase)) if of_sinh else 1 + decay
    change = 2 * rate * decay * (1 if of_sinh else -sign)
    log_scale = np.abs(phase).sum() + np.log(factor[1:]).sum()
    return log_scale, factor[0], change[0] + factor[0] * (growth + (change[1:] / factor[1:]).sum())
