"""The total-variation distance from π of a chain that starts in state 0."""

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import hot
from kernel.theory.reversible import Symmetric, apply, leap, power_weights

_RESOLVED = 1e-10  # rounding is not far below this
_MAX_SINGLE_STEPS = 2**18
# In entries of the matrix read, about a nanosecond each.
_STEPPING_WORK = 1e9
_LEAPING_WORK = 1e10
_LEAP_GROWTH = 1.4
_LEAP_UNTIL = 0.01


class MixingCurve:
    """`distance` at `times`: every step at first and then, on a slow chain, in growing leaps."""

    def __init__(self, matrix: Symmetric) -> None:
        # A vector stands for (p − π)/√π. Summing the rest of π keeps the digits of 1 − π(0).
        vector = -matrix.root
        vector[0] = (matrix.root[1:] ** 2).sum() / matrix.root[0]
        stepped = np.empty(min(_MAX_SINGLE_STEPS, int(_STEPPING_WORK / len(matrix.values))))
        last = _step(matrix, vector, np.empty_like(vector), stepped)
        times, distance = list(range(last + 1)), stepped[: last + 1].tolist()
        self._matrix, self._vectors = matrix, {last: vector}
        products = _LEAPING_WORK / len(matrix.values)
        while distance[-1] > _LEAP_UNTIL:
            steps = int(times[-1] * (_LEAP_GROWTH - 1))
            if (products := products - len(power_weights(steps))) < 0:
                break
            times.append(times[-1] + steps)
            self._vectors[times[-1]] = vector = leap(matrix, vector, steps)
            distance.append(_distance(matrix, vector))
        self.times: Integers = np.array(times)
        self.distance: Floats = np.array(distance)
        self._found: dict[float, int] = {}

    def first_within(self, delta: float) -> int | None:
        """The first step at a distance of at most δ, or None if the curve ends before it."""
        if self.distance[-1] > delta:
            return None
        place = int((self.distance <= delta).argmax())
        if place == 0 or self.times[place] == self.times[place - 1] + 1:
            return int(self.times[place])
        if delta not in self._found:
            self._found[delta] = self._search_leap(place, delta)
        return self._found[delta]

    def _search_leap(self, place: int, delta: float) -> int:
        """The distance never rises, and its logarithm is nearly straight: interpolate on that."""
        early, late = self.times[place - 1 : place + 1].tolist()
        far, near = self.distance[place - 1 : place + 1].tolist()
        vector = self._vectors[early]
        while late - early > 1:
            share = np.log(far / delta) / np.log(far / near)
            # Aim short: a leap that falls short is kept, and makes the next one cheap.
            steps = min(max(1, int(0.97 * share * (late - early))), late - early - 1)
            ahead = leap(self._matrix, vector, steps)
            if (distance := _distance(self._matrix, ahead)) > delta:
                early, far, vector = early + steps, distance, ahead
            else:
                late, near = early + steps, distance
        return int(late)


@hot
def _distance(matrix: Symmetric, vector: Floats) -> float:
    total = 0.0
    for i in range(len(vector)):
        total += matrix.root[i] * abs(vector[i])
    return total / 2


@hot
def _step(matrix: Symmetric, vector: Floats, product: Floats, distance: Floats) -> int:
    """Move `vector` on until it has mixed or `distance` is full. Returns the last step."""
    t, distance[0] = 0, _distance(matrix, vector)
    while t + 1 < len(distance) and distance[t] > _RESOLVED * distance[0]:
        apply(matrix, vector, product)
        for i in range(len(vector)):
            vector[i] = product[i]
        t += 1
        distance[t] = _distance(matrix, vector)
    return t
