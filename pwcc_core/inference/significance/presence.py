"""Is there a link, on any stretch of days and at any horizon?"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...adjustment import tuning
from ...adjustment.regression import whiten
from ...adjustment.residuals import Residuals
from ...adjustment.sample_size import effective_sample_size, flip_inflation
from ...arrays import Floats, Indices
from ...estimation.largest_root import p_value
from ...estimation.octaves import octave
from .scan import Search, SignFlips, largest_roots, search, squared_sums, with_share


class Sighting(NamedTuple):
    """Where one search found most. ``p_value`` is family-wise over all the searches.

    Scale 0 is all horizons together, and ``days`` is None for the whole sample.
    """

    p_value: float
    scale: int
    days: slice | None


def at_horizon(series: Floats, scale: int) -> Floats:
    """Filtered twice, so that a product with it sums like the product of two octaves."""
    return octave(series, scale, passes=2)


def _crisis(residuals: Residuals) -> list[Sighting]:
    """The largest canonical root in any short window, allowing for the number of windows.

    A few weeks are too few for sums of products, but not for a correlation near 1.
    """
    (x, y), size = residuals.innovations, len(residuals.series)
    length = max(tuning.SHORTEST_CRISIS, tuning.CRISIS_DAYS_PER_SERIES * size)
    if 2 * length > residuals.n_days:
        return []
    step, p, q = length // 6, len(x), len(y)

    def windows(series: Floats) -> Floats:
        return sliding_window_view(series, length, axis=1)[:, ::step].swapaxes(0, 1)

    usable = windows(flip_inflation(x, y, residuals.leverage)[None] ** -2).mean(axis=(1, 2))
    x, y = whiten(windows(x)), whiten(windows(y))
    roots = np.linalg.svdvals(x @ y.mT / length) ** 2
    sizes = np.mean(np.sum(x * x, axis=1) * np.sum(y * y, axis=1), axis=1)
    n = effective_sample_size(length, usable, 1.0, sizes / (p * q + 2 * roots.sum(axis=1)))
    p_values = p_value(np.minimum(roots[:, 0], 1), n, p, q)
    first = int(p_values.argmin()) * step
    bound = with_share(p_values.min(), tuning.CRISIS / len(p_values))
    return [Sighting(bound, 0, slice(first, first + length))]


def find_link(residuals: Residuals, n_scales: int, flips: SignFlips) -> list[Sighting]:
    """One sighting for each search, the most convincing first. Its p-value is the verdict's."""
    x, y = residuals.innovations
    searches, places, totals = [], list[tuple[int, Indices | None]](), []
    for scale in range(n_scales + 1):
        seen = at_horizon(x, scale)
        products = (seen[:, None] * y).reshape(-1, residuals.n_days)
        sums = flips.sums(products, flip_inflation(seen, y, residuals.leverage))
        totals.append(sums.sum(axis=0))
        swings = bool(scale) * tuning.SWINGS_IN_A_STRETCH * 2 ** max(scale, 2)
        if len(stretches := flips.stretches(max(tuning.SHORTEST_STRETCH, swings))):
            share = tuning.PASSING_AT_ONE_HORIZON / n_scales if scale else tuning.PASSING
            searches.append(Search(squared_sums(sums, stretches), share))
            places.append((scale, stretches))
    for scale, roots in enumerate(largest_roots(totals, len(x))):
        share = tuning.AT_ONE_HORIZON / n_scales if scale else tuning.STEADY
        searches.append(Search(roots[None], share))
        places.append((scale, None))
    found, sightings = search(searches), _crisis(residuals)
    share = 1 - tuning.CRISIS * len(sightings)
    for chance, (scale, tried), test in zip(found.adjusted, places, found.tests, strict=True):
        days = None if tried is None else flips.days(tried[test])
        sightings.append(Sighting(with_share(chance, share), scale, days))
    return sorted(sightings, key=lambda each: (each.p_value, each.scale, bool(each.days)))
