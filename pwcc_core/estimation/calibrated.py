"""``method="calibrated"``: the paper's eigenproblem on a spectrum that is a covariance matrix."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..adjustment.weights import damping, distance
from ..arrays import Flags, Floats
from .canonical import Sizes, Solution, pivot_floor, solve
from .degrees_of_freedom import Dependence, degrees_of_freedom, dependence
from .drift import regress
from .periodogram import batches, runs_of_days, smoothed_periodogram, window_sums
from .wavelets import centred_transform, discrete_wavelet, inner_products

_SHORTEST_HALF_WIDTH = 63
_INDEPENDENT_DAYS_EACH_SIDE = 35


class Cells(NamedTuple):
    """Solved cells, and the effective sample size of each."""

    solution: Solution
    freedom: Floats


class Scale(NamedTuple):
    """What one scale's cells are made from. Days are on the last axis."""

    half_width: int
    padded: Floats  # The coefficients, with ``half_width`` days of zeros at each end.
    typical_power: Floats
    dependence: Dependence
    volatility_sums: Floats
    unspent: Floats  # The share of each window's freedom that removing Z beforehand has left.


@lru_cache(maxsize=256)
def window_half_width(wavelet: str, scale: int, n_series: int, finest: int | None) -> int:
    """Half-widths grow with A_jj, the days that make one independent coefficient."""
    independent = max(_INDEPENDENT_DAYS_EACH_SIDE, 15 + 1.25 * n_series)
    days_each = np.diag(inner_products(wavelet, scale))
    first, own = np.maximum(_SHORTEST_HALF_WIDTH, independent * days_each[[0, -1]])
    return math.ceil(round(float(own if finest is None else finest * own / first), 6))


def damping_weights(series: Floats) -> Floats:
    """A factor a day that falls with its Mahalanobis distance, so that no crash fills a window."""
    distances = distance(series)
    weights = damping(distances)
    # Rescaled to keep the overall variance, so that the canonical weights keep their units.
    return np.asarray(weights * np.sqrt(distances.sum() / (weights**2 @ distances)))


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

    def scales(self, series: Floats) -> list[Scale]:
        prepared, used = self.prepare(series)
        transform = centred_transform(prepared, self.wavelet, len(self.half_widths))
        scales: list[Scale] = []
        for rows in batches(len(transform), series.size):
            # Popped, so that each scale's coefficients are freed once they are copied.
            stack = np.array([transform.pop(0) for _ in self.half_widths[rows]])
            scales += self._measure(stack, rows.start + 1, used)
        return scales

    def _measure(self, stack: Floats, finest: int, used: float) -> Iterator[Scale]:
        """``stack`` is ``[scale, series, day]``, from scale ``finest`` on."""
        n_scales, n_series, n_days = stack.shape
        lags = [
            min(2 * len(discrete_wavelet(self.wavelet, scale)), 2 ** (scale + 2), n_days // 2)
            for scale in range(finest, finest + n_scales)
        ]
        power = np.vecdot(stack, stack) / n_days
        for row, found in enumerate(dependence(stack, self.sizes, lags)):
            half_width = self.half_widths[finest - 1 + row]
            padded = np.zeros((n_series, n_days + 2 * half_width))
            padded[:, half_width:-half_width] = stack[row]
            sums = window_sums(found.volatility, half_width)
            # Whole-sample betas cost a window in proportion to its share of the sample.
            unspent = (1 - used) / (1 + self.used / (1 - self.used) / n_days * sums[0])
            yield Scale(half_width, padded, power[row], found, sums, unspent)

    def solve(self, spectrum: Floats, power: Floats, flat: Flags, vectors: bool) -> Solution:
        """``power`` is each series' typical power, and ``flat`` is ``[series, cell]``."""
        floor, k = pivot_floor(spectrum, power), self.sizes.k
        floor[k:][flat[k:]] = np.inf
        solution = solve(spectrum, self.sizes, floor, vectors)
        return solution._replace(
            raw=np.minimum(solution.raw, 1), complete=solution.complete & ~flat.any(axis=0)
        )

    def fit_cells(self, runs: Sequence[tuple[Scale, slice]], vectors: bool = False) -> Cells:
        """Some days of each of several scales, end to end: one long solve is the fastest."""
        lengths = [len(scale.unspent[days]) for scale, days in runs]
        spectrum = np.empty((len(self.flat), len(self.flat), sum(lengths)))
        for (scale, days), end, length in zip(runs, accumulate(lengths), lengths, strict=True):
            room = spectrum[..., end - length : end]
            smoothed_periodogram(scale.padded, scale.half_width, days, out=room)
        power = np.transpose([scale.typical_power for scale, _ in runs]).repeat(lengths, axis=1)
        flat = np.concatenate([self.flat[:, days] for _, days in runs], axis=1)
        solution = self.solve(spectrum, power, flat, vectors)

        serial = np.repeat([scale.dependence.serial for scale, _ in runs], lengths)
        sums = np.concatenate([scale.volatility_sums[:, days] for scale, days in runs], axis=1)
        freedom = degrees_of_freedom(serial, sums, solution.eigenvalue_sum, self.sizes)
        return Cells(solution, freedom * np.concatenate([s.unspent[days] for s, days in runs]))

    def fit_scale(self, coefficients: Floats, scale: int, vectors: bool = False) -> Cells:
        (measured,) = self._measure(coefficients[None], scale, used=0.0)
        return self.fit_cells([(measured, slice(0, coefficients.shape[1]))], vectors)

    def fit(self, series: Floats, tick: Callable[[int], None]) -> Cells:
        """The whole map. ``tick`` is told how many cells each step has finished."""
        scales, (n_series, n_days) = self.scales(series), series.shape
        freedom = np.empty((len(scales), n_days))
        solution = Solution.blank(self.sizes, (len(scales), n_days))
        for days in runs_of_days(n_days, n_series):
            length = days.stop - days.start
            for rows in batches(len(scales), length * n_series**2):
                piece = self.fit_cells([(scale, days) for scale in scales[rows]], vectors=True)
                solution.fill(rows, days, piece.solution)
                freedom[rows, days] = piece.freedom.reshape(-1, length)
                tick(piece.freedom.size)
        # Windows cut short were averaged over the padding too, which matters only to the weights.
        filled = [scale.volatility_sums[0] / (2 * scale.half_width + 1) for scale in scales]
        solution.weights[:] *= np.sqrt(filled)
        return Cells(solution, freedom)
