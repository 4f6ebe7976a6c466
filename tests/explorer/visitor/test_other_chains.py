"""A visitor's run and the Watch views, on chains that are not our own worm."""

import asyncio
import math
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import numpy as np
import pytest

import kernel
from explorer.browser.session import FAILED
from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.page.tabs import ALWAYS_SHOWN, TABS
from explorer.views.view import Context
from explorer.visitor.answers import ExactAnswers
from explorer.visitor.graph_store import GraphStore
from explorer.visitor.simulation import Simulation
from kernel.chains import SAMPLERS
from kernel.checking import TraceWriter
from kernel.debugger import CONDITIONS, TraceTimeline
from kernel.model import load_model
from kernel.runs import Run
from tests.oracles import SIGMAS

SPEC, BETA = "lollipop:4,3", 0.5


def finish(simulation):
    while simulation.hurrying:
        simulation.play(0.03, 40, True, budget=0.02)
    return simulation.snapshot(fresh=True)


def watch_tab(snapshot):
    """What the views put in each of the page's elements."""
    shown, page = defaultdict(dict), MagicMock()
    page.set = lambda name, **properties: shown[name].update(properties)

    async def draw():
        FAILED.set(print)
        driver, answers = MagicMock(recipe=snapshot.recipe), ExactAnswers(lambda: None)
        context = Context(
            page, Settings(), driver, MagicMock(), answers, MagicMock(), GraphStore(print)
        )
        for view in (*ALWAYS_SHOWN, *TABS["watch"].views):
            view(context).update(snapshot)
        return context.plots

    with ThreadPoolExecutor(1) as thread:  # the browser tests leave a loop running on this one
        return shown, thread.submit(asyncio.run, draw()).result()


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [name for name in SAMPLERS if name != "worm"])
def test_any_sampler_can_be_watched(algorithm):
    simulation = Simulation(Recipe(GraphChoice(SPEC), BETA, 3, algorithm=algorithm))
    for speed in (7, 900, math.inf):
        simulation.sample_spins(True, True, 0.002)
        simulation.play(0.3, speed, True, budget=0.002)
        simulation.step()
    simulation.replay(None, 30_000)
    finish(simulation)
    snapshot = simulation.snapshot(fresh=True, inspect=True)
    graph, picture = snapshot.scene.graph, snapshot.picture
    again = Run(load_model(graph, BETA), seed=3, algorithm=algorithm, pairs=[snapshot.pair])
    again.advance(picture.step)
    look, (shown, plots) = again.first_batch.look(), watch_tab(snapshot)

    drawn = plots["graph"].table()
    assert np.array_equal(
        drawn["occupied"], [0] * graph.m if look.occupied is None else look.occupied
    )
    if look.spins is not None:
        assert np.array_equal(drawn["colour_u"], look.spins[graph.edges[:, 0]])
        assert f"{look.spins.sum()} of {graph.n} spins up." in shown["summary"]["text"]
    assert shown["key-down"]["hidden"] == (look.spins is None)
    assert shown["key-end"]["hidden"] == (look.ends is None)
    chi = snapshot.statistics.chi.estimate
    assert abs(chi.value - kernel.exact(graph, BETA).chi) < SIGMAS * chi.stderr
    assert shown["chi-value"]["text"] == f"= {chi}"
    assert shown["series-closed"]["text"] == again.sampler.series[0]
    for of_the_worm in ("proven-t_rel", "observed-samples_chi"):
        assert shown[of_the_worm]["text"] == ""
    assert (snapshot.inspection, snapshot.spins, snapshot.statistics.closed) == (None, None, None)
    simulation.go_to(1)
    first = Run(load_model(graph, BETA), seed=3, algorithm=algorithm)
    first.advance(1)
    rewound, look = simulation.cursor.picture(), first.first_batch.look()
    assert (rewound.change.step, rewound.ends) == (1, look.ends)
    assert np.array_equal(rewound.spins, look.spins)
    with pytest.raises(kernel.InputError, match="for the paper's worm"):
        simulation.cursor.seek_breakpoint(CONDITIONS["closes"].make(graph, ""))


def playing(length, fault=None, spec=SPEC, beta=BETA):
    simulation = Simulation(Recipe(GraphChoice(spec), beta))
    graph = simulation.scene.graph
    pieces = TraceWriter(load_model(graph, beta), length, 5, fault).flips()
    steps, edges = map(np.concatenate, zip(*pieces, strict=True))
    simulation.play_trace(TraceTimeline(load_model(graph, beta), steps, edges), "t.csv")
    return simulation, steps, edges


@pytest.mark.parametrize(("fault", "beta"), [(None, 0.5), ("accepted-only", 0.5), (None, 0.05)])
def test_a_traces_estimates_are_plain_averages_over_its_steps(fault, beta):
    simulation, steps, edges = playing(300_000, fault, beta=beta)
    simulation.skip()
    finish(simulation)
    simulation.choose_pair((0, 1))  # at the end, so that the trace must be read again
    snapshot = finish(simulation)
    graph, result, x = snapshot.scene.graph, snapshot.statistics.result, math.tanh(beta)
    assert result.steps == snapshot.picture.step == steps[-1]

    flips = np.zeros((steps[-1], graph.m), int)
    flips[steps - 1, edges] = 1
    occupied = (flips.cumsum(axis=0) % 2)[result.burn_in :]
    odd = occupied @ (graph.edges[:, :, None] == np.arange(graph.n)).sum(axis=1) % 2
    closed, at_pair = ~odd.any(axis=1), odd[:, 0] & odd[:, 1]
    loops = occupied[closed].sum(axis=1).mean()
    assert result.chi.value == pytest.approx(1 / closed.mean())
    assert result.g[0, 1].value == pytest.approx(graph.n / 2 * at_pair.sum() / closed.sum())
    assert result.energy.value == pytest.approx(-(graph.m * x + (1 / x - x) * loops) / graph.n)
    rho = result.autocorrelation["closed"].rho[1]
    assert rho == pytest.approx(np.corrcoef(closed[1:], closed[:-1])[0, 1], abs=0.02)


@pytest.mark.parametrize("fault", [None, "no-degree-ratio"])
def test_a_trace_settles_on_the_exact_values_unless_it_is_faulty(fault):
    simulation, *_ = playing(10**6, fault, "star:5")
    simulation.choose_pair((1, 2))  # two leaves: the fault spares a leaf's g with the hub
    while not simulation.play(0.1, math.inf, True, budget=0.02):
        pass
    snapshot = simulation.snapshot(fresh=True)
    exact = kernel.exact("star:5", BETA, [snapshot.pair])
    found = snapshot.statistics
    for judged, truth in ((found.chi, exact.chi), (found.g, exact.g[snapshot.pair])):
        assert judged.settled
        assert (abs(judged.estimate.value - truth) < SIGMAS * judged.estimate.stderr) == (not fault)


def test_a_goal_ends_with_its_trace_and_our_own_run_has_waited():
    simulation = Simulation(Recipe(GraphChoice(SPEC), BETA))
    simulation.replay(70, 5000)
    before = finish(simulation)
    for flips in ([], [4, 9]):
        steps = np.array(flips, int)
        simulation.play_trace(
            TraceTimeline(load_model(before.scene.graph, BETA), steps, 0 * steps), "t.csv"
        )
        simulation.run_until(0.01)
        assert simulation.play(0.1, 40, True, budget=0.02)
        snapshot = simulation.snapshot(fresh=True, inspect=True)
        assert (snapshot.steps, snapshot.goal.failure) == (
            max([0, *flips]),
            "The trace ended first.",
        )
        assert watch_tab(snapshot)[0]["estimates-whose"]["text"] == "your trace"
    simulation.leave_trace()
    after = simulation.snapshot(fresh=True)
    assert (after.picture.step, after.statistics.chi) == (70, before.statistics.chi)
