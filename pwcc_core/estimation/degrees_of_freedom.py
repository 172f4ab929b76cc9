"""How many independent observations a cell's window is worth."""

import numpy as np

from ..arrays import Floats
from .batched import squared_length
from .canonical import Sizes
from .periodogram import days_in_window, window_sums
from .regression import projection, whiten


def mean_autocorrelation(white: Floats, lags: int) -> Floats:
    # Laid end to end with a gap, the series are summed in one call.
    padded = np.zeros((len(white), white.shape[1] + lags))
    padded[:, :-lags] = white
    autocovariance = np.correlate(padded.ravel(), padded.ravel()[:-lags])
    return np.asarray(autocovariance[1:] / max(autocovariance[0], 1e-300))


def serial_inflation(x: Floats, y: Floats, lags: int) -> float:
    """Bartlett's factor a: how many days make one independent product of x and y."""
    return max(1.0, 1 + 2 * float(mean_autocorrelation(x, lags) @ mean_autocorrelation(y, lags)))


def volatility_inflation(x: Floats, y: Floats, half_width: int, link: Floats) -> Floats:
    """The factor κ: how much shared volatility concentrates each window on a few days.

    ``link`` is the sum of the cell's squared canonical correlations. Linked Gaussian series are
    large together too, by a known amount that says nothing about volatility, so it is divided out.
    """
    x_size, y_size = squared_length(x), squared_length(y)
    x_sum, y_sum, joint = window_sums(np.array([x_size, y_size, x_size * y_size]), half_width)
    ratio = days_in_window(len(joint), half_width) * joint / np.maximum(x_sum * y_sum, 1e-300)
    return np.asarray(np.maximum(ratio / (1 + 2 * link / (len(x) * len(y))), 1))


def degrees_of_freedom(
    coefficients: Floats, link: Floats, sizes: Sizes, half_width: int, lags: int
) -> Floats:
    """n = days in the window / (a κ) − K, from X's and Y's residual coefficients on Z."""
    residuals = coefficients[sizes.k :]
    if sizes.k:
        residuals = residuals - projection(residuals, whiten(coefficients[: sizes.k]))
    x, y = whiten(residuals[: sizes.p]), whiten(residuals[sizes.p :])
    inflation = serial_inflation(x, y, lags) * volatility_inflation(x, y, half_width, link)
    return days_in_window(len(link), half_width) / inflation - sizes.k
