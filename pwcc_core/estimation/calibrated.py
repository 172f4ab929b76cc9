"""``method="calibrated"``: the paper's eigenproblem on a spectrum that is a covariance matrix."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from .batched import squared_length
from .canonical import Sizes, Solution, join, pivot_floor, solve
from .degrees_of_freedom import degrees_of_freedom
from .drift import regress
from .periodogram import days_in_window, runs_of_days, smoothed_periodogram
from .regression import whiten
from .wavelets import centred_transform, discrete_wavelet, inner_products

_SHORTEST_HALF_WIDTH = 63
_INDEPENDENT_DAYS_EACH_SIDE = 35
DAMPING_OFFSET = 4


class ScaleFit(NamedTuple):
    solution: Solution
    freedom: Floats


def window_half_width(wavelet: str, scale: int, n_series: int, finest: int | None) -> int:
    """Half-widths grow with A_jj, the days that make one independent coefficient."""
    independent = max(_INDEPENDENT_DAYS_EACH_SIDE, 15 + 1.25 * n_series)
    days_each = np.diag(inner_products(wavelet, scale))
    first, own = np.maximum(_SHORTEST_HALF_WIDTH, independent * days_each[[0, -1]])
    return math.ceil(round(float(own if finest is None else finest * own / first), 6))


def damping_weights(series: Floats) -> Floats:
    """A factor a day that falls with its Mahalanobis distance, so that no crash fills a window."""
    distance = squared_length(whiten(series))
    weight = 1 / (DAMPING_OFFSET + distance)
    # Rescaled to keep the overall variance, so that the canonical weights keep their units.
    return np.asarray(np.sqrt(weight * distance.sum() / (weight @ distance)))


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
    carries nothing. A series of X or Y is left out there. A confounder stays, because it still
    confounds the part of the window in which it moves. ``used`` is as in ``Fused``.
    """

    sizes: Sizes
    wavelet: str
    half_widths: tuple[int, ...]
    damp: bool
    flat: Flags
    used: float = 0.0

    def prepare(self, series: Floats) -> tuple[Floats, float]:
        """De-mean, damp and remove drift. Also returns the share of freedom that this used."""
        prepared, k = series - series.mean(axis=1, keepdims=True), self.sizes.k
        if self.damp:
            prepared *= damping_weights(prepared)
        if k == 0:
            return prepared, 0.0
        _, drifting, used = regress(prepared[:k], prepared[k:])
        prepared[k:] -= drifting
        return prepared, used

    def fit(
        self, series: Floats, vectors: bool = True, tick: Callable[[int], None] | None = None
    ) -> Iterator[ScaleFit]:
        prepared, used = self.prepare(series)
        transform = centred_transform(prepared, self.wavelet, len(self.half_widths))
        for scale, coefficients in enumerate(transform, start=1):
            fit = self.fit_scale(coefficients, scale, vectors, tick)
            yield fit._replace(freedom=fit.freedom * (1 - used))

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

        pieces = []
        for days in runs_of_days(n_days, n_series):
            spectrum = smoothed_periodogram(padded, half_width, days)
            floor = pivot_floor(spectrum, typical_power)
            floor[k:][self.flat[k:, days]] = np.inf
            pieces.append(solve(spectrum, self.sizes, floor, vectors))
            if tick:
                tick(days.stop - days.start)

        solution = join(pieces)
        # Windows cut short were averaged over the padding too, which matters only to the weights.
        filled = days_in_window(n_days, half_width) / (2 * half_width + 1)
        solution = solution._replace(
            raw=np.minimum(solution.raw, 1),
            complete=solution.complete & ~self.flat.any(axis=0),
            weights=solution.weights * np.sqrt(filled),
        )
        lags = min(2 * len(discrete_wavelet(self.wavelet, scale)), 2 ** (scale + 2), n_days // 2)
        freedom = degrees_of_freedom(
            coefficients, solution.eigenvalue_sum, self.sizes, half_width, lags
        )
        # Whole-sample betas cost a window in proportion to the share of the sample that it holds.
        freedom /= 1 + self.used / (1 - self.used) * filled * (2 * half_width + 1) / n_days
        return ScaleFit(solution, freedom)
