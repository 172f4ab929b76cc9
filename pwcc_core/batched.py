"""Linear algebra on many small symmetric matrices at once, laid out ``[row, column, cell]``.

With the cell axis last, each step of a factorisation is one vector operation across days. For
matrices this small that is several times faster than LAPACK's loop, and one bad cell does not
stop the rest.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats

_SQUARINGS = 8


class Cholesky(NamedTuple):
    """``lower`` is ``[row, column, cell]``; ``reciprocal`` is one over its diagonal.

    A series whose pivot is too small has a zero column and a zero reciprocal, so that every
    solve treats it as absent from that cell.
    """

    lower: Floats
    reciprocal: Floats

    @property
    def kept(self) -> Flags:
        return self.reciprocal > 0


def cholesky(matrices: Floats, floor: Floats) -> Cholesky:
    """Factor the first ``len(floor)`` columns; ``floor`` is each one's smallest usable pivot."""
    lower = np.zeros((len(matrices), len(floor), matrices.shape[-1]))
    reciprocal = np.zeros(lower.shape[1:])
    for j in range(len(floor)):
        column = matrices[j:, j]
        if j:
            column = column - np.einsum("ikt,kt->it", lower[j:, :j], lower[j, :j])
        pivot = np.where(column[0] > floor[j], column[0], np.inf)
        np.divide(1, np.sqrt(pivot), out=reciprocal[j])
        np.multiply(column, reciprocal[j], out=lower[j:, j])
    return Cholesky(lower, reciprocal)


def solve_lower(factor: Cholesky, right: Floats) -> Floats:
    """Solve L x = ``right``, which is ``[row, cell]`` or ``[row, column, cell]``."""
    solution = np.empty(right.shape)
    for i, reciprocal in enumerate(factor.reciprocal):
        rest = right[i]
        if i:
            rest = rest - np.einsum("kt,k...t->...t", factor.lower[i, :i], solution[:i])
        np.multiply(rest, reciprocal, out=solution[i])
    return solution


def solve_upper(factor: Cholesky, right: Floats) -> Floats:
    """Solve L'x = ``right``, which is ``[row, cell]``."""
    size = len(right)
    solution = np.empty(right.shape)
    for i in reversed(range(size)):
        known = np.einsum("kt,kt->t", factor.lower[i + 1 : size, i], solution[i + 1 :])
        np.multiply(right[i] - known, factor.reciprocal[i], out=solution[i])
    return solution


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Each cell's matrix times that cell's vector."""
    return np.asarray(np.einsum("ikt,kt->it", matrices, vectors))


def squared_length(vectors: Floats) -> Floats:
    return np.asarray(np.einsum("it,it->t", vectors, vectors))


def leading_eigenvector(matrices: Floats) -> Floats:
    """The unit eigenvector of each positive semi-definite matrix's largest eigenvalue.

    Repeated squaring leaves only that direction. The few cells whose top two eigenvalues are too
    close for it go to LAPACK.
    """
    if len(matrices) == 1:
        return np.ones(matrices.shape[1:])
    power = matrices
    with np.errstate(invalid="ignore", divide="ignore"):
        for step in range(_SQUARINGS):
            if step % 4 == 0:
                power = power / np.einsum("iit->t", power)
            power = np.einsum("ikt,kjt->ijt", power, power)
        diagonal = np.einsum("iit->it", power)
        vector = power[:, diagonal.argmax(axis=0), np.arange(power.shape[-1])]
        vector /= np.sqrt(squared_length(vector))
        leading_share = np.einsum("it,it->t", vector, times(power, vector)) / diagonal.sum(axis=0)
    unsettled = ~(leading_share > 1 - 1e-11)
    if unsettled.any():
        vector[:, unsettled] = np.linalg.eigh(matrices[:, :, unsettled].T)[1][:, :, -1].T
    return np.ascontiguousarray(vector)
