"""Choose the combination of features whose autocorrelation falls most slowly.

Products are written with `einsum`, since BLAS's threads spin when the cores are busy.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from kernel.machine.arrays import Floats, Integers
from kernel.relaxation.features import Features

_NO_VARIANCE = 1e-11  # as a share of the mean square: constants, and features that others determine
_RIVALS = 0.6  # down to this share of the top eigenvalue, a combination may be slower in the end
_MOST_RIVALS = 6
_CHANCE_LEAD = 10  # over the root of the looks: nearly two standard errors of a ratio of lifetimes
_CHANCE_CORRELATION = 5  # over the root of the looks: three or four standard errors


class Moments(NamedTuple):
    mean: Floats  # [feature]
    products: Floats  # [lags apart (0, 1 or 2), feature, feature]: their means
    looks: float

    @classmethod
    def of_both(cls, one: "Moments", other: "Moments") -> "Moments":
        """They have equally many looks."""
        return cls((one.mean + other.mean) / 2, (one.products + other.products) / 2, 2 * one.looks)

    def covariances(self, about: Floats) -> Floats:
        """C(0), C(t) and C(2t), centred on `about`. A reversible chain's are symmetric."""
        cross = np.outer(self.mean, about)
        shift = np.outer(about, about) - cross - cross.T
        return (self.products + self.products.swapaxes(1, 2)) / 2 + shift


class Choice(NamedTuple):
    combination: Floats  # by feature; all 0 if nothing varied
    mean: float
    lifetime: float  # in lags, as its pooling did on chains that had no say in the choice
    plainest: Floats  # one that is as slow to within noise, and has no pattern that noise made


def choose(one: Moments, other: Moments, poolings: Sequence[Integers]) -> Choice:
    """The slowest combination, in the pooling whose choice on each half does best on the other.

    With many features and few looks, the top eigenvector is mostly noise. The other half shows it.
    """
    whole = Moments.of_both(one, other)
    first, second = one.covariances(whole.mean), other.covariances(whole.mean)
    squares = np.diagonal(whole.products[0])

    def held_out(pooling: Integers) -> float:
        there = _autocorrelation(_slowest(first, pooling, squares), second)
        back = _autocorrelation(_slowest(second, pooling, squares), first)
        return _lifetime((there + back) / 2)

    lifetimes = np.array([held_out(pooling) for pooling in poolings])
    # The totals alone can be nearly as slow as the mode, and yet not show where it lies.
    as_good = lifetimes[1:] * (1.01 + _CHANCE_LEAD / math.sqrt(whole.looks)) >= lifetimes[1:].max()
    best, plainest = (
        _slowest((first + second) / 2, poolings[int(place)], squares)
        for place in (lifetimes.argmax(), 1 + as_good.argmax())
    )
    return Choice(best, float(best @ whole.mean), float(lifetimes.max()), plainest)


def correlations(features: Features, seen: Moments, combination: Floats) -> tuple[Floats, Floats]:
    """The combination's, with "an end is at v" and with "e is occupied", averaged over each group.

    Unlike its coefficients, they are unique. A group that is within noise of the mean of all the
    vertices, or edges, gets that mean. The sign is free, and makes the greatest positive.
    """
    now = seen.covariances(seen.mean)[0]
    shared = np.einsum("ij,j", now, combination)
    members = np.maximum(features.members, 1)
    chance = seen.mean / members
    spread = members * np.sqrt(np.abs(chance * (1 - chance)))
    spread[spread == 0] = np.inf
    weights = shared / spread / math.sqrt(combination @ shared)
    noise = _CHANCE_CORRELATION * np.sqrt(np.abs(np.diagonal(now)) / seen.looks) / spread
    vertices, edges = (
        np.where(abs(weights[of] - weights[of].mean()) < noise[of], weights[of].mean(), weights[of])
        for of in features
    )
    sign = np.sign(max(vertices.min(), vertices.max(), edges.min(), edges.max(), key=abs))
    return sign * vertices, sign * edges


def _slowest(covariances: Floats, pooling: Integers, squares: Floats) -> Floats:
    """Solve C(t)·a = μ·C(0)·a; and among its top few solutions, C(2t)·a = μ·C(t)·a.

    The second finds a slow mode that the features fit less well than they do a quicker one.
    """
    sizes = np.sqrt(np.bincount(pooling, squares) * np.bincount(pooling))
    basis = np.eye(len(sizes))[pooling] / np.where(sizes > 0, sizes, 1)
    pooled = _within(covariances, basis)
    if not np.diagonal(pooled[0]).max() > _NO_VARIANCE:
        return np.zeros(len(pooling))
    _, order, rank, _ = linalg.lapack.dpstrf(pooled[0], tol=_NO_VARIANCE)
    free = order[:rank] - 1
    now, near, far = pooled[:, free[:, None], free]
    heights, slow = linalg.eigh(near, now, subset_by_index=(max(0, rank - _MOST_RIVALS), rank - 1))
    combination = slow[:, -1]
    if heights[-1] > 0:
        rivals = heights >= _RIVALS * heights[-1]
        slow = slow[:, rivals] / np.sqrt(heights[rivals])
        combination = slow @ np.linalg.eigh(_within(far, slow))[1][:, -1]
    by_feature: Floats = np.einsum("ip,p->i", basis[:, free], combination)
    return by_feature


def _within(matrices: Floats, basis: Floats) -> Floats:
    product: Floats = np.einsum("ip,...iq->...pq", basis, np.einsum("...j,jq", matrices, basis))
    return product


def _autocorrelation(combination: Floats, covariances: Floats) -> Floats:
    found: Floats = _within(covariances, combination[:, None]).ravel()
    return found / found[0] if found[0] > 0 else np.zeros(3)


def _lifetime(rho: Floats) -> float:
    """From ρ(2t)/ρ(t); or from ρ(t) alone where that is mostly noise, or they do not fall."""
    decay = rho[2] / rho[1] if rho[1] > 0.3 and 0 < rho[2] < rho[1] else rho[1]
    if decay <= 0:
        return 0.0
    return -1 / math.log(decay) if decay < 1 else math.inf
