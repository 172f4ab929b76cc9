"""Take Z out of every series in a list at once.

The terms are chosen for the list's principal components, and every series gets its own betas on
them all. Terms of their own would each take a different part of the noise, and weaken a real link.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Flags, Floats
from .least_squares import Fit
from .prewhitening import recolour
from .regression import component_series, projection, unit
from .selection import Selection
from .tuning import (
    DAYS_PER_REGRESSOR,
    LONGEST_DELAY,
    MIXED_COMPONENTS,
    MOST_RESPONSES,
    MOST_SAME_DAY,
    REWEIGHTINGS,
)
from .weights import joint_weights, list_weights, without_lone_jumps


@dataclass(frozen=True, eq=False)
class Remainder:
    """What is left of a list, as ``[series, day]``. The first fields are those of ``Residuals``.

    ``weights`` are the fit's, and ``usable`` is the share of the days that it has left.
    """

    series: Floats
    prewhitened: Floats
    z_distance: Floats
    weights: Floats
    usable: float
    given_others: bool = False


def _responses(series: Floats, z: pd.DataFrame | None) -> Floats:
    """The mixes of the series that hold most of what Z's same day leaves."""
    most, n_days = min(MOST_RESPONSES, series.shape[1] // (2 * DAYS_PER_REGRESSOR)), series.shape[1]
    if len(series) <= most:
        return series
    left = series
    if z is not None:
        left = series - projection(series, component_series(z, int(MOST_SAME_DAY * n_days)))
    left = unit(left)
    if len(left) > n_days:  # The same mixes, from the smaller matrix.
        return unit(np.linalg.eigh(left.T @ left)[1][:, -most:].T @ left.T @ series)
    return unit(np.linalg.eigh(left @ left.T)[1][:, -most:].T @ series)


def _each_damped(fit: Fit, series: Floats, known: Flags, z_distance: Floats) -> Floats:
    """What the regressors leave when each series weighs its own extreme days down.

    One regression serves them all: pulling a series' extreme days towards its fit, and fitting
    again, converges on what weights of its own would give.
    """
    left, targets = fit.left, fit.transformed(series)
    for _ in range(REWEIGHTINGS):
        set_aside = left * (1 - known * list_weights(left * known, z_distance)[1])
        left = fit.unexplained(targets - set_aside * fit.weights) / fit.weights + set_aside
    return left


def remove_z_from_list(
    series: Floats, known: Flags, z: pd.DataFrame | None, given_others: bool = False
) -> Remainder:
    """``series`` are standardised, and zero where they are not ``known``."""
    calm, n_days = without_lone_jumps(series), series.shape[1]
    responses = _responses(calm, z)
    selection = Selection(responses, len(responses), z)
    selection.search(range(LONGEST_DELAY + 1))
    if given_others:
        # Only their past: a term in their same day would hold each pair, and give it away.
        others = component_series(pd.DataFrame(calm.T), MIXED_COMPONENTS)
        selection.search(range(1, LONGEST_DELAY + 1), among=others)
    adjustment = selection.adjustment
    polynomial, z_distance = adjustment.polynomial, adjustment.z_distance
    same_day = Fit(calm, adjustment.always, polynomial, adjustment.weights)
    weights = list_weights(same_day.left, z_distance)[0]
    fit = Fit(calm, adjustment.regressors, polynomial, weights)
    kept, usable = known & (np.arange(n_days) >= adjustment.first_day), 1 - fit.leverage.mean()
    if given_others:
        # Under one set of weights, which keeps an index equal to the sum of its parts.
        weights, efficiency = joint_weights(fit.left * kept, z_distance)
        weighted = fit.left * kept * weights
        # A group's rows of the inverse covariance span what the others leave of it.
        left = np.linalg.solve(weighted @ weighted.T / n_days, fit.left * kept) * kept
        usable = efficiency * (usable - (len(left) - 2) / n_days)
    else:
        left = _each_damped(fit, series, known, z_distance) * kept
    recoloured = recolour(left, polynomial) * kept
    return Remainder(recoloured, left, z_distance, weights, float(usable), given_others)
