"""Resampled data that obey a null hypothesis and are otherwise like the sample."""

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.linalg.lapack import dtbtrs

from ..arrays import Floats
from ..estimation.calibrated import damping_weights
from ..estimation.canonical import Sizes
from ..estimation.drift import regress

_LONGEST_MEMORY = 24


def whitening_filter(series: Floats) -> Floats:
    """(1, −φ₁, −φ₂, …) of the Yule-Walker autoregression that has the best BIC."""
    n_days = len(series)
    longest = min(_LONGEST_MEMORY, n_days // 10)
    covariance = np.array([series[lag:] @ series[: n_days - lag] for lag in range(longest + 1)])
    fits = [np.empty(0)]
    fits += [solve_toeplitz(covariance[:n], covariance[1 : n + 1]) for n in range(1, longest + 1)]

    def bic(phi: Floats) -> float:
        unexplained = max(covariance[0] - phi @ covariance[1 : len(phi) + 1], 1e-300)
        return float(n_days * np.log(unexplained) + len(phi) * np.log(n_days))

    return np.concatenate([[1], -min(fits, key=bic)])


class NoLink:
    """Samples in which Y keeps its tie to Z, its memory and its volatility, but no tie to X.

    Y's residuals on Z are prewhitened, each day's innovations get one random sign, and the
    autocorrelation and Z's part are put back. X and Z are left as they are.
    """

    def __init__(self, series: Floats, sizes: Sizes):
        self._series = series - series.mean(axis=1, keepdims=True)
        self._y = slice(sizes.k + sizes.p, None)
        # Fitted on damped days, so that one crash does not set the betas or the memory.
        weights = damping_weights(self._series)
        damped = self._series * weights
        self._explained = np.zeros_like(damped[self._y])
        if sizes.k:
            fixed, drifting, _ = regress(damped[: sizes.k], damped[self._y])
            self._explained = (fixed + drifting) / weights
        residuals = self._series[self._y] - self._explained
        # The square root evens out volatility without blurring the memory as full damping would.
        filters = [whitening_filter(row * np.sqrt(weights)) for row in residuals]
        self._innovations = [
            np.convolve(row, taps)[: len(row)] for row, taps in zip(residuals, filters, strict=True)
        ]
        self._bands = [np.tile(taps, (len(weights), 1)).T for taps in filters]

    def draw(self, rng: np.random.Generator) -> Floats:
        signs = rng.choice([-1.0, 1.0], self._series.shape[1])
        # Undoing the filter is a banded triangular solve.
        residuals = [
            dtbtrs(band, signs * innovations, uplo="L")[0]
            for band, innovations in zip(self._bands, self._innovations, strict=True)
        ]
        series = np.array(self._series)
        series[self._y] = self._explained + residuals
        return series


def shuffle_blocks(coefficients: Floats, length: int, rng: np.random.Generator) -> Floats:
    """The same days in blocks of about ``length``, reordered, so that any link becomes steady."""
    n_days = coefficients.shape[1]
    days = np.roll(np.arange(n_days), rng.integers(n_days))
    blocks = np.array_split(days, max(2, n_days // length))
    return np.take(
        coefficients, np.concatenate([blocks[i] for i in rng.permutation(len(blocks))]), 1
    )
