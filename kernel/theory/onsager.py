"""The infinite square lattice: Onsager's energy and specific heat, and Yang's magnetisation."""

import numpy as np
from scipy.special import ellipe, ellipkm1

from kernel.graphs.lattice_graphs import SQUARE_CRITICAL_BETA
from kernel.machine.arrays import Floats

ONSAGER_TEMPERATURE = 1 / SQUARE_CRITICAL_BETA
_SERIES_BETA = 1e-3  # below this the closed forms' terms cancel
_FROZEN_BETA = 20.0


def onsager_energy(beta: Floats) -> Floats:
    """Per vertex.

    >>> print(onsager_energy(np.array([SQUARE_CRITICAL_BETA])) ** 2)
    [2.]
    """
    tanh, signed, first, _ = _elliptic(beta)
    closed = -(1 + 2 / np.pi * signed * first) / tanh
    hot = np.minimum(beta, _SERIES_BETA)
    return np.where(beta < _SERIES_BETA, -2 * hot - 10 / 3 * hot**3, closed)


def onsager_specific_heat(beta: Floats) -> Floats:
    """Per vertex. It diverges at the critical point, as a logarithm."""
    tanh, signed, first, second = _elliptic(beta)
    bracket = 2 * (first - second) - (1 - signed) * (np.pi / 2 + signed * first)
    closed = 2 / np.pi * (np.minimum(beta, _FROZEN_BETA) / tanh) ** 2 * np.maximum(bracket, 0)
    hot = np.minimum(beta, _SERIES_BETA)
    return np.where(beta < _SERIES_BETA, 2 * hot**2 + 10 * hot**4, closed)


def yang_magnetisation(beta: Floats) -> Floats:
    sinh = np.sinh(2 * np.clip(beta, _SERIES_BETA, _FROZEN_BETA))
    return np.where(beta > SQUARE_CRITICAL_BETA, np.maximum(1 - sinh**-4, 0) ** (1 / 8), 0.0)


ONSAGER = {
    "energy": onsager_energy,
    "specific_heat": onsager_specific_heat,
    "magnetisation": yang_magnetisation,
}


def _elliptic(beta: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """tanh 2β; the complementary modulus, with its sign; and the complete integrals K and E."""
    tanh = np.tanh(2 * np.clip(beta, _SERIES_BETA, _FROZEN_BETA))
    signed = 2 * tanh**2 - 1
    return tanh, signed, ellipkm1(np.maximum(signed**2, 1e-300)), ellipe(1 - signed**2)
