"""Did the link's strength change? A score test, as in the CUSUM tests of Nyblom (1989)."""

from typing import NamedTuple

import numpy as np

from ...adjustment import tuning
from ...adjustment.regression import whiten
from ...adjustment.residuals import Residuals
from ...adjustment.sample_size import flip_inflation
from ...arrays import Flags, Floats
from ...estimation.octaves import octave
from .scan import Search, SignFlips, search, squared_sums


class Change(NamedTuple):
    """``days`` differ from the rest. They run to the end if the link stepped and stayed."""

    p_value: float
    days: slice


def _pair_scores(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """uv − r(u² + v²)/2 for every pair of canonical variates, the leading pair first; and its size.

    While the correlations hold, a score is as likely negative as positive, however loud the day.
    """
    left, roots, right = np.linalg.svd(x @ y.T / x.shape[1])
    u, v = left.T @ x, right @ y
    r_u, r_v = (np.pad(roots, (0, len(each) - len(roots))) for each in (u, v))
    own_u, own_v = np.zeros_like(v), np.zeros_like(u)
    own_u[: len(roots)], own_v[: len(roots)] = u[: len(roots)], v[: len(roots)]
    r_u, r_v = r_u[:, None, None], r_v[None, :, None]
    scores = u[:, None] * v - (r_u * own_v[:, None] * v + r_v * u[:, None] * own_u) / 2
    return scores.reshape(-1, x.shape[1]), u[0] ** 2 + v[0] ** 2


class Scores:
    """The scores of one horizon, or of all for scale 0, ready to be compared between days."""

    def __init__(self, residuals: Residuals, scale: int = 0):
        series = residuals.levelled(residuals.prewhitened).series
        x, y = map(whiten, np.split(octave(series, scale), [residuals.p]))
        self.daily, self.mass = _pair_scores(x, y)
        # An octave's days are flipped in runs, which keeps their autocorrelation.
        self.inflation = (1 - residuals.leverage) ** -0.5
        if scale == 0:
            self.inflation = flip_inflation(x, y, residuals.leverage)

    def contrast(self, days: Flags) -> Floats:
        """The chosen days, less their share of the whole, which the fit has made zero."""
        return np.asarray(days - self.mass[days].sum() / max(self.mass.sum(), 1e-300))

    def sharpened(self, days: slice, reach: int, any_pair: bool) -> slice:
        """Move each end within ``reach`` to the day that sets the stretch apart most."""
        scores, n_days = self.daily if any_pair else self.daily[:1], len(self.mass)
        sums = np.cumsum(np.pad(scores, ((0, 0), (1, 0))), axis=1)
        shares = np.cumsum(np.pad(self.mass, (1, 0))) / max(self.mass.sum(), 1e-300)
        ends = [days.start, days.stop]
        for moving in (0, 1):
            if 0 < ends[moving] < n_days:
                tried = np.clip(ends[moving] + np.arange(-reach, reach + 1), 1, n_days - 1)
                share = np.abs(shares[tried] - shares[ends[1 - moving]])
                size = np.sum((sums[:, tried] - sums[:, [ends[1 - moving]]]) ** 2, axis=0)
                ends[moving] = int(tried[np.argmax(size / (share * (1 - share) + 1e-9))])
        return slice(*ends) if ends[0] else slice(ends[1], n_days)


def find_change(residuals: Residuals, scale: int, flips: SignFlips) -> Change:
    """Search steps and spells. A link that lies at one ``scale`` is searched there too."""
    margin = max(1, flips.n_cells // 8)
    starts = np.arange(margin, flips.n_cells - margin + 1)
    steps = np.column_stack([starts, np.full(len(starts), flips.n_cells)])
    spells = np.vstack([flips.stretches(tuning.SHORTEST_SPELL), steps[::4]])
    searches, places = [], []
    for horizon in dict.fromkeys((0, scale)):
        scores = Scores(residuals, horizon)
        # An octave's days are flipped a few swings at a time.
        hold = max(2, -(-(2 ** (horizon + 2)) // flips.cell)) if horizon else 1
        sums = flips.sums(scores.daily[:1] if horizon else scores.daily, scores.inflation, hold)
        mass = np.add.reduceat(scores.mass, np.arange(0, flips.n_days, flips.cell))
        # The fit has made the whole sample's sum zero, so each draw's is taken out too.
        shares = (mass / max(mass.sum(), 1e-300)).astype(np.float32)
        sums -= shares[:, None, None] * sums.sum(axis=0)
        kinds = [
            (steps, False, tuning.STEP),
            (spells, False, tuning.SPELL),
            (spells, True, tuning.ANY_PAIR),
        ]
        if horizon:
            kinds = [(np.vstack([steps, spells]), False, tuning.CHANGE_AT_ONE_HORIZON)]
        for stretches, any_pair, share in kinds:
            sizes = squared_sums(sums if any_pair else sums[:, :1], stretches)
            searches.append(Search(sizes, share))
            places.append((scores, stretches, any_pair))
    found = search(searches)
    scores, stretches, any_pair = places[found.best]
    days = flips.days(stretches[found.tests[found.best]])
    reach = min(2 * flips.cell, (days.stop - days.start) // 4)
    return Change(found.p_value, scores.sharpened(days, reach, any_pair))
