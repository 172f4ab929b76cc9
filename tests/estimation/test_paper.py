"""``method="paper"`` on generated data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pwcc_core import analyze, simulate

from .. import plain


@pytest.mark.parametrize(("n_days", "half_width"), [(128, None), (201, 40)])
@pytest.mark.parametrize("kind", ["marginal", "partial"])
def test_every_cell_matches_algorithm_1_in_a_plain_loop(kind, n_days, half_width):
    x, y, z = plain.market(n_days=n_days, p=2, q=3, k=2)
    result = getattr(analyze(x, y, z, method="paper", half_width=half_width), kind)

    returns = np.hstack([x, y, z] if kind == "partial" else [x, y])
    corrected, smoothed = plain.paper_spectra(returns, half_width or int(np.sqrt(n_days)))
    definite = np.linalg.eigvalsh(corrected)[..., 0] > 0
    # The coarsest coefficients barely move within a window, so rounding error decides there.
    spectrum = plain.schur(np.where(definite[..., None, None], corrected, smoothed)[:5], 5)

    assert 0 < definite.mean() < 1
    assert_array_equal(result.repaired, ~definite)
    assert_allclose(result.coherence[:5], plain.largest_eigenvalue(spectrum, 2), atol=1e-8)
    a, b = result.x_weights[:5], result.y_weights[:5]
    assert_allclose(np.einsum("jti,jtik,jtk->jt", a, spectrum[..., :2, :2], a), 1, atol=1e-8)
    assert_allclose(np.einsum("jti,jtik,jtk->jt", b, spectrum[..., 2:, 2:], b), 1, atol=1e-8)
    link = np.einsum("jti,jtik,jtk->jt", a, spectrum[..., :2, 2:], b)
    assert_allclose(link**2, result.raw[:5], atol=1e-8)


def test_there_is_no_inference_and_no_bias_removed():
    result = analyze(*plain.market(), method="paper", scales=2).partial
    assert (result.lower, result.upper, result.p_value) == (None, None, None)
    assert_array_equal(result.coherence, result.raw)


def test_fewer_scales_still_get_the_whole_correction():
    groups = plain.market()
    few, every = (analyze(*groups, method="paper", scales=n) for n in (2, None))
    assert every.half_widths == (20,) * 8
    assert_allclose(few.partial.raw, every.partial.raw[:2], atol=1e-10)


def test_a_window_with_fewer_days_than_series_has_no_reading():
    analysis = analyze(*plain.market(), method="paper", half_width=2, scales=2)
    assert np.isnan(analysis.partial.coherence).all()
    assert np.isnan(analysis.partial.x_weights).all()
    assert analysis.partial.repaired.all()
    assert analysis.summary()["partial"].isna().all()
    assert "No cell has a reading" in analysis.notes[0]


def spectrum_with(link):
    """X = own + Z and Y = own + Z, where the own parts have squared correlation ``link``."""
    return np.array([[2, 1 + link**0.5, 1], [1 + link**0.5, 2, 1], [1, 1, 1]])


@pytest.mark.parametrize("wavelet", ["haar", "db4"])
def test_converges_to_the_truth_without_leakage(wavelet):
    n_days, links = 2**15, np.array([0.7, 0.1])
    spectrum = np.array([np.broadcast_to(spectrum_with(link), (n_days, 3, 3)) for link in links])
    x, y, z = simulate(spectrum, wavelet=wavelet, seed=0).T

    def errors(half_width):
        analysis = analyze(
            x, y, z, method="paper", wavelet=wavelet, half_width=half_width, scales=2
        )
        marginal = analysis.marginal.coherence - ((1 + links[:, None] ** 0.5) / 2) ** 2
        partial = analysis.partial.coherence - links[:, None]
        return np.sqrt(np.mean(np.square([marginal, partial]), axis=2))

    wide = errors(8000)
    # About three standard errors for this window. Leakage between the scales would be 0.2.
    assert wide.max() < 0.035
    assert (wide < errors(200) / 2).all()
