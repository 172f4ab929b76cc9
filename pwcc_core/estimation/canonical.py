"""Steps 4 and 5 of the paper's Algorithm 1: partialization and eigendecomposition.

A spectrum is ``[series, series, cell]``, with the series in the order Z, X, Y. It is symmetric, and
only its lower triangle is read.
"""

from typing import NamedTuple

import numpy as np

from ..adjustment.regression import squared_length
from ..arrays import Flags, Floats
from .batched import (
    Cholesky,
    cholesky,
    gram,
    leading_eigenvector,
    less_gram,
    solve_lower,
    solve_upper,
    times,
)


class Sizes(NamedTuple):
    """How many series Z, X and Y hold: the paper's K, P and Q."""

    k: int
    p: int
    q: int


class Solution(NamedTuple):
    """The leading canonical pair of each cell. Vectors are ``[series, cell]``, X then Y."""

    raw: Floats
    eigenvalue_sum: Floats
    complete: Flags  # No series had to be left out of the cell.
    weights: Floats
    loadings: Floats

    @classmethod
    def blank(cls, sizes: Sizes, shape: tuple[int, int]) -> "Solution":
        """Room for a map of ``[scale, day]`` cells, which is worked out a run of days at a time."""
        weights, loadings = np.empty((2, sizes.p + sizes.q, *shape))
        return cls(np.empty(shape), np.empty(shape), np.empty(shape, bool), weights, loadings)

    def fill(self, scales: int | slice, days: slice, piece: "Solution") -> None:
        for whole, part in zip(self, piece, strict=True):
            room = whole[..., scales, days]
            room[:] = part.reshape(room.shape)


def pivot_floor(spectrum: Floats, typical_power: Floats) -> Floats:
    """The variance below which a series adds nothing but rounding error to those before it.

    ``typical_power`` is ``[series]`` or ``[series, cell]``.
    """
    own_power = np.abs(np.einsum("iit->it", spectrum))
    return np.asarray(1e-11 * own_power + 1e-13 * typical_power.reshape(len(spectrum), -1))


def partialize(spectrum: Floats, z_factor: Cholesky) -> Floats:
    """The Schur complement S_AB − S_AZ S_ZZ⁻¹ S_ZB, for A and B in X and Y."""
    k = len(z_factor.reciprocal)
    if k == 0:
        return spectrum
    return less_gram(spectrum[k:, k:], z_factor.lower[k:])


def _unit(vectors: Floats, length: Floats) -> Floats:
    return vectors / np.where(length > 0, length, np.inf)


def leading_singular_triple(matrices: Floats) -> tuple[Floats, Floats, Floats]:
    """The largest squared singular value with its left and right vectors."""
    if matrices.shape[0] < matrices.shape[1]:
        value, right, left = leading_singular_triple(matrices.transpose(1, 0, 2))
        return value, left, right
    right = leading_eigenvector(gram(matrices.transpose(1, 0, 2)))
    left = times(matrices, right)
    value = squared_length(left)
    return value, _unit(left, np.sqrt(value)), right


def eigendecompose(partial: Floats, p: int, floor: Floats, vectors: bool) -> Solution:
    """The largest eigenvalue of the paper's N matrices, and the canonical vectors.

    N is similar to W'W, where W = L_Y⁻¹ S_YX L_X⁻ᵀ and L are Cholesky factors, so the problem is
    symmetric and nothing is inverted.
    """
    x_factor = cholesky(partial, floor[:p])
    y_factor = cholesky(partial[p:, p:], floor[p:])
    whitened = solve_lower(y_factor, x_factor.lower[p:])
    raw, y_direction, x_direction = leading_singular_triple(whitened)
    x_kept, y_kept = x_factor.kept, y_factor.kept
    raw[~(x_kept.any(axis=0) & y_kept.any(axis=0))] = np.nan

    weights = loadings = np.empty((0, len(raw)))
    if vectors:
        weights = np.vstack(
            [solve_upper(x_factor, x_direction), solve_upper(y_factor, y_direction)]
        )
        loadings = np.vstack(
            [times(x_factor.lower[:p], x_direction), times(y_factor.lower, y_direction)]
        )
        variances = np.einsum("iit->it", partial)
        loadings /= np.sqrt(np.where(variances > floor, variances, np.inf))
    return Solution(
        raw=raw,
        eigenvalue_sum=np.einsum("ijt,ijt->t", whitened, whitened),
        complete=np.asarray(x_kept.all(axis=0) & y_kept.all(axis=0)),
        weights=weights,
        loadings=loadings,
    )


def solve(spectrum: Floats, sizes: Sizes, floor: Floats, vectors: bool = True) -> Solution:
    """Partialize, then eigendecompose. A series whose pivot is below ``floor`` is left out."""
    z_factor = cholesky(spectrum, floor[: sizes.k])
    solution = eigendecompose(partialize(spectrum, z_factor), sizes.p, floor[sizes.k :], vectors)
    return solution._replace(complete=solution.complete & z_factor.kept.all(axis=0))


def anchored_signs(raw: Floats, loadings: Floats) -> Floats:
    """+1 or −1 a cell, to point each pair the way of its whole scale's, which loads positively.

    A sign carried from day to day can come out of a stretch of noise reversed, which would look
    like a change of regime. NaN where the cell has no reading.
    """
    known, loadings = np.isfinite(raw), loadings.swapaxes(0, 1)
    # Weighted by the link, so that cells of noise have little say in the anchor.
    weighted = loadings * np.where(known, raw**2, 0)[:, None]
    anchors = np.linalg.eigh(weighted @ loadings.swapaxes(1, 2))[1][:, None, :, -1]
    # Two series that move in opposite ways sum to zero, and the first then points up.
    lean = anchors.sum(axis=2, keepdims=True) + 1e-6 * anchors[..., :1]
    anchors *= np.where(lean < 0, -1, 1)
    return np.where(known, np.where((anchors @ loadings)[:, 0] < 0, -1.0, 1.0), np.nan)


def map_vectors(
    raw: Floats, weights: Floats, loadings: Floats, spread: Floats, p: int
) -> dict[str, Floats]:
    """A map's four fields of vectors, with anchored signs and weights in the returns' units."""
    # In place, because these are the largest arrays of an analysis.
    signs = anchored_signs(raw, loadings)
    weights *= signs
    weights /= spread[:, None, None]
    loadings *= signs
    np.clip(loadings, -1, 1, out=loadings)
    weights, loadings = weights.transpose(1, 2, 0), loadings.transpose(1, 2, 0)
    return {
        "x_weights": weights[..., :p],
        "y_weights": weights[..., p:],
        "x_loadings": loadings[..., :p],
        "y_loadings": loadings[..., p:],
    }
