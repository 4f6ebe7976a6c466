import math

import numpy as np
import pytest

import kernel
from kernel.runs.naive import naive_chi
from kernel.runs.verdict import SETTLED
from tests.explorer.teaching.lessons.harness import about, checks


def overconfidence(result):
    return result.chi.stderr / naive_chi(result).stderr


def between(value):
    return f"some {math.floor(value)} or {math.ceil(value)} times"


@checks("4-error-bars", 1)
def test_the_naive_band_is_too_narrow(page, show):
    long = show.but(step="20000000")
    result = long.result()
    memory = math.sqrt(2 * long.tau("closed").value)
    assert overconfidence(result) == pytest.approx(memory, rel=0.15)
    yield from (r"$1/\sqrt{N}$", r"$\sqrt{2\tau_\text{int}}$")
    yield between(overconfidence(result))
    yield f"about {about(11, long.tau('closed'))} steps"


@checks("4-error-bars", 2)
def test_the_naive_band_usually_misses(page, show):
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
def test_a_longer_run_is_no_cure(page, show):
    longer, before, after = show.step // page.step, page.result(), show.result()
    yield f"{longer} times as long"
    assert before.chi.stderr / after.chi.stderr == pytest.approx(math.sqrt(longer), rel=0.25)
    assert overconfidence(before) == pytest.approx(overconfidence(after), rel=0.25)
    yield from (f"about {math.sqrt(longer):g} times", between(overconfidence(after)))


@checks("4-error-bars", 4)
def test_the_edge_count_is_slow(page, show):
    result = show.result()
    assert show.tau("closed").value < 20
    assert show.tau("edges").low > 3000
    yield from ("under 20 steps", "over 3,000 steps")
    per_step = result.autocorrelation["edges"].effective_samples / (result.steps - result.burn_in)
    assert per_step == pytest.approx(1 / (2 * show.tau("edges").value))
    assert 100 < 10**6 * per_step < 200
    yield from ("A million steps", "Fewer than 200", r"$2\tau_\text{int}$")


@checks("4-error-bars", 5)
def test_the_cold_start_is_far_too_low(page, show):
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
