"""Cut the sample into stretches in which the link is steady.

It is the optimal partition (Jackson and others, 2005) of a penalised Gaussian likelihood. Each
stretch reads one canonical pair, over all horizons together or octave by octave, whichever fits
better. The pair is the whole sample's, or that of some days on which a link was sighted.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ...adjustment.regression import unit, whitener
from ...adjustment.residuals import Residuals
from ...adjustment.tuning import (
    CELLS,
    CUT_COST,
    FEWEST_OBSERVATIONS,
    OCTAVE_COST,
    SAME_CANONICAL_PAIR,
    SHARP_DAYS,
    SHARP_SHARE,
    SHORTEST_CRISIS,
)
from ...arrays import Floats, Indices
from ...estimation.octaves import octave, octave_power
from ..significance.presence import Sighting
from ..strength import canonical_link


class Cut(NamedTuple):
    """The first ``day`` of a regime. The change is ``gradual`` if no day is sharply the best."""

    day: int
    gradual: bool


class _Pair:
    """Two canonical variates. Where they are not the whole sample's, using them has a ``cost``."""

    def __init__(self, variates: Floats, usable: float, n_scales: int, cost: float):
        self.variates, self.cost, n_days = variates, cost, variates.shape[1]
        self.share = canonical_link(variates, 1, usable).effective_size / n_days
        octaves = np.array([octave(variates, scale) for scale in range(n_scales + 1)])
        products = octaves[:, [0, 1, 0]] * octaves[:, [0, 1, 1]]
        self._sums = np.cumsum(np.pad(products, ((0, 0), (0, 0), (1, 0))), axis=2).swapaxes(0, 1)
        powers = [octave_power(n_days, scale) for scale in range(1, n_scales + 1)]
        # Within an octave the autocorrelation is the filter's own, so its bandwidth gives the size.
        widths = [usable * power.mean() ** 2 / np.mean(power**2) for power in powers]
        self._shares = np.array([self.share, *widths])[:, None]

    def gain(self, starts: Indices, stops: Indices) -> Floats:
        """The log-likelihood of a link in each stretch, over that of none."""
        uu, vv, uv = self._sums[..., stops] - self._sums[..., starts]
        sizes = self._shares * (stops - starts)
        squared = np.minimum(uv * uv / np.maximum(uu * vv, 1e-300), 1 - 1e-9)
        gains = -(sizes - 1) / 2 * np.log1p(-squared) * (sizes >= FEWEST_OBSERVATIONS)
        apart = np.maximum(gains[1:] - OCTAVE_COST, 0).sum(axis=0)
        return np.asarray(np.maximum(gains[0], apart) - self.cost)


class Partition:
    def __init__(self, residuals: Residuals, sightings: list[Sighting], n_scales: int):
        self._n_days, self._pairs = residuals.n_days, list[_Pair]()
        (series, _, usable), p = residuals.levelled(residuals.series), residuals.p
        passing = [each for each in sightings[1:] if each.days]
        for _, scale, days in [Sighting(0, 0, None), sightings[0], *passing]:
            x, y = np.split(octave(series, scale)[:, days or slice(None)], [p])
            x_basis, y_basis = whitener(x), whitener(y)
            left, _, right = np.linalg.svd(x_basis @ x @ (y_basis @ y).T)
            variates = np.array(
                [left[:, 0] @ x_basis @ series[:p], right[0] @ y_basis @ series[p:]]
            )
            self._add(unit(variates), usable, n_scales, len(series) - 2)
        sighted = [end for *_, days in sightings if days for end in (days.start, days.stop)]
        ends = np.union1d(np.linspace(0, self._n_days, 2 * CELLS + 1).round(), sighted)
        self.cuts = self.dated(self._optimal(ends.astype(np.int64)))

    def _add(self, variates: Floats, usable: float, n_scales: int, n_weights: int) -> None:
        alike = (np.mean(variates * pair.variates, axis=1).prod() for pair in self._pairs)
        if all(abs(each) < SAME_CANONICAL_PAIR for each in alike):
            self._pairs.append(_Pair(variates, usable, n_scales, n_weights * bool(self._pairs)))

    def _gain(self, starts: Indices, stops: Indices) -> Floats:
        gain = np.max([pair.gain(starts, stops) for pair in self._pairs], axis=0)
        return np.where(stops - starts >= min(SHORTEST_CRISIS, self._n_days), gain, -np.inf)

    def _optimal(self, ends: Indices) -> list[int]:
        first, last = np.triu_indices(len(ends), 1)
        gains = np.full((len(ends), len(ends)), -np.inf)
        gains[last, first] = self._gain(ends[first], ends[last]) - CUT_COST
        best, before = np.zeros(len(ends)), np.zeros(len(ends), dtype=int)
        for end in range(1, len(ends)):
            before[end] = np.argmax(best + gains[end])
            best[end] = best[before[end]] + gains[end, before[end]]
        cuts, end = [], before[-1]
        while end:
            cuts.append(int(ends[end]))
            end = before[end]
        return cuts[::-1]

    def dated(self, cuts: list[int]) -> list[Cut]:
        """Each cut at its likelihood's median day, which is steadier than the peak."""
        ends, found = [0, *cuts, self._n_days], []
        for place in range(1, len(ends) - 1):
            days = np.arange(ends[place - 1] + 1, ends[place + 1])
            start, stop = (np.full(len(days), ends[place + side]) for side in (-1, 1))
            gains = np.nan_to_num(self._gain(start, days) + self._gain(days, stop), neginf=-1e9)
            places = np.searchsorted(np.cumsum(special.softmax(gains)), [0.025, 0.5, 0.975])
            earliest, ends[place], latest = days[places].tolist()
            found.append(
                Cut(ends[place], latest - earliest > max(SHARP_DAYS, SHARP_SHARE * len(days)))
            )
        return found

    def clearest(self, days: slice) -> slice:
        """The part of a regime with the most evidence of a link."""
        ends = np.linspace(days.start, days.stop, CELLS // 2).round().astype(np.int64)
        starts, stops = (ends[each] for each in np.triu_indices(len(ends), 1))
        best = self._gain(starts, stops).argmax()
        return slice(int(starts[best]), int(stops[best]))

    @property
    def p_value(self) -> float:
        """Against one steady link, with Bonferroni's bound over the places for so many cuts."""
        if not self.cuts:
            return 1.0
        ends, count = np.array([0, *(cut.day for cut in self.cuts), self._n_days]), len(self.cuts)
        gain = self._gain(ends[:-1], ends[1:]).sum() - self._gain(ends[:1], ends[-1:])[0]
        return float(min(special.comb(2 * CELLS, count) * special.chdtrc(count, 2 * gain), 1))
