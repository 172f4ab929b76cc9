"""The link of every pair in a block of a list, as matrix products."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ...adjustment.sample_size import bartlett_lags, effective_sample_size, volatility_factor
from ...arrays import Floats
from ...estimation.largest_root import infer, p_value
from ...estimation.octaves import octave
from ..strength import correlation_score, direction, fisher_z

_MEDIAN_CHI_SQUARE = 0.455
_NEARLY_ONE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Sides:
    """The series or groups of one size that can stand on one side of a pair.

    ``white`` is ``[side, series, day]``: each side with its extreme days damped, and whitened by
    its Cholesky factor, so that ``cholesky @ white`` gives the members back. ``usable`` is the
    share of the degrees of freedom that removing Z left. If the series were regressed on one
    another, ``fitted`` holds the same sides as that regression saw them.
    """

    white: Floats
    cholesky: Floats
    autocorrelation: Floats
    usable: float
    fitted: "Sides | None" = None

    def __getitem__(self, rows: slice) -> "Sides":
        fitted = self.fitted and self.fitted[rows]
        return Sides(
            self.white[rows], self.cholesky[rows], self.autocorrelation[rows], self.usable, fitted
        )


def _cholesky(covariance: Floats) -> Floats:
    """With a ridge too small to alter a reading, so that a singular matrix has a factor too."""
    size = np.diagonal(covariance, axis1=-2, axis2=-1)[..., None]
    ridge = (1e-11 * size + 1e-100) * np.eye(size.shape[-2])
    return np.asarray(np.linalg.cholesky(covariance + ridge))


def sides(damped: Floats, usable: float, scale: int, fitted: Sides | None = None) -> Sides:
    """Whiten ``[side, series, day]`` at one horizon, or over all of them for scale 0."""
    n_days, damped = damped.shape[2], octave(damped, scale)
    cholesky = _cholesky(damped @ damped.mT / n_days)
    white = np.linalg.inv(cholesky) @ damped
    lags = bartlett_lags(n_days, scale)
    length = fft.next_fast_len(n_days + lags, real=True)
    power = np.mean(np.abs(fft.rfft(white, length)) ** 2, axis=1)
    return Sides(
        white, cholesky, fft.irfft(power, length)[:, 1 : lags + 1] / n_days, usable, fitted
    )


class Links(NamedTuple):
    """The links between sides of p series and sides of q, each array being ``[x, y]``.

    ``root`` is the leading canonical correlation.
    """

    root: Floats
    sign: Floats
    effective_size: Floats
    p: int
    q: int

    def reading(self) -> tuple[Floats, Floats]:
        """The squared correlation with its bias removed, and its error on Fisher's scale."""
        error = np.maximum(self.effective_size - 3, 1e-9) ** -0.5
        if self.p * self.q == 1:
            # Single pairs come in millions, and Fisher's normal approximation suits them.
            floor = _MEDIAN_CHI_SQUARE / self.effective_size
            bias = floor * np.exp(np.minimum(1 - self.root**2 / floor, 0))
            return np.maximum(self.root**2 - bias, 0), error
        found = infer(self.root**2, self.effective_size, self.p, self.q)
        band = fisher_z(np.array([found.lower, found.coherence, found.upper]))
        return found.coherence, np.maximum(np.diff(band, axis=0).max(axis=0) / 1.96, error)

    def p_value(self) -> Floats:
        return p_value(self.root**2, self.effective_size, self.p, self.q)


def change(before: Links, recent: Links) -> tuple[Floats, Floats, Floats]:
    """Both readings, and the p-value of their gap. Two series that swap sign have changed too."""
    (old, old_error), (new, new_error) = before.reading(), recent.reading()
    turn = before.sign * recent.sign if before.p * before.q == 1 else 1
    gap = (fisher_z(new) - turn * fisher_z(old)) / np.hypot(old_error, new_error)
    return old, new, 2 * special.ndtr(-np.abs(gap))


def _cross(x: Sides, y: Sides) -> Floats:
    """The correlations ``[x, y, x's series, y's series]``."""
    (n_x, p, n_days), (n_y, q, _) = x.white.shape, y.white.shape
    products = x.white.reshape(-1, n_days) @ y.white.reshape(-1, n_days).T / n_days
    return np.asarray(products.reshape(n_x, p, n_y, q).transpose(0, 2, 1, 3))


def _effective_size(x: Sides, y: Sides, cross: Floats) -> Floats:
    """Each pair's effective sample size, by the rule of ``canonical_link``."""
    p, q, n_days = *cross.shape[2:], x.white.shape[2]
    x_size, y_size = (np.sum(side.white**2, axis=1) for side in (x, y))
    together = x_size @ y_size.T / n_days
    if p * q == 1:  # The squared score, expanded into matrix products.
        r, u, v = cross[..., 0, 0], x.white[:, 0], y.white[:, 0]
        fourth = np.mean(x_size**2, axis=1)[:, None] + np.mean(y_size**2, axis=1)
        odd = ((x_size * u) @ v.T + u @ (y_size * v).T) / n_days
        score = together * (1 + r * r / 2) - r * odd + r * r * fourth / 4
    else:
        left, roots, right = np.linalg.svd(cross, full_matrices=False)
        r, u = roots[..., 0], left[..., 0] @ x.white
        v = (right[..., 0, :].transpose(1, 0, 2) @ y.white).transpose(1, 0, 2)
        score = np.mean(correlation_score(u, v, r[..., None]) ** 2, axis=2)
    own_pair = score / np.maximum(1 - r * r, 1e-6) ** 2
    all_pairs = together / (p * q + 2 * np.sum(cross**2, axis=(2, 3)))
    volatility = np.maximum(volatility_factor(n_days, r, all_pairs, own_pair, p + q), 1)
    serial = np.maximum(1 + 2 * x.autocorrelation @ y.autocorrelation.T, 1)
    return effective_sample_size(n_days, x.usable, serial, volatility)


def _covariance(x: Sides, y: Sides) -> Floats:
    """Of each pair's members, as ``[x, y, series, series]``."""
    between = x.cholesky[:, None] @ (_NEARLY_ONE * _cross(x, y)) @ y.cholesky.mT
    n_x, n_y, p, q = between.shape
    within_x = np.broadcast_to((x.cholesky @ x.cholesky.mT)[:, None], (n_x, n_y, p, p))
    within_y = np.broadcast_to(y.cholesky @ y.cholesky.mT, (n_x, n_y, q, q))
    return np.block([[within_x, between], [between.mT, within_y]])


def _direction(cholesky: Floats, weights: Floats) -> Floats:
    loadings = (cholesky @ weights[..., None])[..., 0] / np.linalg.norm(cholesky, axis=-1)
    return np.asarray(np.apply_along_axis(direction, -1, loadings))


def measure(x: Sides, y: Sides) -> Links:
    """The links of every side in ``x`` with every side in ``y``."""
    cross = _cross(x, y)
    (p, q), effective_size = cross.shape[2:], _effective_size(x, y, cross)
    x_cholesky, y_cholesky = x.cholesky[:, None], y.cholesky
    if x.fitted and y.fitted:
        # The two sides were removed from each other too, which their inverse covariance undoes.
        undo = np.linalg.inv(_covariance(x.fitted, y.fitted))
        pair = undo @ _covariance(x, y) @ undo
        x_cholesky, y_cholesky = _cholesky(pair[..., :p, :p]), _cholesky(pair[..., p:, p:])
        cross = np.linalg.inv(x_cholesky) @ pair[..., :p, p:] @ np.linalg.inv(y_cholesky).mT
    if p * q == 1:
        root, sign = np.abs(cross[..., 0, 0]), np.sign(cross[..., 0, 0])
    else:
        left, roots, right = np.linalg.svd(cross, full_matrices=False)
        root = roots[..., 0]
        sign = _direction(x_cholesky, left[..., 0]) * _direction(y_cholesky, right[..., 0, :])
    return Links(np.minimum(root, 1), sign, effective_size, p, q)
