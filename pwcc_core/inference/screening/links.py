"""The link of every pair in a block of a list, as matrix products.

The verdict weighs a pair's day by 1 / (c + a + b), where a and b are how extreme it is for each
side. Here each side takes the root of that, with the other at its mean. The readings are nearly
the same, and the weights split into a factor a side.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ...arrays import Floats
from ...estimation.calibrated import DAMPING_OFFSET
from ...estimation.largest_root import infer, p_value
from ...estimation.wavelets import centred_transform
from ..strength import direction

_MEDIAN_CHI_SQUARE = 0.455
_SPLIT = 600  # A day's distance beyond which it must not set the scale: about ten sigmas.
_NEARLY_ONE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Sides:
    """Series or groups of one size, damped and whitened: ``white`` is ``[side, series, day]``.

    ``colour @ white`` gives the members back. ``memory`` is each side's autocorrelation. Sides that
    were freed of one another have ``fitted``: themselves as that fit saw them.
    """

    white: Floats
    colour: Floats
    memory: Floats
    worth: float
    fitted: "Sides | None" = None

    def __getitem__(self, rows: slice) -> "Sides":
        fitted = self.fitted and self.fitted[rows]
        return Sides(self.white[rows], self.colour[rows], self.memory[rows], self.worth, fitted)


def _colour(covariance: Floats) -> Floats:
    size = np.diagonal(covariance, axis1=-2, axis2=-1)[..., None]
    ridge = (1e-11 * size + 1e-100) * np.eye(size.shape[-2])
    return np.asarray(np.linalg.cholesky(covariance + ridge))


def _colour_of(series: Floats) -> Floats:
    return _colour(series @ series.mT / series.shape[-1])


def damp(series: Floats, background: Floats) -> Floats:
    """``[side, series, day]``, with each side's extreme days weighed down."""
    size, damped = series.shape[1], series
    for _ in range(2):
        distance = np.sum((np.linalg.inv(_colour_of(damped)) @ series) ** 2, axis=1, keepdims=True)
        typical = np.minimum(distance / size, _SPLIT).mean(axis=2, keepdims=True)
        distance /= np.maximum(typical, 1e-300)
        damped = series / np.sqrt(DAMPING_OFFSET + background + distance + size)
    return damped


def sides(damped: Floats, worth: float, scale: int, fitted: Sides | None = None) -> Sides:
    """At one horizon, or over all of them for scale 0."""
    n_days = damped.shape[2]
    if scale:
        flat = centred_transform(damped.reshape(-1, n_days), "haar", scale)[-1]
        damped = flat.reshape(damped.shape)
    colour = _colour_of(damped)
    white = np.linalg.inv(colour) @ damped
    lags = max(min(64, n_days // 8), min(2 ** (scale + 2), n_days // 4))
    length = fft.next_fast_len(n_days + lags, real=True)
    power = np.mean(np.abs(fft.rfft(white, length)) ** 2, axis=1)
    return Sides(white, colour, fft.irfft(power, length)[:, 1 : lags + 1] / n_days, worth, fitted)


class Links(NamedTuple):
    """Each array is ``[x, y]``. ``root`` is the leading canonical correlation."""

    root: Floats
    sign: Floats
    freedom: Floats
    p: int
    q: int

    def reading(self) -> tuple[Floats, Floats]:
        """The squared correlation with its bias removed, and its error on Fisher's scale."""
        error = np.maximum(self.freedom - 3, 1e-9) ** -0.5
        if self.p * self.q == 1:  # Millions of these, whose law is close to Fisher's normal one.
            floor = _MEDIAN_CHI_SQUARE / self.freedom
            bias = floor * np.exp(np.minimum(1 - self.root**2 / floor, 0))
            return np.maximum(self.root**2 - bias, 0), error
        found = infer(self.root**2, self.freedom, self.p, self.q)
        band = fisher_z(np.array([found.lower, found.coherence, found.upper]))
        return found.coherence, np.maximum(np.diff(band, axis=0).max(axis=0) / 1.96, error)

    def p_value(self) -> Floats:
        return p_value(self.root**2, self.freedom, self.p, self.q)


def fisher_z(reading: Floats) -> Floats:
    return np.asarray(np.arctanh(np.sqrt(np.minimum(reading, _NEARLY_ONE))))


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


def _freedom(x: Sides, y: Sides, cross: Floats) -> Floats:
    """How many independent days each pair is worth, by the rule of ``canonical_link``."""
    p, q, n_days = *cross.shape[2:], x.white.shape[2]
    x_size, y_size = (np.sum(side.white**2, axis=1) for side in (x, y))
    together = x_size @ y_size.T / n_days
    if p * q == 1:  # The score's square, multiplied out.
        r, u, v = cross[..., 0, 0], x.white[:, 0], y.white[:, 0]
        fourth = np.mean(x_size**2, axis=1)[:, None] + np.mean(y_size**2, axis=1)
        odd = ((x_size * u) @ v.T + u @ (y_size * v).T) / n_days
        score = together * (1 + r * r / 2) - r * odd + r * r * fourth / 4
    else:
        left, roots, right = np.linalg.svd(cross, full_matrices=False)
        r, u = roots[..., 0], left[..., 0] @ x.white
        v = (right[..., 0, :].transpose(1, 0, 2) @ y.white).transpose(1, 0, 2)
        score = np.mean((u * v - r[..., None] * (u * u + v * v) / 2) ** 2, axis=2)
    own = score / np.maximum(1 - r * r, 1e-6) ** 2
    spread = together / (p * q + 2 * np.sum(cross**2, axis=(2, 3)))
    strong = n_days * r * r / (n_days * r * r + 4 * (p + q))
    serial = np.maximum(1 + 2 * x.memory @ y.memory.T, 1)
    return np.asarray(n_days * x.worth / serial / np.maximum(spread + strong * (own - spread), 1))


def _covariance(x: Sides, y: Sides) -> Floats:
    """Of each pair's members, as ``[x, y, series, series]``."""
    between = x.colour[:, None] @ (_NEARLY_ONE * _cross(x, y)) @ y.colour.mT
    n_x, n_y, p, q = between.shape
    within_x = np.broadcast_to((x.colour @ x.colour.mT)[:, None], (n_x, n_y, p, p))
    within_y = np.broadcast_to(y.colour @ y.colour.mT, (n_x, n_y, q, q))
    return np.block([[within_x, between], [between.mT, within_y]])


def _direction(colour: Floats, weights: Floats) -> Floats:
    loadings = (colour @ weights[..., None])[..., 0] / np.linalg.norm(colour, axis=-1)
    return np.asarray(np.apply_along_axis(direction, -1, loadings))


def measure(x: Sides, y: Sides) -> Links:
    """The links of every side in ``x`` with every side in ``y``."""
    cross = _cross(x, y)
    (p, q), freedom = cross.shape[2:], _freedom(x, y, cross)
    x_colour, y_colour = x.colour[:, None], y.colour
    if x.fitted and y.fitted:
        # The two sides were removed from each other too, which their inverse covariance undoes.
        undo = np.linalg.inv(_covariance(x.fitted, y.fitted))
        pair = undo @ _covariance(x, y) @ undo
        x_colour, y_colour = _colour(pair[..., :p, :p]), _colour(pair[..., p:, p:])
        cross = np.linalg.inv(x_colour) @ pair[..., :p, p:] @ np.linalg.inv(y_colour).mT
    if p * q == 1:
        root, sign = np.abs(cross[..., 0, 0]), np.sign(cross[..., 0, 0])
    else:
        left, roots, right = np.linalg.svd(cross, full_matrices=False)
        root = roots[..., 0]
        sign = _direction(x_colour, left[..., 0]) * _direction(y_colour, right[..., 0, :])
    return Links(np.minimum(root, 1), sign, freedom, p, q)
