"""``remove_z``: take Z out of X and Y."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..arrays import Flags, Floats, Progress, ignore_progress
from ..reuse import reused
from .least_squares import Fit
from .prewhitening import prewhiten, recolour
from .regression import centred, component_series, flat_stretches, projection, standardise
from .residuals import Residuals
from .selection import Adjustment, Selection
from .tuning import LONGEST_DELAY, LONGEST_FLAT_STRETCH, MOST_HOLIDAYS

_FAR_AWAY = 1e4  # A distance at which a day has next to no weight.


@dataclass(frozen=True, eq=False)
class Removal:
    """X and Y on their own dates. Pair them under a lag with ``residuals.at_lag``.

    ``spread`` is each series' standard deviation, and ``kept`` marks the values that count.
    """

    adjustment: Adjustment
    spread: Floats
    kept: Flags

    @cached_property
    def residuals(self) -> Residuals:
        return self.given(self.adjustment.regressors)

    @cached_property
    def unadjusted(self) -> Residuals:
        series, nothing = self.adjustment.targets, np.zeros(self.kept.shape[1])
        prewhitened = prewhiten(series, self.adjustment.polynomial)
        return Residuals(series, prewhitened, self.adjustment.p, nothing, nothing)

    @property
    def furthest_delay(self) -> int:
        """The furthest of Z's previous days that surely acts."""
        return max((term.delay for term in self.adjustment.terms if term.sure), default=0)

    def given(self, regressors: Floats) -> Residuals:
        """What some or all of the regressors leave."""
        adjustment = self.adjustment
        fit = Fit(adjustment.targets, regressors, adjustment.polynomial, adjustment.weights)
        kept = self.kept & (np.arange(self.kept.shape[1]) >= adjustment.first_day)
        series = recolour(fit.left, fit.polynomial)
        series = (series - np.average(series, 1, fit.weights**2, keepdims=True)) * kept
        return Residuals(series, fit.left * kept, adjustment.p, adjustment.z_distance, fit.leverage)


def _shared_holidays(returns: Floats) -> Flags:
    """Days filled forward in both X and Y, and the next, when both catch up with Z at once."""
    closed = ~returns.any(axis=0)
    return np.asarray((closed | np.roll(closed, 1)) & (closed.mean() < MOST_HOLIDAYS))


def remove_z(
    x: pd.DataFrame,
    y: pd.DataFrame,
    z: pd.DataFrame | None,
    *,
    rank: int | None = None,
    z_lags: int | None = None,
    progress: Progress = ignore_progress,
) -> Removal:
    """Remove Z's same day, and whatever else of Z stands out. With no Z, only the mean goes.

    A ``rank`` keeps only that many principal components of Z. ``z_lags`` removes that many
    of Z's previous days and no more; None removes those of the last ten that stand out.
    """
    if z is None or rank is None or rank >= z.shape[1]:
        rank = None
    remove = partial(_remove, x, y, z, rank, z_lags, progress)
    # Removing all of Z is common to the verdict, its follow-ups and the usual adaptive map.
    return reused("removal", (x, y, z), remove) if rank is z_lags is None else remove()


def _remove(
    x: pd.DataFrame,
    y: pd.DataFrame,
    z: pd.DataFrame | None,
    rank: int | None,
    z_lags: int | None,
    progress: Progress,
) -> Removal:
    returns = np.vstack([x.to_numpy().T, y.to_numpy().T])
    holidays = _shared_holidays(returns) & (z is not None)
    targets, spread = standardise(returns)
    moving = ~flat_stretches(targets, LONGEST_FLAT_STRETCH)
    targets = (targets - targets.mean(axis=1, keepdims=True)) * moving
    if z is not None and rank is not None:
        z = pd.DataFrame(projection(centred(z), component_series(z, rank)).T)
    selection = Selection(targets, x.shape[1], z, np.where(holidays, _FAR_AWAY, 0), progress)
    selection.require(range(1, (z_lags or 0) + 1))
    selection.search(range(min(LONGEST_DELAY, len(x) if z_lags is None else z_lags) + 1))
    return Removal(selection.adjustment, spread, moving & ~holidays)
