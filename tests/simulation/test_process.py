import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pwcc_core import PwccError, simulate, true_coherence
from pwcc_core.estimation.wavelets import discrete_wavelet

from .. import plain

FINE, COARSE = np.array([[2, 0.8], [0.8, 1]]), np.array([[1, -0.5], [-0.5, 3]])


def steady(*matrices, n_days=64):
    return np.array([np.broadcast_to(s, (n_days, *np.shape(s))) for s in matrices])


@pytest.mark.parametrize("wavelet", ["haar", "db3"])
def test_autocovariance_is_the_spectrum_times_the_autocorrelation_wavelets(wavelet):
    path = simulate(steady(FINE, 0 * FINE, COARSE, n_days=50_001), wavelet=wavelet, seed=0)
    assert path.shape == (50_001, 2)
    fine, coarse = (np.pad(discrete_wavelet(wavelet, scale), 8) for scale in (1, 3))
    for lag in range(8):
        expected = FINE * (fine @ np.roll(fine, lag)) + COARSE * (coarse @ np.roll(coarse, lag))
        # Four standard errors of the largest entry.
        assert_allclose(path.T @ np.roll(path, lag, axis=0) / len(path), expected, atol=0.15)


def test_power_appears_on_the_days_that_have_it():
    spectrum = steady(0 * FINE, FINE, n_days=100)
    spectrum[1, :40] = spectrum[1, 60:] = 0
    active = np.abs(simulate(spectrum, seed=0)).max(axis=1) > 1e-9
    # The Haar wavelet of scale 2 on day k covers days k to k + 3.
    assert_array_equal(np.flatnonzero(active), np.arange(40, 63))


def test_a_singular_spectrum_gives_collinear_series():
    path = simulate(steady([[1, 2], [2, 4]]), seed=0)
    # The square root of a zero eigenvalue's rounding error is about 1e-8.
    assert_allclose(path[:, 1], 2 * path[:, 0], atol=1e-6)


def test_seeds():
    first = simulate(steady(FINE), seed=1)
    assert_array_equal(first, simulate(steady(FINE), seed=np.random.default_rng(1)))
    assert (first != simulate(steady(FINE), seed=2)).all()


@pytest.mark.parametrize(("p", "q", "k"), [(1, 1, 1), (2, 3, 4), (3, 2, 0)])
def test_true_coherence_is_the_definition(p, q, k):
    roots = np.random.default_rng(0).standard_normal((2, 10, p + q + k, 15))
    spectrum = 1e-12 * roots @ roots.swapaxes(2, 3)
    marginal, partial = true_coherence(spectrum, p, q)
    assert_allclose(marginal, plain.largest_eigenvalue(spectrum[..., : p + q, : p + q], p))
    assert_allclose(partial, plain.largest_eigenvalue(plain.schur(spectrum, p + q), p))


def test_true_coherence_of_a_common_factor_and_of_silence():
    common = np.array([[2, 1, 1], [1, 2, 1], [1, 1, 1]])
    marginal, partial = true_coherence(steady(common, 0 * common, n_days=1), 1, 1)
    assert_allclose(marginal[:, 0], [0.25, np.nan])
    assert_allclose(partial[:, 0], [0, np.nan], atol=1e-12)


@pytest.mark.parametrize("use", [simulate, lambda spectrum: true_coherence(spectrum, 1, 1)])
@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        (FINE, r"shape \(2, 2\). Give an array"),
        ([[1], [1, 2]], "not an array of numbers"),
        (steady(FINE * np.nan), "not finite and symmetric"),
        (steady(1e-10 * np.tril(FINE)), "not finite and symmetric"),
        (steady(FINE, [[1, 2], [2, 1]]), "scale 2, day 0 has a negative eigenvalue.*Weaken"),
    ],
)
def test_a_bad_spectrum_is_refused(use, spectrum, message):
    with pytest.raises(PwccError, match=message) as caught:
        use(spectrum)
    assert caught.value.field == "spectrum"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: true_coherence(s, 2, 1), "2 series, fewer than n_x . n_y = 3"),
        (lambda s: true_coherence(s, 0, 1), "n_x is 0"),
        (lambda s: true_coherence(s, 1, None), "n_y is"),
        (lambda s: simulate(s, wavelet="morlet"), "Choose one of haar"),
        (lambda s: simulate(s, seed=-1), "seed is -1. Give a whole number"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(PwccError, match=message):
        call(steady(FINE))
