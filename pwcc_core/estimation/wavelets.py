"""Discrete non-decimated wavelets: filters, the matrix A, and the two transforms.

Series are laid out ``[series, day]`` and scales count from 1, the finest.
"""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import fft

from ..arrays import Floats


@cache
def _filters(wavelet: str) -> tuple[Floats, Floats]:
    bank = pywt.Wavelet(wavelet)
    return np.array(bank.rec_lo), np.array(bank.rec_hi)


@cache
def discrete_wavelet(wavelet: str, scale: int) -> Floats:
    """The paper's ψ_j, with unit norm."""
    low, high = _filters(wavelet)
    if scale == 1:
        return high
    finer = discrete_wavelet(wavelet, scale - 1)
    spread = np.zeros(2 * len(finer) - 1)
    spread[::2] = finer
    return np.convolve(spread, low)


@cache
def _energy_centre(wavelet: str, scale: int) -> float:
    energy = discrete_wavelet(wavelet, scale) ** 2
    # Rounded so that Haar's exact halves do not depend on floating-point noise.
    return round(float(np.arange(len(energy)) @ energy), 6)


def haar_offset(wavelet: str, scale: int) -> int:
    """The shift that puts ψ_j's energy where the Haar wavelet of that scale has its own."""
    haar_centre: float = (2**scale - 1) / 2
    return round(_energy_centre(wavelet, scale) - haar_centre)


@cache
def inner_products(wavelet: str, n_scales: int) -> Floats:
    """The matrix A of inner products of the autocorrelation wavelets, by Parseval's identity."""
    wavelets = [discrete_wavelet(wavelet, scale) for scale in range(1, n_scales + 1)]
    size = 2 * fft.next_fast_len(len(wavelets[-1]), real=True)
    gain = np.array([np.abs(fft.rfft(psi, size)) ** 2 for psi in wavelets])
    # The half spectrum stands for both halves, except at its two ends.
    gain[:, 1:-1] *= np.sqrt(2)
    return np.asarray(gain @ gain.T / size)


def _cascade(series: Floats, wavelet: str, n_scales: int) -> Iterator[Floats]:
    """Circular à trous transform: coefficient k of a scale starts at day k."""
    low, high = _filters(wavelet)
    smooth = series
    for level in range(n_scales):
        detail, smoother = high[0] * smooth, low[0] * smooth
        for tap in range(1, len(low)):
            first = tap * 2**level % smooth.shape[-1]
            shifted = np.concatenate([smooth[..., first:], smooth[..., :first]], axis=-1)
            detail += high[tap] * shifted
            smoother += low[tap] * shifted
        yield detail
        smooth = smoother


def periodic_transform(series: Floats, wavelet: str, n_scales: int) -> list[Floats]:
    """The paper's coefficients d_j,k, one array a scale. They wrap round the end, as in R."""
    return [
        np.roll(detail, haar_offset(wavelet, scale), axis=-1)
        for scale, detail in enumerate(_cascade(series, wavelet, n_scales), start=1)
    ]


@lru_cache(maxsize=64)
def _reflected_days(n_days: int, margin: int) -> NDArray[np.intp]:
    return np.pad(np.arange(n_days), margin, mode="reflect")


def centred_transform(series: Floats, wavelet: str, n_scales: int) -> list[Floats]:
    """Coefficients centred on their day, with the series reflected at both ends."""
    n_days, margin = series.shape[-1], len(discrete_wavelet(wavelet, n_scales))
    padded = series.take(_reflected_days(n_days, margin), axis=-1)
    coefficients = []
    for scale, detail in enumerate(_cascade(padded, wavelet, n_scales), start=1):
        first = margin - int(_energy_centre(wavelet, scale))
        coefficients.append(detail[:, first : first + n_days])
    return coefficients
