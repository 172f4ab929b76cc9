"""The effective sample size: how many independent observations a set of days is worth."""

import numpy as np

from ..arrays import Floats
from .tuning import BARTLETT_LAGS


def mean_autocorrelation(white: Floats, lags: int) -> Floats:
    # Laid end to end with a gap, the series are summed in one call.
    padded = np.zeros((len(white), white.shape[1] + lags))
    padded[:, :-lags] = white
    autocovariance = np.correlate(padded.ravel(), padded.ravel()[:-lags])
    return np.asarray(autocovariance[1:] / max(autocovariance[0], 1e-300))


def serial_inflation(x: Floats, y: Floats, lags: int) -> float:
    """Bartlett's factor τ: how many days make one independent product of x and y."""
    return max(1.0, 1 + 2 * float(mean_autocorrelation(x, lags) @ mean_autocorrelation(y, lags)))


def bartlett_lags(n_days: int, scale: int = 0) -> int:
    return max(1, min(max(BARTLETT_LAGS, 4 << (scale + 1)), n_days // 6))


def effective_sample_size(
    n_days: Floats | int,
    usable: Floats | float,
    serial: Floats | float,
    volatility: Floats | float = 1.0,
) -> Floats:
    """n = days · usable / (τ κ).

    ``usable`` is the share of the days that the regressors and the weights leave, ``serial`` is
    Bartlett's (1935) factor τ for autocorrelation, and ``volatility`` is the factor κ.
    """
    return np.asarray(n_days * usable / (serial * np.maximum(volatility, usable)))


def volatility_factor(
    n_days: int, root: Floats, all_pairs: Floats, own_pair: Floats, n_series: int
) -> Floats:
    """κ: how far shared volatility concentrates the products of X and Y on a few days.

    Each ratio is a fourth moment over its Gaussian value. A weak link could lie in any pair of
    series, so ``all_pairs`` counts. A strong one's canonical pair is known, so ``own_pair`` does.
    """
    known = n_days * root**2 / (n_days * root**2 + 4 * n_series)
    return np.asarray(all_pairs + known * (own_pair - all_pairs))


def normal_scores(ratio: Floats, shape: Floats | float) -> Floats:
    """Gamma variates over their mean as normal ones (Wilson and Hilferty, 1931)."""
    return np.asarray((np.cbrt(ratio) - (1 - 1 / (9 * shape))) * (3 * np.sqrt(shape)))


def flip_inflation(x: Floats, y: Floats, leverage: Floats) -> Floats:
    """The same discount for sign flips, which miss autocorrelation and the part that was fitted."""
    serial = serial_inflation(x, y, bartlett_lags(len(leverage)))
    return np.asarray(effective_sample_size(1, 1 - leverage, serial) ** -0.5)
