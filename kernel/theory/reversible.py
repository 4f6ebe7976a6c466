"""Powers and eigenvalues of a lazy reversible chain, from products with its sparse matrix.

All of it works on S = √π·P/√π, which is symmetric, with eigenvalues between 0 and 1.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from kernel.errors import TooLargeError
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import hot

_MAX_LANCZOS_STEPS = 20_000
_CONVERGED = 1e-10
_EXHAUSTED = 1e-13


class Symmetric(NamedTuple):
    """S in compressed rows, and √π, its eigenvector of eigenvalue 1."""

    starts: Integers
    columns: Integers
    values: Floats
    root: Floats

    @classmethod
    def of(cls, transitions: Any, pi: Floats) -> "Symmetric":
        # By detailed balance. It does not divide by π, which can underflow.
        matrix = transitions.multiply(transitions.T).sqrt().tocsr()
        starts, columns = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        return cls(starts, columns, matrix.data, np.sqrt(pi))


@hot
def apply(matrix: Symmetric, vector: Floats, product: Floats) -> None:
    for row in range(len(vector)):
        total, entry = 0.0, np.uint64(matrix.starts[row])
        while entry < matrix.starts[row + 1]:
            total += matrix.values[entry] * vector[matrix.columns[entry]]
            entry += np.uint64(1)
        product[row] = total


def relaxation_time(matrix: Symmetric) -> float:
    """1/(1 − λ₂)."""

    def inverse_gap(diagonal: Floats, beside: Floats) -> float:
        lowest = linalg.eigvalsh_tridiagonal(diagonal, beside, select="i", select_range=(0, 0))
        return 1 / float(lowest[0])

    # A start with a symmetry of the graph could miss the slowest mode.
    return _lanczos(matrix, np.random.default_rng(0).normal(size=len(matrix.root)), inverse_gap)


def integrated_time(matrix: Symmetric, centred: Floats) -> float:
    """½ + Σ ρ(t) for the observable f, where `centred` is √π·(f − E f)."""

    def corner_of_inverse(diagonal: Floats, beside: Floats) -> float:
        pivot = diagonal[-1]
        for a, b in zip(diagonal[-2::-1], beside[::-1], strict=True):
            pivot = a - b * b / pivot
        return 1 / float(pivot)

    return _lanczos(matrix, centred, corner_of_inverse) - 0.5


def autocorrelation(matrix: Symmetric, centred: Floats, lags: Integers) -> Floats:
    """ρ at rising lags, where `centred` is √π·(f − E f)."""
    moments = _expand(matrix, _unit(centred), power_weights(int(lags[-1])))[1]
    rho = [(w := power_weights(lag)) @ moments[: len(w)] for lag in lags.tolist()]
    return np.clip(rho, 0.0, 1.0)


def leap(matrix: Symmetric, vector: Floats, steps: int) -> Floats:
    """Sᵗ·vector, in about 6√t products."""
    return _expand(matrix, vector, power_weights(steps))[0]


def power_weights(t: int) -> Floats:
    """Sᵗ = Σ weights[k]·T_k(2S − 1) in Chebyshev polynomials, to within rounding.

    The weights are a folded binomial distribution, whose tail falls as exp(−k²/t).
    """
    k = np.arange(min(t, math.ceil(6 * math.sqrt(t))))
    weights: Floats = np.r_[1.0, 2 * np.cumprod((t - k) / (t + k + 1))]
    return weights / float(weights.sum())


def _unit(vector: Floats) -> Floats:
    return vector / math.sqrt((vector**2).sum())


def _expand(matrix: Symmetric, start: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The weighted sum of the vectors T_k(2S − 1)·start, and each one's overlap with `start`."""
    total, moments = np.zeros_like(start), np.empty_like(weights)
    _chebyshev(matrix, start, weights, total, moments, np.stack((start, total, total)))
    return total, moments


@hot
def _chebyshev(
    matrix: Symmetric, start: Floats, weights: Floats, total: Floats, moments: Floats, room: Floats
) -> None:
    current, previous, product = room[0], room[1], room[2]
    for k in range(len(weights)):
        apply(matrix, current, product)
        overlap, factor = 0.0, 2.0 if k else 1.0
        for i in range(len(start)):
            overlap += start[i] * current[i]
            total[i] += weights[k] * current[i]
            previous[i] = factor * (2 * product[i] - current[i]) - previous[i]
        moments[k] = overlap
        current, previous = previous, current


def _lanczos(matrix: Symmetric, start: Floats, read: Callable[[Floats, Floats], float]) -> float:
    """Grow the tridiagonal form of 1 − S until what `read` finds in it stops changing."""
    current, previous, product = _unit(start), np.zeros_like(start), np.empty_like(start)
    diagonal, beside = np.empty(_MAX_LANCZOS_STEPS), np.empty(_MAX_LANCZOS_STEPS)
    norm, value, next_look = 0.0, 0.0, 16
    for k in range(_MAX_LANCZOS_STEPS):
        diagonal[k], norm = _lanczos_step(matrix, current, previous, norm, product)
        beside[k] = norm
        current, previous = previous, current
        if norm < _EXHAUSTED or k == next_look:
            earlier, value = value, read(diagonal[: k + 1], beside[:k])
            # Rounding moves an eigenvalue by about 10⁻¹⁶, and so its inverse by that times value².
            if norm < _EXHAUSTED or abs(value - earlier) < value * (_CONVERGED + 1e-15 * value):
                return value
            next_look += 16 + k // 8
    raise TooLargeError(
        f"The chain relaxes too slowly, in over {value:,.0f} steps, for its spectrum to "
        f"converge within the limit of {_MAX_LANCZOS_STEPS:,} iterations."
    )


@hot
def _lanczos_step(
    matrix: Symmetric, current: Floats, previous: Floats, norm: float, product: Floats
) -> tuple[float, float]:
    """Overwrite `previous` with the next basis vector. Returns the two new matrix entries."""
    apply(matrix, current, product)
    stationary = diagonal = squares = 0.0
    for i in range(len(current)):
        stationary += matrix.root[i] * current[i]
    for i in range(len(current)):
        # The term in √π moves the stationary eigenvalue of 1 − S from 0 to 1, out of the way.
        previous[i] = current[i] - product[i] + stationary * matrix.root[i] - norm * previous[i]
        diagonal += previous[i] * current[i]
    for i in range(len(current)):
        previous[i] -= diagonal * current[i]
        squares += previous[i] ** 2
    norm = math.sqrt(squares)
    scale = 1 / max(norm, _EXHAUSTED)
    for i in range(len(current)):
        previous[i] *= scale
    return diagonal, norm
