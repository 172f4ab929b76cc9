"""``method="paper"``: Algorithm 1 of Wu, Knight and Ombao, with the conventions of R's mvLSW."""

from collections.abc import Callable, Iterator

import numpy as np

from .arrays import Floats
from .canonical import Sizes, Solution, join, pivot_floor, solve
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
    mirrored = [
        np.pad(coefficients, ((0, 0), (half_width, half_width)), mode="reflect")
        for coefficients in periodic_transform(series, wavelet, all_scales)
    ]
    correction = np.linalg.solve(inner_products(wavelet, all_scales), np.eye(all_scales))[:n_scales]
    for days in runs_of_days(n_days, n_series):
        smoothed = np.array([smoothed_periodogram(scale, half_width, days) for scale in mirrored])
        yield np.tensordot(correction, smoothed, axes=1), smoothed[:n_scales]


def solve_or_repair(
    corrected: Floats, smoothed: Floats, sizes: Sizes, typical_power: Floats
) -> Solution:
    """Solve the corrected spectrum where it is positive definite, and the periodogram elsewhere.

    Cells that are not ``complete`` in the result are the repaired ones.
    """
    solution = solve(corrected, sizes, pivot_floor(corrected, typical_power))
    definite = solution.complete & (solution.raw < 1)
    if not definite.all():
        spare = np.ascontiguousarray(smoothed[..., ~definite])
        repair = solve(spare, sizes, pivot_floor(spare, typical_power))
        usable = repair.complete & (repair.raw < 1 - 1e-11)
        solution.raw[~definite] = np.where(usable, repair.raw, np.nan)
        solution.weights[:, ~definite] = repair.weights
        solution.loadings[:, ~definite] = repair.loadings
    return solution._replace(complete=definite)


def estimate(
    series: Floats,
    sizes: Sizes,
    wavelet: str,
    half_width: int,
    n_scales: int,
    tick: Callable[[int], None],
) -> list[Solution]:
    """One solution a scale. ``tick`` is told how many cells each step has finished."""
    typical_power = series.var(axis=1)
    pieces: list[list[Solution]] = [[] for _ in range(n_scales)]
    for corrected, smoothed in spectral_estimates(series, wavelet, half_width, n_scales):
        for row, piece in enumerate(pieces):
            piece.append(solve_or_repair(corrected[row], smoothed[row], sizes, typical_power))
        tick(n_scales * corrected.shape[-1])
    return [join(pieces.pop(0)) for _ in range(n_scales)]
