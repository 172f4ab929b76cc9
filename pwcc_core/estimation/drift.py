"""Betas on Z that drift.

A window's Schur complement removes one fixed beta. If X's and Y's betas both move within the
window, what is left of Z in each looks like a direct link, so drift is taken out first.
"""

import numpy as np
from scipy.linalg import solveh_banded

from ..arrays import Floats
from .degrees_of_freedom import serial_inflation
from .regression import projection, whiten

_DAYS_BETWEEN_KNOTS = 60
_DAYS_PER_BETA = 10
_LAGS = 8
# None of the fit is removed if chance explains this share of it, and all of it at the second.
_CHANCE_SHARES = (0.75, 0.4)


def _piecewise_linear_fit(z: Floats, targets: Floats, n_pieces: int) -> Floats:
    """Least-squares fit of ``targets`` on ``z``, with betas that are linear between knots."""
    k, n_days = z.shape
    knots = np.linspace(0, n_days, n_pieces + 1).astype(int)
    rows, columns = np.tril_indices(2 * k)
    banded = np.zeros((2 * k, (n_pieces + 1) * k))
    banded[0] = 1e-8  # Keeps the system solvable where a confounder is flat.
    moments = np.zeros((banded.shape[1], len(targets)))
    designs = []
    for piece in range(n_pieces):
        days = slice(knots[piece], knots[piece + 1])
        rise = np.linspace(0, 1, days.stop - days.start, endpoint=False)
        design = np.vstack([z[:, days] * (1 - rise), z[:, days] * rise])
        banded[rows - columns, piece * k + columns] += (design @ design.T)[rows, columns]
        moments[piece * k : (piece + 2) * k] += design @ targets[:, days].T
        designs.append(design)
    betas = solveh_banded(banded, moments, lower=True, check_finite=False)
    return np.hstack([betas[i * k : (i + 2) * k].T @ design for i, design in enumerate(designs)])


def regress(z: Floats, targets: Floats) -> tuple[Floats, Floats, float]:
    """Split Z's part of ``targets`` into a fixed-beta part and a drifting one.

    The drifting part is shrunk, to nothing when chance explains it. Also returns the share of the
    sample's degrees of freedom that fitting it used.
    """
    z, (k, n_days) = whiten(z), z.shape
    fixed = projection(targets, z)
    n_pieces = round(n_days / max(_DAYS_BETWEEN_KNOTS, _DAYS_PER_BETA * k))
    if n_pieces == 0:
        return fixed, np.zeros_like(fixed), 0.0
    residuals = targets - fixed
    white = whiten(residuals)
    drifting, white_fit = np.split(
        _piecewise_linear_fit(z, np.vstack([residuals, white]), n_pieces), 2
    )
    used = k * n_pieces / n_days
    by_chance = used * serial_inflation(z, white, _LAGS) / max(np.mean(white_fit**2), 1e-300)
    none, whole = _CHANCE_SHARES
    kept = float(np.clip((none - by_chance) / (none - whole), 0, 1))
    return fixed, kept * drifting, used * kept * (2 - kept)
