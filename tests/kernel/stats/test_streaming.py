import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.signal import lfilter

from kernel.stats.autocorrelation import decays
from kernel.stats.blocks import Blocks
from kernel.stats.convergence import first_crossing, r_hat, seen_often
from kernel.stats.correlator import (
    CHANGE,
    COUNT,
    LAGS,
    PRODUCT,
    Correlator,
    SpikeCorrelator,
    lagged_shape,
)
from kernel.stats.covariance import BIN_LEVEL, PROBED_LEVELS, WHOLE_LEVELS, Lagged
from kernel.stats.intervals import Estimate, batches, ratio
from tests.oracles import SIGMAS


@given(st.integers(0, 100), st.lists(st.integers(1, 90), min_size=1, max_size=8))
def test_blocks_hold_the_sums_of_their_steps_however_they_arrive(origin, lengths):
    blocks, step = Blocks(8, (1, 1), origin), origin
    for length in lengths:
        blocks.reserve(step + length)
        blocks.add(step, 1, np.arange(step, step + length, 1.0).reshape(1, -1, 1), np.arange(1))
        step += length
    starts = blocks.starts(step)
    assert len(starts) <= 8
    expected = np.add.reduceat(np.arange(origin, step), starts - origin)
    assert np.array_equal(blocks.filled(step).ravel(), expected)


@given(st.lists(st.integers(0, 300), max_size=5))
def test_the_correlator_matches_products_taken_directly(cuts):
    values = np.random.default_rng(0).integers(0, 9, 300).astype(float)
    correlator, products = Correlator(1, 1, 5), np.zeros(lagged_shape(1, 5))
    for piece in np.split(values, sorted(cuts)):
        correlator.feed(piece[None, None], products)
    for level in range(5):
        bins = values[: 300 >> level << level].reshape(-1, 2**level).sum(axis=1)
        for lag in range(LAGS):
            assert products[0, level, lag, PRODUCT] == bins[lag:] @ bins[: len(bins) - lag]
            assert products[0, level, lag, COUNT] == len(bins) - lag
            changes = bins[lag:] - bins[:-lag] if lag else bins[1::2] - bins[:-1:2]
            assert products[0, level, lag, CHANGE] == changes @ changes


@given(st.dictionaries(st.integers(128, 383), st.integers(1, 9), max_size=40), st.integers(0, 40))
def test_spikes_give_the_same_changes_as_the_whole_series(spikes, cut):
    values, listed = np.zeros(512), np.array(sorted(spikes.items()), float).reshape(-1, 1, 2)
    values[list(spikes)] = list(spikes.values())
    dense, sparse = np.zeros((2, *lagged_shape(1, 5)))
    Correlator(1, 1, 5).feed(values[None, None], dense)
    correlator = SpikeCorrelator(1, 5)
    for part in (listed[:cut], listed[cut:]):
        correlator.feed(part, np.array([len(part)]), 256, sparse[0])
    assert np.array_equal(sparse[..., CHANGE], dense[..., CHANGE])
    assert np.array_equal(sparse[..., 0, COUNT], dense[..., 0, COUNT])


def autoregressive(random, memory, length):
    """Unit variance, and ρ(t) = memoryᵗ."""
    noise = random.normal(size=length) * np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], noise, zi=[memory * random.normal()])[0]


def decay_of(values):
    fine, coarse = Correlator(1, 1, PROBED_LEVELS), Correlator(1, 1, WHOLE_LEVELS)
    shapes = (1, 3), lagged_shape(1, PROBED_LEVELS), lagged_shape(1, WHOLE_LEVELS)
    sums = Lagged(*(np.zeros((8, *shape)) for shape in shapes))
    for piece, moments, probed, whole in zip(np.split(values, 8), *sums, strict=True):
        moments[0] = len(piece), piece.sum(), piece @ piece
        fine.feed(piece[None, None], probed)
        coarse.feed(piece.reshape(1, 1, -1, 2**BIN_LEVEL).sum(axis=-1), whole)
    return decays(sums)[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "modes", [[(1, 0.0)], [(1, 0.9)], [(0.99, 0.5), (0.01, 0.999)]], ids=["white", "one", "tail"]
)
def test_tau_int_of_a_known_process(modes):
    """The faint tail holds 87% of τ_int, and the usual automatic window stops before it."""
    random = np.random.default_rng(1)
    values = 3 + sum(np.sqrt(share) * autoregressive(random, a, 2**24) for share, a in modes)
    truth = sum(share * (1 + a) / (1 - a) / 2 for share, a in modes)
    decay = decay_of(values)
    assert abs(decay.tau - truth) < SIGMAS * decay.stderr < truth / 2
    exact_rho = sum(share * a**decay.lags for share, a in modes)
    assert np.abs(decay.rho - exact_rho).max() < 0.01  # binning blurs an exponential by under this


def test_a_constant_series_has_no_autocorrelation():
    assert decay_of(np.full(2**13, 3.0)) is None


def test_a_series_no_longer_than_its_memory_is_not_measured():
    random = np.random.default_rng(4)
    for values in (np.arange(2.0**15), *random.normal(size=(100, 2**15)).cumsum(axis=1)):
        decay = decay_of(values)
        assert not decay.measured
        assert not len(decay.lags)


def test_a_ratios_error_allows_for_the_covariance_of_its_counts():
    random = np.random.default_rng(2)
    bottom = random.gamma(2, 50, (4000, 64))
    top = 3 * bottom + random.normal(0, 10, bottom.shape)
    found = [ratio(a, b, 0.95) for a, b in zip(top, bottom, strict=True)]
    covered = np.mean([each.low < 3 < each.high for each in found])
    assert abs(covered - 0.95) < SIGMAS * np.sqrt(0.95 * 0.05 / 4000)


def test_a_ratio_with_nothing_to_go_on_has_no_band():
    assert ratio(np.ones(8), np.zeros(8), 0.95) == Estimate()
    assert ratio(np.zeros(8), np.ones(8), 0.95) == Estimate(0.0)


def test_batches_lose_nothing_and_are_as_long_as_asked():
    merged = batches(np.ones((103, 4, 1)), shortest=20)
    assert (merged.sum(), merged.min()) == (412, 20)


def test_a_drifting_series_crosses_late_and_a_settled_one_early():
    time = np.arange(100.0)[:, None]
    assert first_crossing(time, np.ones(100)) > 70
    assert first_crossing(np.minimum(time, 9), np.ones(100)) == 10


def test_r_hat_tells_chains_that_agree_from_chains_that_do_not():
    values = np.random.default_rng(3).normal(size=(1000, 4))
    apart = values + np.arange(4)
    assert r_hat(values, values**2, np.ones_like(values)) < 1.01
    assert r_hat(apart, apart**2, np.ones_like(values)) > 1.4


def test_one_burst_is_not_often():
    pilot = np.zeros((16, 8))
    pilot[:, 0] = 1000
    assert not seen_often(pilot)
    assert seen_often(pilot + 1)
