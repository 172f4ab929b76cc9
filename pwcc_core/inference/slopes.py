"""By how much: the slope of Y's equal-weight basket on X's, once Z is removed."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..adjustment.regression import whiten
from ..adjustment.removal import Removal
from ..adjustment.residuals import Residuals
from ..adjustment.sample_size import bartlett_lags, effective_sample_size, serial_inflation
from ..arrays import Floats
from ..estimation.octaves import octave
from ..estimation.periodogram import days_in_window, window_sums


class Slope(NamedTuple):
    """In Y's units for one of X's, with its 95% band. Each is one value, or one a day."""

    slope: Floats
    lower: Floats
    upper: Floats

    @property
    def error(self) -> Floats:
        return (self.upper - self.lower) / (2 * 1.96)


def _baskets(series: Floats, p: int, spread: Floats, scale: int) -> Floats:
    """X's and Y's mean return, at ``scale`` or over all horizons for 0."""
    returns = series * spread[:, None]
    return octave(np.array([returns[:p].mean(axis=0), returns[p:].mean(axis=0)]), scale)


def slope(residuals: Residuals, spread: Floats, scale: int, half_width: int | None = None) -> Slope:
    """Over all the days, or over each day's window if there is a ``half_width``."""
    series, _, usable = residuals.damped
    baskets = _baskets(series, residuals.p, spread, scale)
    units = np.maximum(np.abs(baskets).max(axis=1), 1e-300)
    x, y = baskets / units[:, None]
    xx, xy = x * x, x * y
    terms = np.array([xx, xy, xx * xx, xx * xy, xy * xy])
    days: Floats = np.array([float(len(x))])
    sums = terms.sum(axis=1, keepdims=True)
    if half_width is not None:
        sums, days = window_sums(terms, half_width), days_in_window(len(x), half_width)
    xx, xy, xxxx, xxxy, xxyy = sums
    xx = np.where(xx > 1e-12, xx, np.nan)
    beta = xy / xx
    error = y - x * (x @ y) / max(x @ x, 1e-300)
    serial = serial_inflation(whiten(x[None]), whiten(error[None]), bartlett_lags(len(x), scale))
    size = effective_sample_size(days, usable, serial)
    variance = np.maximum(xxyy - 2 * beta * xxxy + beta**2 * xxxx, 0) / xx**2 * days / size
    # A sandwich variance rests on about half as many observations as the slope does.
    freedoms, places = np.unique(np.maximum(size / 2 - 1, 1), return_inverse=True)
    reach = special.stdtrit(freedoms, 0.975)[places] * np.sqrt(variance)
    return Slope(*(units[1] / units[0] * each for each in (beta, beta - reach, beta + reach)))


def slope_row(removal: Removal, residuals: Residuals, lag: int, scale: int) -> dict[str, float]:
    """The whole sample's slope with its band, and who accounts for the variance of Y's basket."""
    p, spread = residuals.p, removal.spread / removal.spread.max()
    total = _baskets(removal.unadjusted.at_lag(lag).series, p, spread, scale)[1]
    x, y = _baskets(residuals.series, p, spread, scale)
    left = min(float(y @ y / (1 - residuals.leverage.mean()) / max(total @ total, 1e-300)), 1.0)
    left = left if removal.adjustment.n_components else 1.0
    by_x = left * float((x @ y) ** 2 / max((x @ x) * (y @ y), 1e-300))
    values = [each.item() for each in slope(residuals, removal.spread, scale)]
    names = "slope", "slope_lower", "slope_upper", "z_share", "x_share", "own_share"
    return dict(zip(names, [*values, 1 - left, by_x, left - by_x], strict=True))
