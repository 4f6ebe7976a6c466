"""Every number in a shipped lesson is computed here, and so are its claims in words.

A step's check yields the phrases that hold its numbers, built from computed values. Each must be
in the step's text, and once they are struck out no number may remain.
"""

import math
import re
from functools import cache

import networkx as nx
import numpy as np
import pytest

import kernel
from explorer.asset_folder import ASSETS
from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.teaching.lessons import find_lessons
from explorer.visitor.scene import scene_for
from explorer.visitor.shared_crowd import crowd_size
from explorer.visitor.shared_work import SEED, STEPS
from kernel.chains.worm.loop_spins import SpinSampler
from kernel.chains.worm.walk import Kind
from kernel.debugger import SpinExplainer, first_chain
from kernel.debugger.explain import Explainer
from kernel.graphs.critical import resolve_beta
from kernel.relaxation import Effort, find_slowest_mode, run_crowd
from kernel.runs.analysis import SETTLED
from kernel.runs.naive import naive_chi
from kernel.runs.run import Run
from tests.oracles import assert_agrees, odd_vertices, sum_over_spins, to_networkx

LESSONS, _ = find_lessons([ASSETS / "lessons"])
SMALL = "zero one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
NUMBER_WORD = re.compile(
    rf"\b({'|'.join(SMALL)}|\w+teen|(twen|thir|for|fif|six|seven|eigh|nine)ty|dozen|hundred"
    r"|thousand|[mb]illion|half|halve|third|quarter|fifth|tenth|twice|doubl(e|ing)|triple)"
    r"(s|d|fold)?\b",
    re.IGNORECASE,
)
PLAYED = 10**6  # steps of each chain, for a page that is left playing
CHECKS = {}


def checks(lesson, number):
    return lambda check: CHECKS.setdefault((lesson, number), check)


def unchecked_numbers(text, phrases):
    for phrase in phrases:
        whole = rf"(?<![\w.]){re.escape(phrase)}(?!\w|[.,]\d)"
        text, found = re.subn(whole, " ", text, count=1)
        assert found, f"The lesson should say {phrase!r}."
    return [w for w in text.split() if NUMBER_WORD.search(w) or any(map(str.isnumeric, w))]


@pytest.mark.parametrize(
    ("name", "number"),
    [(name, i + 1) for name, lesson in LESSONS.items() for i in range(len(lesson.steps))],
)
def test_every_number_in_a_step_is_computed(name, number):
    lesson, step = LESSONS[name], LESSONS[name].steps[number - 1]
    heading = (lesson.title, lesson.summary) if number == 1 else ()
    text = "\n".join((*heading, step.title, step.watch, step.predict, step.answer))
    check = CHECKS.get((name, number), lambda page, show: ())
    assert unchecked_numbers(text, check(Shown(step.page), Shown(step.show))) == []


def test_every_check_has_its_step():
    assert all(number <= len(LESSONS[name].steps) for name, number in CHECKS)


@pytest.mark.parametrize("extra", ["7", "about 30", "10⁴", "½", "Twice", "a thousandfold"])
def test_a_number_added_to_a_lesson_is_caught(extra):
    assert unchecked_numbers(f"It is about 30. {extra}", ["about 30"])


@pytest.mark.parametrize("changed", ["31", "130", "30.5", "0.30", "30,000"])
def test_a_number_changed_in_a_lesson_is_caught(changed):
    with pytest.raises(AssertionError, match="should say"):
        unchecked_numbers(f"It is {changed}.", ["30"])


@cache
def crowd_on(spec, beta):
    scene = scene_for(GraphChoice(spec))
    return run_crowd(scene.graph, beta, SEED, *crowd_size(scene), 0.0, Effort())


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
        return find_slowest_mode(self.graph, self.beta, SEED, STEPS).t_rel.value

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
        sampler = SpinSampler(walk, self.beta, self._recipe[2])
        return np.array([sampler.advance(10**8).up for _ in range(count)])

    @property
    def side(self):
        return self.graph.lattice.sides[0]

    @property
    def size(self):
        return "×".join(map(str, self.graph.lattice.sides))


@cache
def run_to(graph, beta, seed, fault, step):
    run = Run(kernel.load_graph(graph), beta, seed=seed, by_distance=True, fault=fault)
    run.advance(step)
    return run


def about(quoted, *estimates):
    """A round number for noisy values: within their errors, and within a tenth."""
    for estimate in estimates:
        assert_agrees(estimate, quoted, truth_error=0.002 * quoted)
        assert estimate.value == pytest.approx(quoted, rel=0.1)
    return f"{quoted:,}"


def loops(walk):
    drawn = nx.Graph(walk.graph.edges[walk.occupied].tolist())
    parts = map(drawn.subgraph, nx.connected_components(drawn))
    return [len(part) for part in parts if all(degree == 2 for _, degree in part.degree)]


def doubled(page, show):
    assert (show.side, show.beta) == (2 * page.side, page.beta)
    return "double the side"


def magnetisation_squared(beta):
    """Yang's closed form, for the infinite square lattice."""
    return (1 - math.sinh(2 * beta) ** -4) ** (1 / 4)


def overconfidence(result):
    return result.chi.stderr / naive_chi(result).stderr


def between(value):
    return f"some {math.floor(value)} or {math.ceil(value)} times"


def flips_from(shown, count=1):
    """A sampler on spins, from the link's step on: each step's change, and its numbers."""
    run = shown.but(step=0).run()
    chain, explainer = first_chain(run), SpinExplainer.of(run)
    chain.advance(shown.step - 1)
    for _ in range(count):
        chain.advance(1, report=1)
        yield chain.change, explainer.flip(chain.look().spins, chain.change)


def balance(shown):
    walk, move = shown.picture()
    assert move.kind is Kind.SHIFT
    return Explainer(shown.graph, shown.beta, walk.worms.rule).balance(move)


@checks("1-loops", 1)
def dots_come_in_pairs(page, show):
    walk, _ = show.picture()
    assert page.step == 0
    yield f"the {SMALL[len(odd_vertices(show.graph, walk.occupied))]} ends"
    edge_sets = np.random.default_rng(0).random((200, page.graph.m)) < 0.05
    assert all(len(odd_vertices(page.graph, edges)) % 2 == 0 for edges in edge_sets)
    yield "exactly one orange dot"
    for _ in range(300):
        walk.advance(1)
        assert len(odd_vertices(show.graph, walk.occupied)) in (0, 2)
    yield "just one pair"


@checks("1-loops", 2)
def a_loop_is_cut_loose(page, show):
    (before, bite), (after, leaving) = page.picture(), show.picture()
    assert bite.accepted
    assert bite.adds
    yield f"{SMALL[(page.graph.edges[before.occupied] == bite.v).sum()]} occupied edges meet"
    assert (leaving.u, leaving.adds) == (bite.v, False)
    assert np.flatnonzero(before.occupied != after.occupied).tolist() == [leaving.edge]
    assert loops(before) == []
    (length,) = loops(after)
    yield f"A loop of {SMALL[length]} edges"


@checks("1-loops", 3)
def closing_leaves_loops(page, show):
    (before, _), (after, move) = page.picture(), show.picture()
    assert show.step == page.step + 1
    assert {move.u, move.v} == set(before.ends)
    assert (move.adds, after.ends) == (False, None)
    yield f"{SMALL[len(loops(after))]} loops stay"


@checks("1-loops", 4)
def half_of_the_edges_are_occupied_in_the_cold(page, show):
    yield f"$x = {page.x:.2f}$"
    yield rf"$\beta = {show.beta:g}$"
    m, n, x = show.graph.m, show.graph.n, show.x
    yield f"the {m} edges"
    occupied = (-show.exact().energy * n - m * x) / (1 / x - x)
    assert occupied == pytest.approx(m / 2, rel=0.01)
    yield f"about half: some {m // 2}"
    yield f"$x$ nears {x:.0f}"


@checks("1-loops", 5)
def cold_spins_are_all_alike(page, show):
    assert show.parts["spins"] == "1"
    assert set(show.spin_samples(20).mean(axis=1)) == {0, 1}
    return ()


@checks("2-susceptibility", 1)
def two_spins(page, show):
    n, chi = page.graph.n, sum_over_spins(page.graph, page.beta).chi
    yield f"{SMALL[n].title()} spins"
    yield rf"\tanh\beta = {page.x:.4g}$"
    yield "open state has weight 2"
    yield f"weights are {n} and {2 * page.x:.4g}"
    assert n / (n + 2 * page.x) == pytest.approx(2 / 3)
    yield "closed 2/3 of the time"
    assert chi == pytest.approx(1 + page.x) == pytest.approx(3 / 2)
    yield r"$\chi = \langle(\sigma_u+\sigma_v)^2\rangle/n$, which is $1 + x = 3/2$"
    assert_agrees(show.result().chi, chi)
    yield "one over the time spent closed"


@checks("2-susceptibility", 2)
def correlation_on_a_chain(page, show):
    g = sum_over_spins(page.graph, page.beta).g
    near, far = ((int(shown.parts["u"]), int(shown.parts["v"])) for shown in (page, show))
    lengths = dict(nx.shortest_path_length(to_networkx(page.graph)))
    assert lengths[near[0]][near[1]] == 1
    yield f"$g = {g[near]:.4g}$"
    apart = lengths[far[0]][far[1]]
    yield f"{SMALL[apart]} edges from"
    assert g[far] == pytest.approx(page.x**apart)
    yield f"$g = x^{apart} = {g[far]:.4g}$"
    time_at_pair_over_closed = 2 * page.x**apart / page.graph.n
    assert g[far] == pytest.approx(page.graph.n / 2 * time_at_pair_over_closed)
    yield "$n/2$ times"


@checks("2-susceptibility", 3)
def the_sum_over_pairs(page, show):
    small = page.but(graph="torus:3")
    g = sum_over_spins(small.graph, small.beta).g
    assert g.sum() / len(g) == pytest.approx(small.exact().chi)
    diagonal = f"{g.trace() / len(g):g}"
    yield f"$u = v$ give {diagonal}"
    yield rf"$\chi = {diagonal} +"
    chi = page.exact().chi
    assert_agrees(show.result().chi, chi)
    yield rf"$\chi = {chi:.1f}$"
    yield f"Just {1 / chi:.1%}"


@checks("2-susceptibility", 4)
def the_hot_limit(page, show):
    chi = show.exact().chi
    yield rf"$\beta = {show.beta:g}$"
    assert show.but(beta="1e-9").exact().chi == pytest.approx(1)
    yield from ("fall to zero", "can pass 100%")
    yield from (f"it is {chi:.2f}", f"closed {1 / chi:.0%}")


@checks("2-susceptibility", 5)
def the_cold_limit(page, show):
    chi, n = show.exact().chi, show.graph.n
    yield from (f"{n} spins", rf"$\beta = {show.beta:g}$", f"over {n} vertices")
    yield from (f"closed {1 / chi:.1%} of the time, or 1/{chi:.0f}", rf"$\chi = {chi:.4g} = n$")


@checks("3-critical-point", 1)
def hot_chi_ignores_the_size(page, show):
    yield from (page.size, rf"$\beta = {page.beta:g}$", doubled(page, show))
    yield f"{SMALL[show.graph.n // page.graph.n]} times as many"
    yield f"near {about(7.25, page.result().chi)}"
    yield f"still near {about(7.25, show.result().chi)}"
    assert show.g_by_distance()[6].value < 0.05


@checks("3-critical-point", 2)
def cold_chi_follows_the_size(page, show):
    yield from (page.size, rf"$\beta = {page.beta:g}$", doubled(page, show))
    for shown in (page, show):
        chi = int(round(shown.graph.n * magnetisation_squared(shown.beta), -1))
        yield f"about {about(chi, shown.result().chi)}"
    yield f"grows {SMALL[round(show.result().chi.value / page.result().chi.value)]} times"


@checks("3-critical-point", 3)
def g_levels_off_past_the_critical_point(page, show):
    critical = page.but(beta="critical").beta
    assert page.beta < critical < show.beta
    yield from (rf"$\beta = {beta:.4g}$" for beta in (page.beta, critical, show.beta))
    assert page.g_by_distance()[16].value < 0.01
    yield "16 edges away"
    plateau = magnetisation_squared(show.beta)
    for g in show.g_by_distance()[8:]:
        assert_agrees(g, plateau)
    yield f"near {plateau:.2f}"


@checks("3-critical-point", 4)
def critical_chi_grows_as_a_power(page, show):
    def growth(**changes):
        return show.but(**changes).result().chi.value / page.but(**changes).result().chi.value

    doubled(page, show)
    yield "Doubling the side"
    yield f"by {growth(beta='0.3'):.0f} when hot, and by {growth(beta='0.6'):.0f} when cold"
    yield page.size
    yield from (f"about {about(140, page.result().chi)}", f"about {about(470, show.result().chi)}")
    assert growth() == pytest.approx(2 ** (7 / 4), rel=0.07)
    yield f"$2^{{7/4}} = {2 ** (7 / 4):.2f}$"
    for family in ("triangular", "honeycomb"):
        small, large = (page.but(graph=f"{family}:{side}", step="4000000") for side in (8, 16))
        factor = large.result().chi.value / small.result().chi.value
        assert factor == pytest.approx(2 ** (7 / 4), rel=0.1)


@checks("3-critical-point", 5)
def a_finite_critical_magnet_looks_ordered(page, show):
    yield f"{show.graph.n:,} spins"
    up = show.spin_samples(150).mean(axis=1)
    assert np.median(np.maximum(up, 1 - up)) > 0.8
    yield "Over 80%"
    power = (7 / 4 - 2) / 2
    yield rf"$\text{{side}}^{{-1/{-1 / power:g}}}$"
    yield f"To halve it, the side must be {0.5 ** (1 / power):g} times"


@checks("4-error-bars", 1)
def the_naive_band_is_too_narrow(page, show):
    long = show.but(step="20000000")
    result = long.result()
    memory = math.sqrt(2 * long.tau("closed").value)
    assert overconfidence(result) == pytest.approx(memory, rel=0.15)
    yield from (r"$1/\sqrt{N}$", r"$\sqrt{2\tau_\text{int}}$")
    yield between(overconfidence(result))
    yield f"about {about(11, long.tau('closed'))} steps"


@checks("4-error-bars", 2)
def the_naive_band_usually_misses(page, show):
    chi, runs = page.exact().chi, 100
    shown = naive_chi(show.result())  # its seed is chosen as an example of a miss
    assert not shown.low < kernel.exact(show.graph, show.beta).chi < shown.high
    results = [
        kernel.estimate(page.graph, page.beta, steps=8 * page.step, seed=seed, threads=1)
        for seed in range(runs)
    ]
    honest = np.mean([r.chi.low <= chi <= r.chi.high for r in results])
    naive = np.mean([band.low <= chi <= band.high for band in map(naive_chi, results)])
    confidence = page.result().confidence
    for share, expected in ((honest, confidence), (naive, 1 / 3)):
        assert abs(share - expected) < 3 * math.sqrt(expected * (1 - expected) / runs)
    factor = np.mean([overconfidence(r) for r in results])
    assert math.erf(1.96 / factor / math.sqrt(2)) == pytest.approx(1 / 3, abs=0.03)
    yield from (f"in {confidence:.0%} of runs", "about a third", f"about {confidence:.0%}")


@checks("4-error-bars", 3)
def a_longer_run_is_no_cure(page, show):
    longer, before, after = show.step // page.step, page.result(), show.result()
    yield f"{longer} times as long"
    assert before.chi.stderr / after.chi.stderr == pytest.approx(math.sqrt(longer), rel=0.25)
    assert overconfidence(before) == pytest.approx(overconfidence(after), rel=0.25)
    yield from (f"about {math.sqrt(longer):g} times", between(overconfidence(after)))


@checks("4-error-bars", 4)
def the_edge_count_is_slow(page, show):
    result = show.result()
    assert show.tau("closed").value < 20
    assert show.tau("edges").low > 3000
    yield from ("under 20 steps", "over 3,000 steps")
    per_step = result.autocorrelation["edges"].effective_samples / (result.steps - result.burn_in)
    assert per_step == pytest.approx(1 / (2 * show.tau("edges").value))
    assert 100 < 10**6 * per_step < 200
    yield from ("A million steps", "Fewer than 200", r"$2\tau_\text{int}$")


@checks("4-error-bars", 5)
def the_cold_start_is_far_too_low(page, show):
    yield f"{page.result().steps:,} steps"
    for seed in "12345":
        early = page.but(seed=seed).result()
        assert early.burn_in == 0
        assert early.verdict == "still warming up"
        assert early.chi.value < 100
        assert early.chi.value + 20 * early.chi.stderr < show.result().chi.low
    yield "under 100"
    assert show.analysis().chi.verdict == SETTLED
    yield f"about {about(1600, show.result().chi)}"


@checks("5-proven-and-observed", 1)
def the_bound_and_the_truth(page, show):
    size, found, bound = page.graph.size, page.exact(spectrum=True), page.bounds().t_rel
    assert bound == 4 * size.max_degree * size.m * size.n**4
    yield r"$4\Delta m n^4$"
    yield from (f"$n = {size.n}$", f"$m = {size.m}$", rf"$\Delta = {size.max_degree}$")
    yield from (f"{bound:,} steps", f"{found.states} states", f"{found.t_rel:.0f} steps")
    yield f"some {round(bound / found.t_rel, -3):,.0f} times"


@checks("5-proven-and-observed", 2)
def the_slack_in_each_rung(page, show):
    found = page.exact(spectrum=True, congestion=True)
    counted = 4 * found.longest_path * found.phi
    upper, lower = page.bounds().t_rel / counted, counted / found.t_rel
    assert upper > lower
    yield from (f"factor of {upper:.0f}", f"{counted:,.0f} steps", f"{lower:.0f} times")


@checks("5-proven-and-observed", 3)
def the_gap_widens_with_size(page, show):
    with pytest.raises(kernel.TooLargeError):
        page.exact(spectrum=True)
    small, large = page.t_rel(), show.t_rel()
    yield from (f"about {round(small, -2):.0f} steps", doubled(page, show))
    yield f"about {large / small:.0f} times"
    yield f"the bound {show.bounds().t_rel // page.bounds().t_rel:,} times"


@checks("5-proven-and-observed", 4)
def the_cold_does_not_slow_the_worm(page, show):
    warm, cold = (shown.exact(spectrum=True).t_rel for shown in (page, show))
    assert cold < warm
    assert page.bounds().t_rel == show.bounds().t_rel
    yield from (f"{warm:.0f} steps", rf"$\beta = {show.beta:g}$", f"to {cold:.0f}")


@checks("5-proven-and-observed", 5)
def the_scheme_is_far_better_than_promised(page, show):
    found, bounds = show.exact(spectrum=True), show.bounds()
    yield from (f"within {Settings.epsilon:.0%}", f"at least {1 - Settings.delta:.0%}")
    yield f"{SMALL[show.graph.n]} spins"
    yield f"{(bounds.burn_in_chi + bounds.samples_chi) / 1e6:.0f} million steps"
    error = math.sqrt(2 * found.tau_int * (found.chi - 1) / bounds.samples_chi)
    scheme = kernel.fpras(show.graph, show.beta, Settings.epsilon, Settings.delta, seed=Recipe.seed)
    assert scheme.value == pytest.approx(found.chi, rel=4 * error)
    yield from (f"Typically {error:.2%}, where {Settings.epsilon:.0%}", f"exact {found.chi:.5g}")


@checks("6-planted-bug", 1)
def a_torus_hides_the_bug(page, show):
    chi = page.exact().chi
    assert show.result().chi == show.but(fault=None).result().chi
    assert_agrees(show.result().chi, chi)
    yield rf"$\chi = {chi:.1f}$"


@checks("6-planted-bug", 2)
def only_the_star_shows_the_bug(page, show):
    for graph in ("torus:6", "cycle:8", "complete:5"):
        other = page.but(graph=graph)
        assert_agrees(other.result().chi, other.exact().chi)
    yield from (f"near {show.result().chi.value:.1f}", f"truth is {show.exact().chi:.2f}")


@checks("6-planted-bug", 3)
def the_checks_miss_the_bug(page, show):
    result = show.result()
    assert result.verdict == SETTLED
    assert result.chi.high + 100 * result.chi.stderr < show.exact().chi
    (r_hat,) = {f"{series.r_hat:.2f}" for series in result.autocorrelation.values()}
    yield from (f"is {float(r_hat):g} when they do", f"R-hat is {r_hat}")


@checks("6-planted-bug", 4)
def balance_fails_between_unequal_degrees(page, show):
    even, uneven = balance(page), balance(show)
    assert even.holds
    (degree,) = set(even.degrees)
    yield f"both have {degree} neighbours"
    yield "with {} neighbours to a vertex with {}".format(*uneven.degrees)
    yield f"forward is {uneven.forward:.3g} and the flow back is {uneven.reverse_flow:.3g}"
    assert uneven.reverse_flow == pytest.approx(2 * uneven.forward)
    yield "exactly twice"
    walk, _ = show.picture()
    explainer = Explainer(show.graph, show.beta, walk.worms.rule)
    for move in walk.advance(300, report=300):
        if move.kind is not Kind.HOLD:
            found = explainer.balance(move)
            assert found.holds != (move.kind is Kind.SHIFT and len(set(found.degrees)) == 2)


@checks("6-planted-bug", 5)
def the_degree_ratio_mends_it(page, show):
    _, move = page.picture()
    assert move.adds
    assert move.chance == pytest.approx(page.x)
    degrees = page.but(graph="torus:4").graph.degrees
    yield f"always {degrees.max() / degrees.min():g}"
    assert "fault" not in show.parts
    assert_agrees(show.result().chi, show.exact().chi)
    yield f"gives {show.exact().chi:.2f}"


@checks("7-mixing-time", 1)
def the_crowd_is_still_far(page, show):
    step, curve = int(show.parts["crowd-step"]), show.crowd().curve
    assert step == 2 * show.graph.m
    assert show.crowd().chains >= 2000
    yield from ("thousands", f"{step} steps, twice")
    yield f"about {round(np.interp(step, curve.steps, curve.distance), 1):.0%}"


@checks("7-mixing-time", 2)
def the_distance_falls_through_delta(page, show):
    assert page.t_mix() <= int(page.parts["crowd-step"])
    yield f"about {round(page.t_mix(), -2):,}"


@checks("7-mixing-time", 3)
def each_halving_costs_the_same(page, show):
    assert float(show.parts["delta"]) == Settings.delta / 2
    assert show.t_mix() <= int(show.parts["crowd-step"])
    gain = show.t_mix() - page.t_mix()
    assert gain == pytest.approx(page.t_rel() * math.log(2), rel=0.25)
    yield from (rf"$\delta = {Settings.delta}$", "halve", "double")
    yield f"about {round(gain, -2)} steps"


@checks("7-mixing-time", 4)
def the_summary_hides_little(page, show):
    yield f"{show.exact(spectrum=True).t_mix_from_empty} steps"
    yield f"about {round(show.t_mix(), -1)}"


@checks("7-mixing-time", 5)
def the_floor_and_the_ceiling_grow(page, show):
    yield from (f"about {round(page.t_mix(), -2)} steps", doubled(page, show))
    yield f"About {show.t_mix() / page.t_mix():.0f} times"
    yield f"$10^{{{math.floor(math.log10(show.bounds().t_mix_from_empty))}}}$"


@checks("8-debugging-spins", 1)
def the_chain_samples_half_of_beta(page, show):
    yield from (page.size, rf"$\beta = {page.beta}$", rf"$\chi = {page.exact().chi:.2f}$")
    hotter = page.but(beta=page.beta / 2)
    assert show.result().verdict == SETTLED
    assert_agrees(show.result().chi, hotter.exact().chi)
    yield from (f"near {hotter.exact().chi:.1f}", rf"$\beta = {hotter.beta}$", "just half")


@checks("8-debugging-spins", 2)
def one_flip_shows_the_missing_two(page, show):
    ((_, even),), ((_, uneven),) = flips_from(page), flips_from(show)
    assert show.step == page.step + 1
    assert (even.holds, even.cost, uneven.holds) == (True, 0, False)
    yield f"breaks {even.alike} bonds and mends {even.unlike}"
    yield f"breaks {uneven.alike} bonds and mends {uneven.unlike}"
    yield from (f"costs {uneven.cost},", f"takes {uneven.assumed_cost:g}")
    yield f"The {uneven.cost // (uneven.alike - uneven.unlike)} is missing"


@checks("8-debugging-spins", 3)
def balance_fails_at_the_rim(page, show):
    ((inner, good),), ((outer, bad),) = flips_from(page), flips_from(show)
    assert (good.holds, bad.holds, show.step) == (True, False, page.step + 1)
    yield from (f"spin {inner.told.vertex}", f"spin {outer.told.vertex}")
    yield re.search(r"\d neighbours", outer.told.words)[0]
    yield f"has {page.graph.degrees[outer.told.vertex]}"
    failing = {change.told.vertex for change, flip in flips_from(page, 400) if not flip.holds}
    assert all({0, page.side - 1} & set(divmod(vertex, page.side)) for vertex in failing)
    yield f"the {len(failing)} spins"


@checks("8-debugging-spins", 4)
def right_moves_are_averaged_wrongly(page, show):
    assert all(flip.holds for _, flip in flips_from(page, 400))
    yield f"near {about(4.9, show.result().chi)}, not {show.exact().chi:.2f}"
    assert show.analysis().averaged_share == pytest.approx(1 / 3, abs=0.02)
    yield "a third"


@checks("8-debugging-spins", 5)
def wolffs_bond_chance_lacks_its_two(page, show):
    broken = SpinExplainer.of(page.but(step=0).run())
    mended = SpinExplainer(show.graph, show.beta, show.parts["algorithm"], show.parts.get("fault"))
    assert broken.bond_chance == pytest.approx(1 - math.exp(-page.beta))
    assert mended.bond_chance == pytest.approx(1 - math.exp(-2 * show.beta))
    yield from (f"chance {broken.bond_chance:.3g}", rf"$\beta = {page.beta}$", "missing 2")
    yield from (rf"$1 - e^{{-2\beta}} = {mended.bond_chance:.3g}$", r"$1 - e^{-\beta}$")
