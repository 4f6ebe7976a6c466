"""What a run reports of ρ(t) and τ_int, against a plain calculation on every one of its steps."""

import numpy as np
import pytest
from scipy.signal import fftconvolve

import kernel
from kernel.chains.protocol import PAIRS, SERIES, SERIES_COUNT, STEPS, Gauges, Samples
from kernel.graphs.pairs import chosen_pairs
from kernel.model import load_model
from kernel.runs.run import Run
from tests.oracles import assert_agrees

PROMISED_ERROR = 0.05  # of ρ from the probes; see docs/statistics.md


def whole_series(run, first):
    """[series, chain, step] from step `first`, by running the same chains again in full detail."""
    batch = run.sampler.batch(run.seed, range(run.chains))
    pairs, off = chosen_pairs(run.graph, []), np.zeros((run.chains, 0))
    gauges = Gauges(pairs.map, pairs.gaps, 0, pairs.ends, pairs.map, off, pairs.map, off[:1])
    detail = np.empty((run.chains, SERIES_COUNT, run.step))
    no_spikes = np.empty((0, run.chains, 2)), np.zeros(run.chains, np.int64)
    sums = np.zeros((run.chains, 1, PAIRS))
    batch.sample(run.step, 2**30, gauges, Samples(sums, detail, *no_spikes))
    return detail[..., first:].swapaxes(0, 1)


def plain_rho(series):
    centred, length = series - series.mean(), series.shape[1]
    sums = fftconvolve(centred, centred[:, ::-1], axes=1).sum(axis=0)[length - 1 :]
    covariance = sums / np.arange(length, 0, -1)
    return covariance / covariance[0]


def around(rho, lag):
    """Past lag 7, a point stands for the lags around it, as two bins of steps hold them."""
    width = 2 ** max(0, int(lag).bit_length() - 3)
    offsets = np.arange(1 - width, width)
    return rho[int(lag) + offsets] @ (width - np.abs(offsets)) / width**2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "spec", "beta", "steps"),
    [
        ("worm", "torus:32", 0.5, 3_000_017),  # closed steps are rare, and the edge count is slow
        ("worm", "barbell:5,2", 0.6, 1_000_003),
        ("worm", "petersen", 0.3, 50_001),  # probed throughout
        ("directed-worm", "petersen", 0.1, 1_000_001),
        ("directed-worm", "torus:48", "critical", 1_500_001),
        ("glauber", "torus:8", "critical", 1_000_000),
    ],
)
def test_rho_at_every_lag_and_tau_int_match_the_whole_series(algorithm, spec, beta, steps):
    run = Run(load_model(spec, beta), seed=1, chains=3, algorithm=algorithm)
    run.advance(steps)
    # A burn-in at the edge of the correlator's blocks makes both calculations use the same steps.
    first = 2 ** (steps.bit_length() - 2)
    result = run.result(run.analyse(burn_in=first * run.chains))
    every = zip(whole_series(run, first), result.autocorrelation.items(), strict=True)
    for series, (name, found) in every:
        rho = plain_rho(series)
        assert list(found.lags[:8]) == list(range(8))
        assert found.rho.max() <= 1 + 1e-9
        # Every step counts at the longer lags. The two then differ only at the ends of the series.
        allowed = np.where(found.lags < 4096, 2 * PROMISED_ERROR, 4 * found.lags / series.shape[1])
        assert np.all(np.abs(found.rho - [around(rho, lag) for lag in found.lags]) < allowed + 1e-3)
        if (spec, name) == ("torus:32", "distance"):  # its error is still above its value
            assert found.tau_int.value is None
            continue
        width = found.window / 7.5
        taper = np.clip(8 - np.arange(8 * width) / width, 0, 1)
        assert_agrees(found.tau_int, rho[: len(taper)] @ taper - 0.5)


def test_a_drifting_series_has_no_tau_int_and_no_curve():
    result = kernel.estimate("torus:64", 0.6, steps=2.4e6, seed=1)
    for series in result.autocorrelation.values():
        assert (series.tau_int, series.effective_samples) == (kernel.Estimate(), None)
    assert not len(result.autocorrelation["edges"].lags)
    assert "not known yet" in str(result)


@pytest.mark.parametrize("steps", [1e5, 1e6, 1e7, 1e8])
def test_on_a_large_torus_rho_is_never_impossible(steps):
    """A closed worm opens with chance x/2, which fixes ρ(1) at any stage of the run."""
    result = kernel.estimate("torus:128", 0.44, steps=steps, seed=1)
    curves = [each.rho for each in result.autocorrelation.values() if each.rho is not None]
    assert np.all(np.abs(np.concatenate(curves)) <= 1 + 1e-9)
    taus = [each.tau_int.value for each in result.autocorrelation.values()]
    assert all(tau > 10 for tau in taus if tau is not None)
    if steps >= 1e7:  # before that, the worm may not have closed since the burn-in
        closed = result.autocorrelation["closed"]
        assert len(closed.lags) > 30
        [rho] = closed.rho[closed.lags == 1]
        assert abs(rho - (1 - np.tanh(0.44) / 2)) < 2 * PROMISED_ERROR


def test_the_directed_worms_tau_int_does_not_depend_on_the_length_of_the_run():
    """Every step flips an edge, so the edge count has the parity of the step."""
    short, *longer = (
        kernel.estimate("petersen", 0.1, steps=steps, seed=1, algorithm="directed-worm")
        for steps in (3e5, 1e6, 1e7)
    )
    for result in longer:
        assert result.reliable
        for name, series in result.autocorrelation.items():
            probed_throughout = short.autocorrelation[name].tau_int
            assert_agrees(series.tau_int, probed_throughout.value, probed_throughout.stderr)


@pytest.mark.parametrize("algorithm", ["worm", "directed-worm"])
def test_every_step_counts_in_a_series_wherever_the_run_stops(algorithm):
    """A few steps left out of a large, steady edge count would swamp its variance."""
    run = Run(load_model("torus:32", 0.6), seed=1, chains=1, algorithm=algorithm)
    run.advance(2**19 + 2**14)
    before = run.recorders[0].totals.filled(run.step).sum(axis=(0, 1))
    run.advance(run.step + 32)
    added = run.recorders[0].totals.filled(run.step).sum(axis=(0, 1)) - before
    edges = run.recorders[0].batch.look().occupied.sum()
    assert abs(added[SERIES + 1] / added[STEPS] - edges) <= 33
