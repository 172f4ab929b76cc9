"""Tests of a whole map, by resampling."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Progress, Seed
from ..errors import PwccError
from ..estimation.analysis import adjust, calibrated_estimator, ticker
from ..estimation.calibrated import Estimator
from ..estimation.fuse import fuse
from ..estimation.largest_root import p_value
from ..estimation.results import Analysis
from ..estimation.wavelets import centred_transform
from ..options import check_count, check_progress, generator
from .surrogates import NoLink, shuffle_blocks

_BLOCKS_PER_WINDOW = 5


@dataclass(frozen=True, eq=False)
class MapSignificance:
    """No p-value is below 1 / (resamples + 1).

    ``p_value`` tests for any link anywhere. ``adjusted_p_value``, ``[scale - 1, day]``, is
    family-wise over the map. ``constancy_p_value``, one a scale and family-wise over the scales,
    is small where the link's strength changes over time.
    """

    p_value: float
    adjusted_p_value: Floats
    constancy_p_value: Floats
    resamples: int


def map_significance(
    analysis: Analysis, *, resamples: int = 199, seed: Seed = 0, progress: Progress | None = None
) -> MapSignificance:
    """Test the partial map, or the marginal one when there is no Z.

    ``progress`` is called with (resamples done, resamples), and may raise to stop the test.
    """
    check_count(0 if resamples is None else resamples, "resamples")
    check_progress(progress)
    rng = generator(seed)
    observed = analysis._main.p_value
    if observed is None:
        raise PwccError(
            "The paper's estimator has no p-values to adjust. Run the analysis with the "
            "calibrated method to test the map.",
            field="method",
        )
    x, y, z = analysis._groups
    options = replace(analysis._options, z_lags=analysis.z_lags)
    fused, *_ = adjust(fuse(x, y, z, analysis.pca), z, options, analysis.half_widths)
    estimator = calibrated_estimator(fused, analysis._options, analysis.half_widths)
    steps = len(analysis.half_widths) * 2
    count = ticker(_in_resamples(progress, steps), resamples * steps)

    smallest = _smallest_null_p_values(estimator, fused.series, resamples, rng, count)
    adjusted = (1 + np.searchsorted(smallest, observed, side="right")) / (resamples + 1)
    return MapSignificance(
        p_value=float(adjusted.min()),
        adjusted_p_value=np.where(np.isnan(observed), np.nan, adjusted),
        constancy_p_value=_constancy(estimator, fused.series, resamples, rng, count),
        resamples=resamples,
    )


def _in_resamples(progress: Progress | None, steps: int) -> Progress | None:
    if progress is None:
        return None
    return lambda done, total: done % steps or progress(done // steps, total // steps)


def _smallest_null_p_values(
    estimator: Estimator,
    series: Floats,
    resamples: int,
    rng: np.random.Generator,
    count: Callable[[int], None],
) -> Floats:
    """The smallest pointwise p-value of each map with no link, sorted."""
    null, smallest = NoLink(series, estimator.sizes), []
    for _ in range(resamples):
        fits = list(estimator.fit(null.draw(rng), vectors=False))
        raw = np.array([fit.solution.raw for fit in fits])
        freedom = np.array([fit.freedom for fit in fits])
        cells = p_value(raw, freedom, estimator.sizes.p, estimator.sizes.q)
        smallest.append(np.nan_to_num(cells, nan=1).min())
        count(len(fits))
    return np.sort(smallest)


def _departures(estimator: Estimator, coefficients: Floats, scale: int) -> Floats:
    """How far each day's Fisher z is from the scale's mean, in standard errors."""
    solution, freedom = estimator.fit_scale(coefficients, scale, vectors=False)
    fisher_z = np.arctanh(np.sqrt(np.minimum(solution.raw, 1 - 1e-12)))
    known = np.isfinite(fisher_z)
    mean = fisher_z[known].sum() / max(known.sum(), 1)
    return np.where(known, fisher_z - mean, 0) * np.sqrt(np.maximum(freedom, 1))


def _constancy(
    estimator: Estimator,
    series: Floats,
    resamples: int,
    rng: np.random.Generator,
    count: Callable[[int], None],
) -> Floats:
    """Compare each scale's departures with those of its days in shuffled order."""
    prepared, _ = estimator.prepare(series)
    transform = centred_transform(prepared, estimator.wavelet, len(estimator.half_widths))
    scores = []
    for scale, coefficients in enumerate(transform, start=1):
        length = 2 * estimator.half_widths[scale - 1] // _BLOCKS_PER_WINDOW
        curves = [_departures(estimator, coefficients, scale)]
        for _ in range(resamples):
            curves.append(_departures(estimator, shuffle_blocks(coefficients, length, rng), scale))
            count(1)
        # Centred day by day, because short windows at the ends read high in every ordering.
        departures = np.abs(curves - np.mean(curves, axis=0))
        # The largest finds a short burst, and the root mean square a slow change.
        sizes = np.array([departures.max(axis=1), np.sqrt(np.mean(departures**2, axis=1))]).T
        scores.append(((sizes - sizes.mean(axis=0)) / np.maximum(sizes.std(axis=0), 1e-300)).max(1))
    observed, shuffled = np.array(scores)[:, :1], np.max(scores, axis=0)[1:]
    return np.asarray((1 + (shuffled >= observed).sum(axis=1)) / (resamples + 1))
