"""``method="calibrated"``: the paper's eigenproblem on a spectrum that is a covariance matrix."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats
from .batched import solve_lower, squared_length, times
from .canonical import Sizes, Solution, join, pivot_floor, solve
from .freedom import degrees_of_freedom, whiten
from .periodogram import days_in_window, runs_of_days, smoothed_periodogram
from .wavelets import centred_transform, discrete_wavelet, inner_products

_SHORTEST_HALF_WIDTH = 63
_INDEPENDENT_DAYS_EACH_SIDE = 35
_DAMPING_OFFSET = 4


class ScaleFit(NamedTuple):
    solution: Solution
    freedom: Floats
    residuals: Floats  # X's and Y's coefficients less their local regression on Z's


def window_half_width(wavelet: str, scale: int, n_series: int, finest: int | None) -> int:
    """Half-widths grow with A_jj, the days that make one independent coefficient."""
    independent = max(_INDEPENDENT_DAYS_EACH_SIDE, 15 + 1.25 * n_series)
    days_each = np.diag(inner_products(wavelet, scale))
    first, own = np.maximum(_SHORTEST_HALF_WIDTH, independent * days_each[[0, -1]])
    return math.ceil(round(own if finest is None else finest * own / first, 6))


def damp_outliers(series: Floats) -> Floats:
    """Shrink each day by its Mahalanobis distance, so that one crash does not fill a window."""
    distance = squared_length(whiten(series))
    weight = 1 / (_DAMPING_OFFSET + distance)
    # Rescaled to keep the overall variance, so that the canonical weights keep their units.
    return np.asarray(series * np.sqrt(weight * distance.sum() / (weight @ distance)))


def flat_stretches(series: Floats, longer_than: int) -> Flags:
    """True where a series repeats one value for more than ``longer_than`` days."""
    repeats = series[:, 1:] == series[:, :-1]
    flat = np.zeros(series.shape, dtype=bool)
    for row in np.flatnonzero(repeats.sum(axis=1) >= longer_than):
        run = np.concatenate([[0], np.cumsum(~repeats[row])])
        flat[row] = np.bincount(run)[run] > longer_than
    return flat


@dataclass(frozen=True, eq=False)
class Estimator:
    """Everything about a calibrated fit but the data, so that resamples are fitted alike.

    Series are ``[series, day]`` in the order Z, X, Y. ``flat`` marks the days on which a series
    carries nothing and is left out.
    """

    sizes: Sizes
    wavelet: str
    half_widths: tuple[int, ...]
    damp: bool
    flat: Flags

    def coefficients(self, series: Floats) -> list[Floats]:
        centred = series - series.mean(axis=1, keepdims=True)
        prepared = damp_outliers(centred) if self.damp else centred
        return centred_transform(prepared, self.wavelet, len(self.half_widths))

    def fit(
        self, series: Floats, vectors: bool = True, tick: Callable[[int], None] | None = None
    ) -> Iterator[ScaleFit]:
        for scale, coefficients in enumerate(self.coefficients(series), start=1):
            yield self.fit_scale(coefficients, scale, vectors, tick)

    def fit_scale(
        self,
        coefficients: Floats,
        scale: int,
        vectors: bool = True,
        tick: Callable[[int], None] | None = None,
    ) -> ScaleFit:
        (n_series, n_days), k = coefficients.shape, self.sizes.k
        half_width = self.half_widths[scale - 1]
        padded = np.zeros((n_series, n_days + 2 * half_width))
        padded[:, half_width:-half_width] = coefficients
        typical_power = squared_length(coefficients.T) / n_days

        pieces, residuals = [], coefficients[k:].copy()
        for days in runs_of_days(n_days, n_series):
            spectrum = smoothed_periodogram(padded, half_width, days)
            floor = pivot_floor(spectrum, typical_power)
            floor[self.flat[:, days]] = np.inf
            piece, z_factor = solve(spectrum, self.sizes, floor, vectors)
            pieces.append(piece)
            if k:
                scores = solve_lower(z_factor, coefficients[:k, days])
                residuals[:, days] -= times(z_factor.lower[k:], scores)
            if tick:
                tick(days.stop - days.start)

        solution = join(pieces)
        # Windows cut short were averaged over the padding too, which matters only to the weights.
        filled = days_in_window(n_days, half_width) / (2 * half_width + 1)
        solution = solution._replace(
            raw=np.minimum(solution.raw, 1), weights=solution.weights * np.sqrt(filled)
        )
        lags = min(2 * len(discrete_wavelet(self.wavelet, scale)), 2 ** (scale + 2), n_days // 2)
        freedom = degrees_of_freedom(
            residuals, solution.eigenvalue_sum, self.sizes, half_width, lags
        )
        return ScaleFit(solution, freedom, residuals)
