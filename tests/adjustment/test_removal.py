"""The removal of Z, against plain least squares and routes that are known."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from pwcc_core.adjustment import terms
from pwcc_core.adjustment.candidates import ScoreTest
from pwcc_core.adjustment.least_squares import Fit
from pwcc_core.adjustment.prewhitening import autoregression, prewhiten, recolour
from pwcc_core.adjustment.regression import earlier
from pwcc_core.adjustment.removal import remove_z
from pwcc_core.adjustment.weights import in_local_volatility

DAY = np.arange(1024)
MIX = np.array([1, -1, 0.5, 0, 1, -0.5, 1, -1]) / 2.3


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_fit_is_least_squares_on_filtered_weighted_days(rng):
    targets, z = rng.standard_normal((2, 3, 200))
    weights, polynomial = rng.uniform(0.5, 1.5, 200), np.array([1, -0.4])
    fit = Fit(targets, np.vstack([z, z[0] + z[1]]), polynomial, weights)
    design, wanted = (lfilter(polynomial, [1], each) * weights for each in (z, targets))
    hat = design.T @ np.linalg.pinv(design.T)
    assert_allclose(fit.left * weights, wanted - wanted @ hat, atol=1e-6)
    assert_allclose(fit.leverage, np.diag(hat), atol=1e-6)


def test_scores_equal_a_plain_loop_over_spans_and_delays(rng):
    targets, rows = np.split(rng.standard_normal((45, 75)), [3])
    fit = Fit(targets, np.ones((1, 75)), np.ones(1), rng.uniform(0.5, 1.5, 75))
    lengths = ScoreTest(fit, range(3), lambda: None).scores(rows)
    assert [len(each) for each in lengths] == [4, 2, 1]
    for doublings, scores in enumerate(lengths):
        for (place, delay, row), score in np.ndenumerate(scores):
            inside = np.isin(np.arange(75) // (16 << doublings), [place, place + 1])
            term = earlier(rows[row] * inside, delay)
            variance = fit.weights**2 * np.mean(fit.response**2, axis=0)
            term[delay:] -= np.average(term[delay:], weights=variance[delay:])
            total = (earlier(rows[row] * inside, delay) * fit.weights) @ fit.response.T
            expected = total @ total / (term**2 @ variance)
            assert score == pytest.approx(expected, rel=1e-3)


def test_rounding_does_not_choose_the_side_of_a_step(rng):
    for _ in range(20):
        z, noise = rng.standard_normal((2, 1024))
        response = (noise + 3 * z * (DAY >= 300))[None]
        spans = [terms._best_span(z * unit, response, slice(256, 1024)) for unit in (1, 0.3, 7)]
        assert spans[0] == spans[1] == spans[2]
        assert min(abs(spans[0].start - 300), abs(spans[0].stop - 300)) < 30


def test_the_filter_finds_a_known_autoregression_and_can_be_undone(rng):
    series = lfilter([1], [1, -0.5, 0.3], rng.standard_normal((4, 4000)))
    polynomial = autoregression(series)
    assert_allclose(polynomial, [1, -0.5, 0.3], atol=0.03)
    assert_allclose(recolour(prewhiten(series, polynomial), polynomial), series, atol=1e-10)


def test_local_volatility_evens_out_a_loud_spell(rng):
    even = in_local_volatility(rng.standard_normal((3, 1024)) * np.where(DAY < 512, 1, 10))
    assert even[:, :450].std() == pytest.approx(even[:, 570:].std(), rel=0.05)


ROUTES = {
    "a dense mix, late": (lambda z: earlier(z @ MIX, 7), terms.PREVIOUS_DAYS),
    "a week's average": (lambda z: lfilter(np.ones(5) / 2, [1], z[:, 2]), terms.PREVIOUS_DAYS),
    "the size of a dense mix": (lambda z: 2 * np.abs(z @ MIX), terms.SIZE_OF_MOVES),
    "yesterday's size": (lambda z: 2 * earlier(np.abs(z[:, 0]), 1), terms.SIZE_OF_MOVES),
    "a smooth bend": (lambda z: 3 * np.tanh(2 * z[:, 1]), terms.SIZE_OF_MOVES),
    "a product": (lambda z: z[:, 1] * z[:, 4], terms.SIZE_OF_MOVES),
    "a jump": (lambda z: 3 * z[:, 3] * (abs(DAY - 300) < 45), terms.MOVING_BETAS),
    "a wave": (lambda z: 1.5 * z @ MIX * np.sin(DAY / 60), terms.MOVING_BETAS),
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_route_is_removed_and_labelled(rng, route):
    (drive, label), (own, z) = ROUTES[route], np.split(rng.standard_normal((1024, 10)), [2], 1)
    x, y = (pd.DataFrame(each + drive(z) + z[:, 0]) for each in own.T)
    removal = remove_z(x, y, pd.DataFrame(z))
    assert removal.adjustment.terms[0].label == label
    before = removal.given(removal.adjustment.always).series
    assert np.corrcoef(before)[0, 1] > 0.3
    assert np.corrcoef(removal.residuals.series)[0, 1] == pytest.approx(
        np.corrcoef(own.T)[0, 1], abs=0.06
    )


def test_rank_and_z_lags_bound_what_is_removed(rng):
    own, z = np.split(rng.standard_normal((1024, 8)), [2], axis=1)
    z = pd.DataFrame(z + 2 * z[:, :1])

    def left(drive, **options):
        x, y = (pd.DataFrame(each + drive) for each in own.T)
        return np.corrcoef(remove_z(x, y, z, **options).residuals.series)[0, 1]

    late, minor = earlier(z[0].to_numpy(), 2), (z[1] - z[2]).to_numpy()
    assert left(late, z_lags=1) > 0.5 > 0.1 > left(late, z_lags=2)
    assert left(minor, rank=1) > 0.5 > 0.1 > left(minor)


@pytest.mark.parametrize("rank", [None, 4])
def test_rounding_does_not_change_what_is_removed(etf_returns, rng, rank):
    def left(returns):
        groups = returns.iloc[:, :4], returns.iloc[:, 4:8], returns.iloc[:, 8:36]
        return remove_z(*groups, rank=rank).residuals.series

    jittered = etf_returns * (1 + 1e-12 * rng.standard_normal(etf_returns.shape))
    assert_allclose(left(jittered), left(etf_returns), atol=1e-5)


def test_a_beta_that_follows_the_markets_trend_is_mostly_removed(rng):
    own, z = np.split(rng.standard_normal((1024, 5)), [2], axis=1)
    z = z + 2 * z[:, :1]
    drive = z[:, 1] * (lfilter([0, 1], [1, -0.93], z.mean(axis=1)) < 0)
    removal = remove_z(*(pd.DataFrame(each + drive) for each in own.T), pd.DataFrame(z))
    stages = removal.given(removal.adjustment.always), removal.residuals
    before, after = (np.corrcoef(each.series)[0, 1] ** 2 for each in stages)
    # The trend's half-life lies between those that are tried, so a little is left.
    assert after < 0.2 * before > 0.05
