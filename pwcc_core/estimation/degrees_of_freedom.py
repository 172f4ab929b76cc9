"""How many independent observations a cell's window is worth."""

from typing import NamedTuple

import numpy as np

from ..adjustment.regression import projection, whiten
from ..adjustment.sample_size import serial_inflation
from ..arrays import Floats
from .canonical import Sizes


def volatility_terms(x: Floats, y: Floats) -> Floats:
    """1, |x|², |y|² and |x|²|y|² for each day, in place of the series."""
    x_size, y_size = (np.einsum("...it,...it->...t", group, group) for group in (x, y))
    return np.stack([np.ones(x_size.shape), x_size, y_size, x_size * y_size], axis=-2)


def volatility_inflation(sums: Floats, link: Floats, sizes: Sizes) -> Floats:
    """The factor κ: how much shared volatility concentrates each window on a few days.

    ``sums`` are the windows' sums of ``volatility_terms``, and ``link`` is the sum of the cell's
    squared canonical correlations. Linked Gaussian series are large together too, by a known
    amount that says nothing about volatility, so it is divided out.
    """
    days, x_sum, y_sum, joint = sums
    ratio = days * joint / np.maximum(x_sum * y_sum, 1e-300)
    return np.asarray(np.maximum(ratio / (1 + 2 * link / (sizes.p * sizes.q)), 1))


class Dependence(NamedTuple):
    """What makes a scale's days count for less: Bartlett's factor, and ``volatility_terms``."""

    serial: float
    volatility: Floats


def dependence(coefficients: Floats, sizes: Sizes, lags: list[int]) -> list[Dependence]:
    """For each of ``[scale, series, day]``, from X's and Y's residual coefficients on Z."""
    residuals = coefficients[:, sizes.k :]
    if sizes.k:
        residuals = residuals - projection(residuals, whiten(coefficients[:, : sizes.k]))
    x, y = whiten(residuals[:, : sizes.p]), whiten(residuals[:, sizes.p :])
    return list(map(Dependence, map(serial_inflation, x, y, lags), volatility_terms(x, y)))


def degrees_of_freedom(serial: Floats | float, sums: Floats, link: Floats, sizes: Sizes) -> Floats:
    """n = days in the window / (τ κ) − K."""
    return np.asarray(sums[0] / (serial * volatility_inflation(sums, link, sizes)) - sizes.k)
