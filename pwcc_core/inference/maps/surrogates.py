"""Resampled data that obey a null hypothesis and are otherwise like the sample."""

import numpy as np

from ...adjustment.prewhitening import autoregression, prewhiten, recolour
from ...arrays import Floats
from ...estimation.calibrated import damping_weights
from ...estimation.canonical import Sizes
from ...estimation.drift import regress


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
        self._polynomials = [autoregression(row) for row in (residuals * np.sqrt(weights))[:, None]]
        self._innovations = list(map(prewhiten, residuals[:, None], self._polynomials))

    def draw(self, rng: np.random.Generator) -> Floats:
        signs = rng.choice([-1.0, 1.0], self._series.shape[1])
        flipped = (signs * each for each in self._innovations)
        residuals = np.vstack(list(map(recolour, flipped, self._polynomials)))
        series = np.array(self._series)
        series[self._y] = self._explained + residuals
        return series


def shuffle_blocks(values: Floats, length: int, rng: np.random.Generator) -> Floats:
    """The last axis in blocks of about ``length``, reordered, so that any link becomes steady."""
    size = values.shape[-1]
    n_blocks = max(2, size // length)
    places = rng.permutation(n_blocks)[np.arange(size) * n_blocks // size]
    order = np.argsort(places, kind="stable") + rng.integers(size)
    return np.asarray(values.take(order % size, axis=-1))
