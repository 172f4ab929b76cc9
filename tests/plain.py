"""Sample data, and the mathematics written the slow and obvious way, to check the engine by."""

import numpy as np
import pandas as pd

from benchmarks.worlds import World

METHODS = ("calibrated", "paper")


def market(truth=0.4, seed=0, n_days=400, **world):
    """Arrays X, Y and Z."""
    return World(n_days=n_days, **world).draw(np.random.default_rng(seed), truth)


def labelled(groups, **dates):
    """The same as frames of A1…, B1… and C1… on business days from 2020-01-01."""
    index = pd.bdate_range("2020-01-01", periods=len(groups[0]), **dates)
    return [
        pd.DataFrame(values, index, [f"{letter}{i + 1}" for i in range(values.shape[1])])
        for letter, values in zip("ABC", groups, strict=False)
    ]


def haar(scale):
    return np.repeat([1.0, -1.0], 2 ** (scale - 1)) / 2 ** (scale / 2)


def inner_products(wavelets):
    """A_jl, the sum over lags of the product of two autocorrelation wavelets."""
    longest = max(map(len, wavelets))
    auto = np.array([np.pad(np.correlate(w, w, "full"), longest - len(w)) for w in wavelets])
    return auto @ auto.T


def paper_spectra(returns, half_width):
    """The corrected and the smoothed Haar spectrum, ``[scale - 1, day, series, series]``."""
    n_days = len(returns)
    wavelets = [haar(scale) for scale in range(1, int(np.log2(n_days)) + 1)]
    smoothed = []
    for psi in wavelets:
        d = np.array([psi @ returns[(day + np.arange(len(psi))) % n_days] for day in range(n_days)])
        windows = []
        for day in range(n_days):
            days = np.abs(np.arange(day - half_width, day + half_width + 1))
            window = d[np.minimum(days, 2 * (n_days - 1) - days)]
            windows.append(window.T @ window / len(window))
        smoothed.append(windows)
    smoothed = np.array(smoothed)
    return np.tensordot(np.linalg.inv(inner_products(wavelets)), smoothed, axes=1), smoothed


def calibrated_spectrum(returns, scale, half_width):
    """The mean of d d' over windows cut short, for centred Haar coefficients."""
    psi, n_days = haar(scale), len(returns)
    padded = np.pad(returns, ((len(psi) // 2 - 1, len(psi) // 2), (0, 0)), mode="reflect")
    d = np.array([psi @ padded[day : day + len(psi)] for day in range(n_days)])
    windows = (d[max(day - half_width, 0) : day + half_width + 1] for day in range(n_days))
    return np.array([window.T @ window / len(window) for window in windows])


def schur(s, m):
    """The first ``m`` series given the rest, for matrices in the last two axes."""
    return s[..., :m, :m] - s[..., :m, m:] @ np.linalg.solve(s[..., m:, m:], s[..., m:, :m])


def largest_eigenvalue(s, p):
    """Of the paper's N matrix, with X in the first ``p`` rows and Y in the rest."""
    to_x = np.linalg.solve(s[..., :p, :p], s[..., :p, p:])
    to_y = np.linalg.solve(s[..., p:, p:], s[..., p:, :p])
    return np.linalg.eigvals(to_x @ to_y).real.max(axis=-1)


def cosines(a, b):
    return np.abs((a * b).sum(axis=-1)) / np.linalg.norm(a, axis=-1) / np.linalg.norm(b, axis=-1)
