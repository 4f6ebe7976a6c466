"""mcising, the fastest other Python package that we know. It needs the ``benchmarks`` extra.

It gets every advantage: its warm-up and its statistics are free, it has the best of its samplers
and intervals, and its time is scaled to the very error that was wanted.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from mcising import _core

from kernel.machine import Floats

_BATCHES = 100
_WARM_UP = {"wolff": 3000, "swendsen_wang": 100, "metropolis": 1000}


class Setting(NamedTuple):
    algorithm: str
    interval: int  # clusters or sweeps between measurements


def chi(_energies: Floats, magnetisations: Floats) -> float:
    return float(np.mean(magnetisations**2))


def specific_heat(energies: Floats, _magnetisations: Floats) -> float:
    return float(np.var(energies))


def seconds_to(
    error: float,
    quantity: Callable[[Floats, Floats], float],
    lattice: tuple[int, str],
    temperature: float,
    setting: Setting,
    seconds: float,
    seed: int,
) -> float:
    """To that relative error, from a run of about that long and a jackknife over its batches."""
    (side, kind), (algorithm, interval) = lattice, setting
    simulation = _core.IsingSimulation(side, 1.0, 0.0, 0.0, 0.0, seed, algorithm, kind)
    measure = partial(simulation.production_sweeps, temperature=temperature, store_configs=False)
    measure(_WARM_UP[algorithm], interval if interval > 20 else 1)
    pieces, began = [], time.process_time()
    while time.process_time() - began < seconds:
        pieces.append(measure(2 * _BATCHES, interval))
    elapsed = time.process_time() - began
    series = [np.concatenate([p[key] for p in pieces]) for key in ("energies", "magnetizations")]
    batch = np.arange(len(series[0])) * _BATCHES // len(series[0])
    but_one = [quantity(*(each[batch != left] for each in series)) for left in range(_BATCHES)]
    return float(elapsed * (_BATCHES - 1) * np.var(but_one) / (error * quantity(*series)) ** 2)
