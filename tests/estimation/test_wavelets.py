import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal

from pwcc_core.estimation import wavelets
from pwcc_core.estimation.wavelets import centred_transform, discrete_wavelet, periodic_transform
from pwcc_core.options import WAVELETS

from .. import plain

SOME = ["haar", "db2", "db4", "db10", "sym4", "sym9"]


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_wavelets_have_unit_norm_and_no_mean(wavelet):
    for scale in (1, 2, 5):
        psi = discrete_wavelet(wavelet, scale)
        assert len(psi) == (2**scale - 1) * (pywt.Wavelet(wavelet).dec_len - 1) + 1
        assert_allclose([psi @ psi, psi.sum()], [1, 0], atol=1e-9)


def test_haar_inner_products_have_their_closed_form():
    j = np.arange(1, 9)
    fine, coarse = np.minimum.outer(j, j), np.maximum.outer(j, j)
    expected = (2.0 ** (2 * fine - 1) + 1) / 2.0**coarse
    expected[j - 1, j - 1] = (4.0**j + 5) / (3 * 2.0**j)
    assert_allclose(wavelets.inner_products("haar", 8), expected, rtol=1e-12)


@pytest.mark.parametrize("wavelet", SOME)
def test_inner_products_match_sums_over_lags(wavelet):
    expected = plain.inner_products([discrete_wavelet(wavelet, scale) for scale in range(1, 6)])
    assert_allclose(wavelets.inner_products(wavelet, 5), expected, atol=1e-11)


@pytest.mark.parametrize("wavelet", SOME)
def test_periodic_transform_is_pywt_swt_up_to_a_shift(wavelet):
    series = np.random.default_rng(0).standard_normal(128)
    theirs = pywt.swt(series, wavelet, level=4, trim_approx=True)[:0:-1]
    for ours, detail in zip(periodic_transform(series[None], wavelet, 4), theirs, strict=True):
        assert min(np.abs(np.roll(detail, shift) - ours[0]).max() for shift in range(128)) < 1e-10


@pytest.mark.parametrize("wavelet", SOME)
def test_an_impulse_stays_on_its_day(wavelet):
    impulse = np.eye(1, 1501, 750)
    for coefficients in centred_transform(impulse, wavelet, 5):
        energy = coefficients[0] ** 2
        assert energy.sum() == pytest.approx(1)
        # A filter's centre falls between days, so the nearest shift leaves up to one day.
        assert abs(energy @ np.arange(1501) - 750) < 1


@pytest.mark.parametrize("wavelet", SOME)
def test_periodic_coefficients_sit_where_haar_has_them(wavelet):
    impulse = np.eye(1, 1501, 750)
    for scale, coefficients in enumerate(periodic_transform(impulse, wavelet, 5), start=1):
        haar_centre = 750 - (2**scale - 1) / 2
        assert abs(coefficients[0] ** 2 @ np.arange(1501) - haar_centre) <= 0.5


@pytest.mark.parametrize("wavelet", SOME)
def test_the_end_never_wraps_round_to_the_start(wavelet):
    late = np.zeros((1, 700))
    late[0, -5:] = 1, -2, 3, -4, 5
    for coefficients in centred_transform(late, wavelet, 4):
        assert_array_equal(coefficients[0, :350], 0)
        assert coefficients[0, 350:].any()


@pytest.mark.parametrize("n_days", [5, 37, 100, 253])
@pytest.mark.parametrize("wavelet", ["haar", "db4"])
def test_centred_transform_filters_the_reflected_series(wavelet, n_days):
    series = np.random.default_rng(n_days).standard_normal(n_days)
    period = np.concatenate([series, series[-2:0:-1]])
    for scale, ours in enumerate(centred_transform(series[None], wavelet, 3), start=1):
        psi = discrete_wavelet(wavelet, scale)
        taps = np.arange(len(psi))
        taps -= int(taps @ psi**2)
        expected = [psi @ period[(day + taps) % len(period)] for day in range(n_days)]
        assert_allclose(ours[0], expected, atol=1e-12)
