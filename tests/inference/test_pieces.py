"""The verdict's fast pieces, against plain loops."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from pwcc_core.estimation.octaves import octave
from pwcc_core.inference.significance.leads import correlogram
from pwcc_core.inference.significance.presence import at_horizon
from pwcc_core.inference.significance.scan import Search, SignFlips, search, squared_sums


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_correlogram_is_the_sum_of_lagged_products(rng):
    x, y = rng.standard_normal((2, 60)), rng.standard_normal((3, 60))
    found = correlogram(x, y, np.arange(-5, 6))
    assert_allclose(found[:, :, 5 + 2], x[:, :-2] @ y[:, 2:].T)
    assert_allclose(found[:, :, 5 - 4], x[:, 4:] @ y[:, :-4].T)


def test_a_horizons_products_sum_like_those_of_its_coefficients(rng):
    x, y = rng.standard_normal((2, 100))
    coefficients = [octave(series, 3) for series in (x, y)]
    assert at_horizon(x, 3) @ y == pytest.approx(coefficients[0] @ coefficients[1])


def test_one_test_alone_gives_the_chi_squared_p_value(rng):
    scores, flips = rng.standard_normal((3, 2000)), SignFlips(2000, rng)
    scores += 2 / np.sqrt(2000) - scores.mean(axis=1, keepdims=True)
    sizes = squared_sums(flips.sums(scores), np.array([[0, flips.n_cells]]))
    assert search([Search(sizes, 1)]).p_value == pytest.approx(stats.chi2.sf(12, 3), abs=0.01)


def test_a_search_of_many_stretches_keeps_its_level(rng):
    flips, p_values = SignFlips(256, rng), []
    stretches = flips.stretches(24)
    for _ in range(300):
        sums = flips.sums(rng.standard_t(5, (2, 256)))
        p_values.append(search([Search(squared_sums(sums, stretches), 1)]).p_value)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
