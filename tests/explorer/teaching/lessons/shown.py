"""What the page shows for a lesson's link, computed without the page."""

import math
from functools import cache

import numpy as np

import kernel
from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.visitor.scene import scene_for
from explorer.visitor.shared_crowd import crowd_size
from explorer.visitor.shared_work import SEED, STEPS
from kernel.chains.worm.loop_spins import SpinSampler
from kernel.graphs.critical import resolve_beta
from kernel.model import Model, load_model
from kernel.relaxation import Effort, find_slowest_mode, run_crowd
from kernel.runs.run import Run

PLAYED = 10**6  # steps of each chain, for a page that is left playing


@cache
def crowd_on(spec, beta):
    scene = scene_for(GraphChoice(spec))
    return run_crowd(load_model(scene.graph, beta), SEED, *crowd_size(scene), 0.0, Effort())


class Shown:
    """What the page shows for a link."""

    def __init__(self, parts):
        self.parts = parts
        self.graph = kernel.load_graph(parts["graph"])
        self.beta = resolve_beta(self.graph, parts["beta"])[0]
        self.x = math.tanh(self.beta)
        self.step = int(parts.get("step", PLAYED))
        self._recipe = parts["graph"], self.beta, int(parts.get("seed", Recipe.seed))

    def but(self, **changes):
        return Shown(self.parts | changes)

    def exact(self, **options):
        return kernel.exact(self.graph, self.beta, **options)

    def bounds(self):
        return kernel.bounds(self.graph, self.beta, Settings.epsilon, Settings.delta)

    def run(self):
        return run_to(*self._recipe, self.parts.get("fault"), self.step)

    def analysis(self):
        burn_in = self.parts.get("burn-in")
        return self.run().analyse(burn_in and int(burn_in))

    def result(self):
        return self.run().result(self.analysis())

    def g_by_distance(self):
        return self.run().g_by_distance(self.analysis())

    def tau(self, series):
        return self.result().autocorrelation[series].tau_int

    def t_rel(self):
        return find_slowest_mode(Model(self.graph, self.beta), SEED, STEPS).t_rel.value

    def crowd(self):
        return crowd_on(*self._recipe[:2])

    def t_mix(self):
        delta = float(self.parts.get("delta", Settings.delta))
        return self.crowd().times(delta)["t_mix_from_empty"].value

    def start(self):
        return run_to(*self._recipe, self.parts.get("fault"), 0).walk()

    def picture(self):
        """The first chain at the link's step, and the move that took it there."""
        walk = self.start()
        return walk, walk.advance(self.step, report=1)[0]

    def spin_samples(self, count):
        walk = self.start()
        walk.advance(100 * self.graph.m)
        sampler = SpinSampler(walk, Model(self.graph, self.beta), self._recipe[2])
        return np.array([sampler.advance(10**8).up for _ in range(count)])

    @property
    def side(self):
        return self.graph.lattice.sides[0]

    @property
    def size(self):
        return "×".join(map(str, self.graph.lattice.sides))


@cache
def run_to(graph, beta, seed, fault, step):
    run = Run(load_model(graph, beta), seed=seed, by_distance=True, fault=fault)
    run.advance(step)
    return run
