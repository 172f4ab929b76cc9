"""``method="paper"``: Algorithm 1 of Wu, Knight and Ombao, with the conventions of R's mvLSW."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Floats
from .batched import positive_definite
from .canonical import Sizes, Solution, pivot_floor, solve
from .periodogram import runs_of_days, smoothed_periodogram
from .wavelets import inner_products, periodic_transform


def count_scales(n_days: int) -> int:
    """The paper's J, log2(T) rounded down."""
    return n_days.bit_length() - 1


def spectral_estimates(
    series: Floats, wavelet: str, half_width: int, n_scales: int
) -> Iterator[tuple[Floats, Floats]]:
    """Step 3, a run of days at a time: the corrected spectrum and the smoothed periodogram.

    Both are ``[scale, series, series, day]``. The correction draws on all J scales, however few
    are asked for.
    """
    n_series, n_days = series.shape
    all_scales = count_scales(n_days)
    mirrored = periodic_transform(series, wavelet, all_scales)
    for row, coefficients in enumerate(mirrored):
        mirrored[row] = np.pad(coefficients, ((0, 0), (half_width, half_width)), mode="reflect")
    correction = np.linalg.solve(inner_products(wavelet, all_scales), np.eye(all_scales))[:n_scales]
    for days in runs_of_days(n_days, n_series, all_scales):
        smoothed = np.empty((all_scales, n_series, n_series, days.stop - days.start))
        for row, coefficients in enumerate(mirrored):
            smoothed[row] = smoothed_periodogram(coefficients, half_width, days)
        yield np.tensordot(correction, smoothed, axes=1), smoothed[:n_scales]


def solve_or_repair(
    corrected: Floats, smoothed: Floats, sizes: Sizes, typical_power: Floats
) -> Solution:
    """Solve the corrected spectrum where it is positive definite, and the periodogram elsewhere.

    Cells that are not ``complete`` in the result are the repaired ones.
    """
    definite = positive_definite(corrected, pivot_floor(corrected, typical_power))
    # The correction can lend a flat series power from coarser scales, which is no reading.
    definite &= (np.einsum("iit->it", smoothed) > pivot_floor(smoothed, typical_power)).all(axis=0)
    spectrum = np.where(definite, corrected, smoothed)
    solution = solve(spectrum, sizes, pivot_floor(spectrum, typical_power))
    usable = solution.complete & (solution.raw < np.where(definite, 1, 1 - 1e-11))
    return solution._replace(raw=np.where(usable, solution.raw, np.nan), complete=definite & usable)


def estimate(
    series: Floats,
    sizes: Sizes,
    wavelet: str,
    half_width: int,
    n_scales: int,
    tick: Callable[[int], None],
) -> Solution:
    """The whole map. ``tick`` is told how many cells each step has finished."""
    typical_power, n_days = series.var(axis=1), series.shape[1]
    solution = Solution.blank(sizes, (n_scales, n_days))
    first = 0
    for corrected, smoothed in spectral_estimates(series, wavelet, half_width, n_scales):
        days = slice(first, first + corrected.shape[-1])
        for row in range(n_scales):
            piece = solve_or_repair(corrected[row], smoothed[row], sizes, typical_power)
            solution.fill(row, days, piece)
        tick(n_scales * (days.stop - first))
        first = days.stop
    return solution
