"""Somebody's generator function, run for a visitor in a process of its own."""

import time
from urllib.parse import parse_qsl, urlsplit

import networkx as nx
import numpy as np
import psutil
import pytest

import explorer
from explorer.choices.settings import YOURS, GraphChoice, Recipe, Settings
from explorer.exports import report
from explorer.exports.film import film
from explorer.serving.own_chains import OFFERED, last_saved, offer
from explorer.serving.process_pool import ProcessPool
from explorer.visitor.links import graph_parts, on_arrival, read_link, write_link
from explorer.visitor.simulation import Simulation
from kernel import exact, load_graph
from kernel.debugger import CONDITIONS, Feed, FeedLane
from kernel.model import Model, load_model
from kernel.programs import ChainError, Runner
from kernel.runs import Race
from tests.oracles import SIGMAS
from tests.own_chains import COUNTER, HANGS, METROPOLIS, WORM, failing


@pytest.fixture(autouse=True)
def _nothing_on_offer(monkeypatch):
    monkeypatch.setattr(OFFERED, "by_name", {})
    monkeypatch.setattr(OFFERED, "to_all", None)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "mine.py").write_text(text, encoding="utf-8")
        return tmp_path / "mine.py"

    return save


@pytest.fixture
def running(saved):
    started = []

    def start(text, spec="torus:4", beta=0.35):
        recipe = Recipe(GraphChoice(spec), beta, algorithm=YOURS, chain=offer(saved(text)))
        started.append(Simulation(recipe))
        return started[-1]

    yield start
    for simulation in started:
        simulation.close()


def wait_until(done, work=lambda: None):
    deadline = time.monotonic() + 120
    while not done():
        assert time.monotonic() < deadline
        work()
        time.sleep(0.005)


def play_until(simulation, done, seconds=0.0):
    def frame():
        simulation.collect()
        simulation.play(seconds, 1, ahead=True, budget=0.05)

    wait_until(done, frame)
    return simulation.snapshot(fresh=True)


def hurried_to(simulation, step):
    simulation.replay(step, step)
    return play_until(simulation, lambda: not simulation.hurrying)


def status(simulation):
    return simulation.snapshot(fresh=False).chain_status


def number_shown(simulation):
    spins = simulation.snapshot(fresh=True).picture.spins
    return int(spins @ 2 ** np.arange(len(spins)))


@pytest.mark.parametrize(
    ("text", "spec", "steps"),
    [
        (METROPOLIS, "lollipop:4,3", 20_000),
        (WORM, "lollipop:4,3", 100_000),
        (WORM, "torus:4", 200_000),
    ],
    ids=["spins", "edges", "pooled pairs"],
)
def test_a_correct_chain_settles_on_the_exact_values(running, text, spec, steps):
    snapshot = hurried_to(running(text, spec), steps)
    truth = exact(spec, 0.35, pairs=[snapshot.pair])
    found = snapshot.statistics.judged
    values = truth.chi, truth.energy, truth.g[snapshot.pair]
    for name, value in zip(("chi", "energy", "g"), values, strict=True):
        estimate = found[name].estimate
        assert found[name].settled
        assert estimate.stderr < 0.03 * max(1, abs(value))
        assert estimate.value == pytest.approx(value, abs=SIGMAS * estimate.stderr)
    graph, neighbours = snapshot.scene.graph, snapshot.statistics.g_by_distance[1]
    mean = -truth.energy * graph.n / graph.m
    assert neighbours.value == pytest.approx(mean, abs=SIGMAS * neighbours.stderr)
    assert snapshot.bounds is None
    assert "mine.py" in snapshot.origin.title
    assert (
        report.command(snapshot, None) == f"worm check mine.py --graph {spec} --beta 0.35 --seed 1"
    )


def test_its_autocorrelation_is_that_of_its_own_steps(running):
    """It draws afresh with chance 1/5, so ρ(t) = 0.8^t and τ_int = 4.5."""
    text = (
        "import random\ndef chain(graph, beta):\n    spins = [1] * len(graph)\n    while True:\n"
        "        if random.random() < 0.2:\n"
        "            spins = random.choices((1, -1), k=len(graph))\n        yield spins\n"
    )
    tau = hurried_to(running(text), 200_000).statistics.result.tau_int
    assert tau.stderr < 0.4
    assert tau.value == pytest.approx(4.5, abs=SIGMAS * tau.stderr)


def test_step_k_is_its_kth_state_and_can_be_rewound_to_and_filmed(running):
    simulation = running(COUNTER)
    hurried_to(simulation, 9000)
    for step in (4097, 1, 8192, 7):
        simulation.go_to(step)
        assert number_shown(simulation) == simulation.cursor.step == step
    simulation.step()
    told = simulation.snapshot(fresh=True).picture.change.told
    assert told.words == "Spin 3 flips up, 3 spins flip down"
    assert film(simulation, 2).captions[1] == ("2 of 16 spins up.", "Spin 0 flips up.")


def test_rewinding_stops_at_the_oldest_state_that_is_kept(running, monkeypatch):
    monkeypatch.setattr("explorer.visitor.simulation.Feed", lambda *model: Feed(*model, 100))
    simulation = running(COUNTER)
    snapshot = play_until(simulation, lambda: simulation.run.step > 20_000, seconds=0.03)
    earliest, _ = snapshot.reach
    assert 4096 < earliest <= snapshot.picture.step
    simulation.go_to(0)
    assert number_shown(simulation) == simulation.cursor.step == earliest


@pytest.mark.parametrize("way", ["breakpoint", "link"])
def test_a_step_that_is_no_longer_kept_is_said_to_be_gone(running, monkeypatch, way):
    monkeypatch.setattr("explorer.visitor.simulation.Feed", lambda *model: Feed(*model, 100))
    simulation = running(COUNTER)
    hurried_to(simulation, 20_000)
    for step in (0, 5):
        if way == "link":
            simulation.replay(step, simulation.run.step + 10)
        else:
            goal = CONDITIONS["step"].make(simulation.scene.graph, str(step))
            simulation.cursor.seek_breakpoint(goal)
        snapshot = play_until(simulation, lambda: not simulation.hurrying)
        shown = number_shown(simulation)
        assert 4096 < shown == snapshot.picture.step
        gone = f"Step {step} is no longer kept, so it went to step {shown:,}."
        assert snapshot.search.outcome == gone


def test_a_replay_that_the_tape_has_left_behind_leaps_to_what_is_kept(running, monkeypatch):
    monkeypatch.setattr("explorer.visitor.simulation.Feed", lambda *model: Feed(*model, 100))
    simulation = running(COUNTER)
    hurried_to(simulation, 5)
    looking, stepping = simulation.cursor.replay.twin(), simulation.cursor.replay.twin()
    hurried_to(simulation, 20_000)
    stepping.advance(1, report=1)
    for replay in (looking, stepping):
        assert 4096 < replay.look().spins @ 2 ** np.arange(16) == replay.step


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("1 / 0", "mine.py, line 4, in chain: ZeroDivisionError"),
        ("import os; os._exit(3)", "ended abruptly"),
        ("return", ""),
    ],
)
def test_the_states_before_its_end_stay_and_a_hurry_past_them_ends(running, statement, words):
    snapshot = hurried_to(running(failing(statement, after=16)), 1000)
    assert snapshot.chain_status.ended
    assert words in snapshot.chain_status.failure
    assert bool(words) == bool(snapshot.chain_status.failure)
    assert snapshot.picture.step == snapshot.steps == 16


def test_a_state_that_is_no_worms_ends_the_run_and_is_shown(running):
    text = "def chain(graph, beta):\n    yield [(0, 1)]\n    while True: yield [(0, 1), (2, 3)]\n"
    snapshot = hurried_to(running(text), 10)
    assert "state number 2 has 4 odd vertices" in snapshot.chain_status.failure
    assert snapshot.picture.ends == (0, 1, 2, 3)


def test_a_loop_that_never_yields_holds_up_no_frame_and_is_stopped_at_its_line(running):
    simulation = running(HANGS)
    play_until(simulation, lambda: status(simulation).states and status(simulation).silence > 0.5)
    assert simulation.expecting
    simulation.stop_own_chain()
    snapshot = play_until(simulation, lambda: status(simulation).ended)
    assert snapshot.chain_status.failure.startswith("mine.py, line 3, in chain: it was stopped")
    assert not simulation.expecting


def test_a_process_is_refused_until_there_is_memory_for_it(saved):
    pool, program = ProcessPool(memory=150 << 20), offer(saved(COUNTER)).program
    with pool.enter(program, lambda: True):
        time.sleep(0.8)  # launches are spaced out, too
        assert pool.enter(program, lambda: True) is None
    pool.enter(program, lambda: True).close()


@pytest.mark.parametrize(
    ("limits", "text", "words"),
    [
        ({"absence": 0.1}, HANGS, "no connection"),
        ({"memory": 200 << 20}, failing("kept = b'x' * 250_000_000\n    while True: pass"), "MB"),
    ],
    ids=["absent", "greedy"],
)
def test_a_process_is_ended_if_its_visitor_is_gone_or_it_takes_the_memory(
    saved, limits, text, words
):
    runner = ProcessPool(**limits).enter(offer(saved(text)).program, lambda: "memory" in limits)
    process = psutil.Process(runner.pid)
    runner.start(load_model("path:3", 0.3), 1)
    with pytest.raises(ChainError, match=words):
        wait_until(lambda: False, lambda: runner.take(1))
    wait_until(lambda: not process.is_running())


@pytest.mark.parametrize("text", [WORM, HANGS, failing("1 / 0")], ids=["runs", "hangs", "raises"])
def test_it_races_by_its_own_seconds_and_holds_nobody_up(saved, text):
    graph = load_graph("torus:4")
    feed = Feed(Model(graph, 0.35), 1)
    race = Race(Model(graph, 0.35), 1, ["worm"], {YOURS: FeedLane(feed, YOURS)})
    with Runner(saved(text)) as runner:
        feed.connect(runner)
        wait_until(
            lambda: feed.tape.end and race.standings()[0].seconds >= 0.3,
            lambda: race.advance(0.1, 0.3),
        )
        if text == WORM:
            wait_until(lambda: race.seconds >= 0.3, lambda: race.advance(0.1, 0.3))
        ours, theirs = race.standings()
    assert ours.chi.settled
    assert theirs.seconds == runner.seconds
    if text == WORM:
        value, stderr = theirs.chi.estimate.value, theirs.chi.estimate.stderr
        assert value == pytest.approx(exact(graph, 0.35).chi, abs=SIGMAS * stderr)


def test_a_save_is_noticed_in_the_file_and_in_what_it_imports_and_nowhere_else(saved):
    path = saved("import math, moves\ndef broken(:")
    path.with_name("moves.py").write_text("from lattice import near")
    seen = [last_saved(str(path))]
    for name in ("notes.py", "lattice.py", "mine.py"):
        path.with_name(name).write_text("import mine")
        seen.append(last_saved(str(path)))
    assert seen[0] == seen[1] != seen[2] != seen[3]
    path.unlink()
    assert last_saved(str(path)) is None


def opened(query):
    return read_link(on_arrival(dict(parse_qsl(query))))


def test_its_server_opens_on_it_unless_a_link_has_another_sampler_in_mind(saved):
    chain = offer(saved(COUNTER), to_all=True)
    for query in ("", "graph=petersen&beta=0.3", "algorithm=your-chain&chain=mine.py&link=1"):
        assert (opened(query).recipe.algorithm, opened(query).recipe.chain) == (YOURS, chain)
    for query in ("graph=petersen&link=1", "fault=pinned-end", "lesson=1-loops", "step=5"):
        assert (opened(query).recipe.algorithm, opened(query).recipe.chain) == ("worm", chain)


def test_a_link_to_it_says_what_it_was_on_a_server_without_it(running):
    snapshot = hurried_to(running(COUNTER, "petersen"), 20)
    query = write_link(graph_parts(snapshot), snapshot, Settings())[1]
    assert (opened(query).recipe, opened(query).step) == (snapshot.recipe, 20)
    OFFERED.by_name.clear()
    link = opened(query)
    assert link.recipe == Recipe(GraphChoice("petersen"), 0.35)
    assert link.step is None
    assert len(link.problems) == 1
    assert "own chain, 'mine.py', which this server does not run" in link.problems[0]


def test_no_link_can_name_a_file_to_run(saved, tmp_path, monkeypatch):
    path = saved(COUNTER)
    monkeypatch.chdir(tmp_path)
    for name in (path, "mine.py", "mine.py:chain", ""):
        link = read_link({"algorithm": YOURS, "chain": str(name)})
        assert (link.recipe.algorithm, link.recipe.chain) == ("worm", None)


def test_a_notebooks_function_runs_only_for_its_own_link(monkeypatch):
    monkeypatch.setattr("explorer.notebook._port", lambda: 1)
    down = 2

    def mine(graph, beta):
        while True:
            yield {v: -1 if v == down else 1 for v in graph}

    link = opened(urlsplit(explorer.show(nx.path_graph(4), 0.3, chain=mine).url).query)
    simulation = Simulation(link.recipe)
    snapshot = hurried_to(simulation, 3)
    simulation.close()
    assert snapshot.picture.spins.tolist() == [True, True, False, True]
    assert snapshot.origin.estimates == "your chain, mine"
    assert opened("").recipe.chain is opened("algorithm=your-chain&chain=mine").recipe.chain is None


def test_serve_refuses_a_file_that_it_cannot_read(worm, tmp_path):
    finished = worm("serve --chain", tmp_path / "missing.py")
    assert finished.status == 2
    assert "Cannot read" in finished.err


def test_a_breakpoint_waits_for_states_that_have_not_come_yet(running):
    simulation = running(COUNTER)
    hurried_to(simulation, 1)
    for name, text, step in (("flip", "", 2), ("step", "30000", 30_000)):
        simulation.cursor.seek_breakpoint(CONDITIONS[name].make(simulation.scene.graph, text))
        snapshot = play_until(simulation, lambda: not simulation.hurrying)
        assert (snapshot.picture.step, snapshot.search.outcome) == (step, f"Met at step {step:,}.")
