"""Run a crowd from the empty set until it looks like equilibrium, or its steps run out."""

import math
from dataclasses import dataclass

import numpy as np

from kernel.chains.worm.rule import CHUNK, worm_rule
from kernel.errors import TooLargeError
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers
from kernel.machine.memory import available_memory, shortage
from kernel.model.ising import Model
from kernel.relaxation.crowd import Group, bytes_per_chain, group_sizes
from kernel.relaxation.distance import Curve, distance_between
from kernel.relaxation.effort import SLICE_STEPS, Effort
from kernel.relaxation.equilibrium import find_equilibrium
from kernel.relaxation.summary import CLOSED, GROUPS, OPEN_OR_CLOSED, Bins, Places, kinds_of_ends
from kernel.stats.intervals import Estimate
from kernel.text.names import CROWD_MEMORY

FEWEST_CHAINS, MOST_CHAINS = 2 * GROUPS, 2**20
_TABLE_BYTES, _RESERVE = 30, 100 * 10**6  # for each vertex and edge; for the compiler and threads
_USUAL_CHAINS = 256, 8192
_FEW_EDGES, _CHAINS_ON_FEW_EDGES = 64, 32768  # there, one step more is a tenth of the answer
_USUAL_EDGES = 2**24  # of all the chains together
_REFERENCE_SAMPLES = 2  # for each chain of the crowd
_TIMES_PER_DOUBLING = 32
# The burn-ins are the mixing times to smaller distances.
SHARES_OF_DELTA = {"t_mix_from_empty": 1, "burn_in_chi": 1 / 2, "burn_in_g": 1 / 4}


@dataclass(frozen=True, eq=False)
class ColdStart:
    """`shares` is [time, kind, bin] at the curve's steps, and `equilibrium` its goal.

    If the equilibrium did not settle, the curve proves nothing. Then `drift` does: no law is
    nearer to π than half its distance from a later one.
    """

    seed: int
    chains: int
    bins: Bins
    shares: Floats
    equilibrium: Floats
    curve: Curve
    drift: Curve | None

    def times(self, delta: float) -> dict[str, Estimate]:
        """Estimates of lower bounds, under the names of the proven upper bounds."""
        reach = self.drift.floor if self.drift else self.curve.crossing
        return {name: reach(share * delta) for name, share in SHARES_OF_DELTA.items()}

    def loose_times(self, delta: float) -> list[str]:
        """The names of the times that may be far below the chain's own."""
        return [
            name for name, part in SHARES_OF_DELTA.items() if self.curve.is_flat_at(part * delta)
        ]

    def is_too_small_for(self, delta: float) -> bool:
        """Whether it would take more chains to time that distance, and not more steps."""
        curve = self.curve
        return curve.lost_in_noise or curve.has_crossed(delta)

    @property
    def surplus(self) -> Floats:
        """By [time, bin], the share beyond the equilibrium's. Its sum is the distance and noise."""
        surplus: Floats = np.maximum(self.shares - self.equilibrium, 0).sum(axis=1)
        return surplus


def usual_chains(graph: Graph, delta: float = 1.0, memory: int = CROWD_MEMORY) -> int:
    """Thousands where they are cheap, and more if it takes more to tell δ/4 from nothing."""
    fewest, most = _USUAL_CHAINS
    most = _CHAINS_ON_FEW_EDGES if graph.m <= _FEW_EDGES else most
    by_size = min(max(_USUAL_EDGES // graph.m, fewest), most)
    by_delta = min(256 / max(delta, 1e-3) ** 2, _USUAL_EDGES * 16 / bytes_per_chain(graph.m))
    wanted = min(max(by_size, by_delta), memory / bytes_per_chain(graph.m), MOST_CHAINS)
    return max(1 << int(math.log2(max(wanted, 1))), FEWEST_CHAINS)


def crowd_bytes(graph: Graph, chains: int) -> int:
    """Return the most memory that a crowd takes, with its tables."""
    states = chains * bytes_per_chain(graph.m)
    return states + _TABLE_BYTES * (graph.n + graph.m) + min(states, _RESERVE)


def check_memory(graph: Graph, chains: int, memory: int = CROWD_MEMORY) -> None:
    """Refuse a crowd that is over the limit of `memory`, or that would not fit just now."""
    each, available = bytes_per_chain(graph.m), available_memory()
    # The advice leaves a margin, so that it still holds when it is taken.
    room = 0.95 * available - crowd_bytes(graph, 0)
    fit = int(min(memory, max(room / 2, room - _RESERVE))) // each
    crowd = f"A crowd of {chains:,} chains on {graph.m:,} edges"
    advice = f"Lower --chains to {fit:,}." if fit >= FEWEST_CHAINS else "The graph is too large."
    if chains * each > memory:
        taken = math.ceil(chains * each / 2**20)
        raise TooLargeError(
            f"{crowd} takes {taken:,} MiB; the limit is {memory >> 20:,} MiB. {advice}"
        )
    if (needed := crowd_bytes(graph, chains)) > available:
        raise shortage(needed, available, crowd, advice)


def cold_start(
    model: Model, seed: int, chains: int, budget: int, goal: float, effort: Effort
) -> ColdStart:
    """Go on until the distance is below `goal` or lost in noise, or for `budget` steps in all."""
    graph = model.graph
    # More kinds mean more noise, so they take a large crowd on few edges.
    jointly = graph.m <= _FEW_EDGES and chains >= _USUAL_CHAINS[1] and not graph.is_regular
    kinds = kinds_of_ends(graph) if jointly else OPEN_OR_CLOSED
    places = Places.on(graph, wanted=not (jointly or graph.lattice))  # a lattice has no bottleneck
    bins, weights, settled, by_place = find_equilibrium(
        model, seed, _REFERENCE_SAMPLES * chains, budget, effort, places, kinds
    )
    rule, sizes = worm_rule(model), group_sizes(chains)
    groups = [
        Group(rule, bins, seed, number, size, places, kinds) for number, size in enumerate(sizes)
    ]
    times = _times_up_to(budget // chains)
    start = np.zeros((GROUPS, 1, *weights.shape[1:]), np.int32)
    start[:, 0, CLOSED, 0] = sizes
    counts: list[Integers] = [start]
    curve = Curve(times[:1], *distance_between(start, weights))

    step, stride = 0, max(SLICE_STEPS // chains // CHUNK, 1) * CHUNK
    for check in _checks(times):
        while step < check and not effort.stopped:
            until = min(check, step + stride)
            passed = times[(step < times) & (times <= until)]
            advanced = effort.share(Group.advance, groups, until, passed)
            found, placed = map(np.array, zip(*advanced, strict=True))
            if len(passed):
                counts.append(found)
                latest = Curve(passed, *distance_between(found, weights))
                if places.number:
                    latest = latest.or_above(Curve(passed, *distance_between(placed, by_place)))
                curve = _joined(curve, latest)
            end = max(check, min(_forecast(curve, goal), int(times[-1])))
            effort.spend((until - step) * chains, int(end - until) * chains)
            step = until
        if effort.stopped or curve.has_crossed(goal) or curve.lost_in_noise:
            break

    shares = np.concatenate([each.sum(axis=0) for each in counts]) / chains
    drift = None if settled else _drift(curve.steps, counts)
    return ColdStart(seed, chains, bins, shares, weights.sum(axis=0) / weights.sum(), curve, drift)


def _times_up_to(last: int) -> Integers:
    """Every step at first, and then with gaps that double as the steps do."""
    times = [0]
    while times[-1] < last:
        gap = 1 << max(0, (times[-1] // _TIMES_PER_DOUBLING).bit_length() - 1)
        times.append(min(times[-1] + gap, last))
    return np.array(times, np.int64)


def _checks(times: Integers) -> list[int]:
    """The steps at which a run may end. Within one chunk they are few, as each cut has its cost."""
    quarters = times[:: _TIMES_PER_DOUBLING // 4].tolist()
    due = (t for t in quarters if t >= 2 * CHUNK or t in (CHUNK // 16, CHUNK // 4, CHUNK))
    return sorted({*due, int(times[-1])})


def _joined(early: Curve, late: Curve) -> Curve:
    return Curve(*(np.append(vars(early)[name], values) for name, values in vars(late).items()))


def _forecast(curve: Curve, goal: float) -> float:
    """The step at which the run will end, if the distance goes on falling as it has of late."""
    step, target = int(curve.steps[-1]), max(goal / 2, curve.resolution / 4, 1e-9)
    before = int(curve.steps.searchsorted(0.75 * step))
    then, now = (max(float(curve.distance[place]), target) for place in (before, -1))
    if now >= then:
        return step if now == target else math.inf
    return step + (step - int(curve.steps[before])) * math.log(now / target) / math.log(then / now)


def _drift(steps: Integers, counts: list[Integers]) -> Curve:
    latest = counts[-1][:, -1].astype(float)
    parts = [distance_between(each, latest) for each in counts]
    distance, stderr = (np.concatenate(column) / 2 for column in zip(*parts, strict=True))
    return Curve(steps, distance, stderr)
