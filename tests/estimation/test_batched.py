"""The cell-last linear algebra and running sums, against LAPACK and plain loops."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pwcc_core.estimation import batched
from pwcc_core.estimation.periodogram import smoothed_periodogram, window_sums

from ..plain import cosines

SIZES = [1, 2, 6, 7, 25]


def covariances(size, n_cells=40):
    draws = np.random.default_rng(size).standard_normal((n_cells, size, size + 3))
    return draws @ draws.swapaxes(1, 2)


def cell_last(matrices):
    return np.ascontiguousarray(np.moveaxis(matrices, 0, -1))


@pytest.mark.parametrize("size", SIZES)
def test_cholesky_and_its_solves(size):
    matrices, right = covariances(size), np.random.default_rng(0).standard_normal((size, 40))
    factor = batched.cholesky(cell_last(matrices), np.zeros((size, 40)))
    assert_allclose(factor.lower, cell_last(np.linalg.cholesky(matrices)), atol=1e-10)
    assert_allclose(batched.gram(factor.lower), cell_last(matrices), atol=1e-10)
    solved = batched.solve_upper(factor, batched.solve_lower(factor, right))
    assert_allclose(solved.T, np.linalg.solve(matrices, right.T[..., None])[..., 0], atol=1e-9)


def test_a_redundant_series_is_left_out_of_its_own_cell_only():
    matrices = covariances(3)
    matrices[5] = [[1, 1, 0], [1, 1, 0], [0, 0, 4]]
    factor = batched.cholesky(cell_last(matrices), np.full((3, 40), 1e-12))
    assert np.argwhere(~factor.kept).tolist() == [[1, 5]]
    assert_allclose(factor.lower[..., 5], [[1, 0, 0], [1, 0, 0], [0, 0, 2]])


@pytest.mark.parametrize("size", SIZES)
def test_positive_definite_agrees_with_the_eigenvalues(size):
    matrices = covariances(size)
    smallest = np.linalg.eigvalsh(matrices)[:, 0]
    shifted = cell_last(matrices - np.median(smallest) * np.eye(size))
    floor = np.zeros((size, 40))
    assert_array_equal(batched.positive_definite(shifted, floor), smallest > np.median(smallest))
    assert not batched.positive_definite(-cell_last(matrices), floor).any()


@pytest.mark.parametrize("size", SIZES[1:])
@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_leading_eigenvector_however_close_the_next_eigenvalue(size, unit):
    gaps = np.logspace(-6, -0.01, 40)
    directions = np.linalg.eigh(covariances(size)).eigenvectors
    values = np.column_stack([np.ones(40), np.outer(1 - gaps, 0.999 ** np.arange(size - 1))])
    matrices = unit * (directions * values[:, None]) @ directions.swapaxes(1, 2)
    found, expected = batched.leading_eigenvector(cell_last(matrices)).T, directions[..., 0]
    assert_allclose(found * np.sign((found * expected).sum(axis=1))[:, None], expected, atol=1e-8)


def test_leading_eigenvector_of_a_tie_and_of_nothing():
    matrices = np.array([np.diag([2.0, 1, 2]), np.zeros((3, 3)), np.diag([0, 1.0, 0])])
    found = batched.leading_eigenvector(cell_last(matrices)).T
    assert_allclose(np.linalg.norm(found, axis=1), 1)
    assert found[0, 1] == pytest.approx(0, abs=1e-12)
    assert cosines(found[2], np.array([0, 1, 0])) == pytest.approx(1)


@pytest.mark.parametrize("days", [slice(0, 50), slice(17, 18), slice(20, 45), slice(3, 50, 7)])
def test_smoothed_periodogram_is_the_mean_of_each_window(days):
    padded = np.random.default_rng(0).standard_normal((3, 50 + 2 * 6))
    windows = np.array([padded[:, day : day + 13] for day in range(50)[days]])
    expected = cell_last(windows @ windows.swapaxes(1, 2) / 13)
    lower = np.tril_indices(len(padded))
    assert_allclose(smoothed_periodogram(padded, 6, days)[lower], expected[lower], atol=1e-12)


@pytest.mark.parametrize("half_width", [1, 7, 40])
def test_window_sums_are_cut_short_at_the_ends(half_width):
    values = np.random.default_rng(0).standard_normal(30)
    expected = [values[max(day - half_width, 0) : day + half_width + 1].sum() for day in range(30)]
    assert_allclose(window_sums(values, half_width), expected, atol=1e-12)
