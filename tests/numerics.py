"""Fixtures that the numerical tests' folders take into their conftest.py."""

import warnings

import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True)
def no_numerical_warnings():
    """A NumPy warning that reaches the caller fails the test that caused it."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """The matrices are small, so BLAS threads only compete with parallel test workers."""
    with threadpool_limits(1):
        yield
