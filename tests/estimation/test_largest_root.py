"""The tabulated law, against canonical correlations of simulated Gaussian samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from pwcc_core.estimation import largest_root
from pwcc_core.estimation.largest_root import infer, p_value

DRAWS = 3000
SHAPES = [
    (1, 1, 8),
    (1, 1, 3000),
    (1, 9, 40),
    (2, 2, 7),
    (4, 4, 15),
    (4, 4, 75),
    (4, 4, 20_000),
    (12, 2, 30),
    (2, 25, 500),
    (25, 25, 62),
    (25, 25, 2000),
]


def brute_force(p, q, n, truth, draws):
    rng, m = np.random.default_rng([p, q, n]), p + q
    if n <= 80:
        data = rng.standard_normal((draws, m, n))
    else:
        # Bartlett's triangle has the same cross-products as n observations.
        data = np.tril(rng.standard_normal((draws, m, m)), -1)
        data[:, range(m), range(m)] = np.sqrt(rng.chisquare(n - np.arange(m), (draws, m)))
    data[:, p] = np.sqrt(truth) * data[:, 0] + np.sqrt(1 - truth) * data[:, p]
    x, y = (np.linalg.qr(group.swapaxes(1, 2)).Q for group in (data[:, :p], data[:, p:]))
    return np.linalg.svd(x.swapaxes(1, 2) @ y, compute_uv=False)[:, 0] ** 2


def assert_share(flags, share, table_draws=2000):
    # Four standard errors of this sample and of the engine's own fixed-seed table together.
    error = np.sqrt(share * (1 - share) * (1 / len(flags) + 1 / table_draws))
    assert flags.mean() == pytest.approx(share, abs=4 * error)


@pytest.mark.parametrize(("p", "q", "n"), SHAPES)
def test_p_values_are_uniform_with_no_link(p, q, n):
    raw = brute_force(p, q, n, 0, DRAWS // 2 if p == 25 else DRAWS)
    result = infer(raw, np.full(len(raw), float(n)), p, q)
    for level in (0.01, 0.05, 0.5):
        assert_share(result.p_value < level, level, table_draws=16_000)
    assert_share(result.coherence == 0, 0.5)
    assert_share(result.lower > 0, 0.025)


@pytest.mark.parametrize(("p", "q", "n"), SHAPES)
@pytest.mark.parametrize("truth", [0.3, 0.95])
def test_the_reading_is_median_unbiased_and_the_band_covers(p, q, n, truth):
    raw = brute_force(p, q, n, truth, DRAWS // 4 if p == 25 else DRAWS)
    result = infer(raw, np.full(len(raw), float(n)), p, q)
    assert_share(result.coherence > truth, 0.5)
    assert_share(result.lower > truth, 0.025)
    # The floor on the upper end makes it err on the safe side where the link is faint.
    floor = infer(np.zeros(1), np.array([float(n)]), p, q).upper[0]
    assert_share(result.upper < truth, 0.025 if floor < truth else 0)


@pytest.mark.parametrize(("p", "q"), [(1, 1), (1, 6), (6, 1)])
def test_one_series_on_a_side_gives_the_f_test(p, q):
    raw, n, m = np.linspace(0, 0.9, 10), 37.5, p * q
    expected = stats.f.sf(raw / m / ((1 - raw) / (n - m)), m, n - m)
    assert_allclose(p_value(raw, np.full(10, n), p, q), expected, rtol=1e-9)


@pytest.mark.parametrize(("p", "q", "n"), SHAPES)
def test_a_larger_root_never_reads_lower(p, q, n):
    raw = np.linspace(0, 1, 500)
    result = infer(raw, np.full(500, float(n)), p, q)
    for values in (result.coherence, result.lower, result.upper, -result.p_value):
        assert (np.diff(values) >= -1e-12).all()
    assert result.coherence[0] == 0
    assert result.upper[0] > 0
    assert result.coherence[-1] == pytest.approx(1)


def test_too_few_observations_say_nothing_and_no_root_gives_nan():
    result = infer(np.array([0.9, 0.9, np.nan]), np.array([8.5, -3, 50]), 4, 4)
    assert_array_equal(result.p_value, [1, 1, np.nan])
    assert_array_equal(result.lower, [0, 0, np.nan])
    assert_array_equal(result.upper, [1, 1, np.nan])
    assert np.isnan(result.coherence).tolist() == [False, False, True]


def test_a_cell_depends_neither_on_other_cells_nor_on_earlier_calls():
    among_others = infer(np.array([0.5, 0.2, 0.7]), np.array([40.0, 12, 900]), 3, 5)
    largest_root._rung.cache_clear()
    largest_root._variates_free_of_n.cache_clear()
    alone = infer(np.array([0.5]), np.array([40.0]), 5, 3)
    assert_allclose(np.array(alone)[:, 0], np.array(among_others)[:, 0], atol=1e-10)
