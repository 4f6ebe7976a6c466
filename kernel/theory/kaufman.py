"""The energy and specific heat of a square torus, from Kaufman's partition function (1949)."""

import decimal
import math
from decimal import Decimal

import numpy as np

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats

# Below this the formula's terms cancel, and two terms of the series in x are more accurate.
_SERIES_BETA = 1e-6
_FROZEN_BETA = 6.0  # the first correction to −2, 8·e^(−8β), is lost in rounding
_NO_HEAT_BETA = 100.0  # e^(−8β) is then zero in floating point
_STEP = Decimal("1e-13")  # of a second difference, relative to β


def square_torus_sides(graph: Graph) -> tuple[int, ...]:
    """Empty for any other graph."""
    lattice = graph.lattice
    if lattice is None or lattice.kind != "hypercubic" or not lattice.periodic:
        return ()
    sides = lattice.long_sides
    return sides if len(sides) == 2 and min(sides) >= 3 else ()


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


def torus_specific_heat(sides: tuple[int, ...], beta: float) -> float:
    """A second difference of log Z, taken with enough digits to outlast all that cancels in it.

    >>> round(torus_specific_heat((64, 64), math.asinh(1) / 2), 6)
    2.192211
    """
    if beta > _NO_HEAT_BETA:
        return 0.0
    around, along = sorted(sides)
    # The answer falls as β² in the heat, where sinh loses digits too, and as e^(−8β) in the cold.
    digits = 55 + math.ceil(max(-3 * math.log10(beta), 4 * beta))
    context = decimal.Context(digits, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
    with decimal.localcontext(context):
        cosines = _cosines(around)
        low, middle, high = (
            _partition_function(cosines, along, Decimal(beta) * (1 + shift * _STEP))
            for shift in (-1, 0, 1)
        )
        return float((low * high / middle**2).ln() / _STEP**2 / (around * along))


def _partition_function(cosines: list[Decimal], along: int, beta: Decimal) -> Decimal:
    """Twice Z. Modes k and 2·around − k are alike, so all but the first and last count twice."""
    around, growth = len(cosines) - 1, (2 * beta).exp()
    s = (growth - 1 / growth) / 2
    products = [[Decimal(1), Decimal(1)], [Decimal(1), Decimal(1)]]
    for k, cosine in enumerate(cosines):
        cosh = s + 1 / s - cosine
        # This is e^γ. The mode of angle 0 changes sign at the critical point.
        rate = cosh + (cosh**2 - 1).sqrt() if k else growth * (growth - 1) / (growth + 1)
        half, copies = rate.sqrt() ** along, 2 if 0 < k < around else 1
        products[k % 2][0] *= (half + 1 / half) ** copies
        products[k % 2][1] *= (half - 1 / half) ** copies
    return (2 * s).sqrt() ** (around * along) * sum(products[0] + products[1])


def _cosines(around: int) -> list[Decimal]:
    """Of kπ/around, for k from 0 to `around`, to the current precision."""
    right_angle = Decimal(math.pi / 2)
    for _ in range(3):  # each round triples the digits
        right_angle += _cosine(right_angle)
    cosines = [Decimal(1), _cosine(2 * right_angle / around)]
    while len(cosines) <= around:
        cosines.append(2 * cosines[1] * cosines[-1] - cosines[-2])
    return cosines


def _cosine(angle: Decimal) -> Decimal:
    total, term, power = Decimal(1), Decimal(1), 0
    while 1 + term != 1:
        power += 2
        term *= -(angle**2) / (power * (power - 1))
        total += term
    return total
