"""Whole-sample least squares on arrays laid out ``[series, day]``, or on stacks of them."""

import numpy as np
import pandas as pd

from ..arrays import Flags, Floats, Singles


def standardise(series: Floats) -> tuple[Floats, Floats]:
    """Divide ``[series, day]`` in place by each one's standard deviation, which is returned too."""
    # By the peak first, because the square of a very large or small unit is out of range.
    peak = np.maximum(series.max(axis=1), -series.min(axis=1))
    series /= peak[:, None]
    deviation = series.std(axis=1)
    series /= deviation[:, None]
    return series, peak * deviation


def centred(returns: pd.DataFrame) -> Floats:
    """As ``[series, day]``, with mean 0 and variance 1."""
    series = standardise(returns.to_numpy().T.copy())[0]
    series -= series.mean(axis=1, keepdims=True)
    return series


def whitener(series: Floats) -> Floats:
    """The matrix that ``whiten`` applies."""
    power, directions = np.linalg.eigh(series @ series.mT / series.shape[-1])
    scale = np.sqrt(np.where(power > 1e-13 * np.abs(power[..., -1:]), power, np.inf))
    return np.asarray(directions.mT / scale[..., None])


def whiten(series: Floats) -> Floats:
    """Combinations of ``[series, day]`` that have unit mean square and are orthogonal."""
    return whitener(series) @ series


def projection(targets: Floats, white: Floats) -> Floats:
    """The part of ``targets`` that the whitened series explain."""
    return np.asarray((targets @ white.mT / white.shape[-1]) @ white)


def earlier(series: Floats, days: int) -> Floats:
    """Each day holds the value from ``days`` before, or 0 where the sample has none."""
    moved = np.zeros_like(series)
    moved[..., days:] = series[..., : max(series.shape[-1] - days, 0)]
    return moved


def squared_length(vectors: Floats) -> Floats:
    return np.asarray(np.einsum("it,it->t", vectors, vectors))


def flat_stretches(series: Floats, longer_than: int) -> Flags:
    """True where a series repeats one value for more than ``longer_than`` days."""
    repeats = series[:, 1:] == series[:, :-1]
    flat = np.zeros(series.shape, dtype=bool)
    for row in np.flatnonzero(repeats.sum(axis=1) >= longer_than):
        run = np.concatenate([[0], np.cumsum(~repeats[row])])
        flat[row] = np.bincount(run)[run] > longer_than
    return flat


def paired_rows(n_days: int, lag: int) -> tuple[slice, slice]:
    """The days of X and of Y that pair X on day t − ``lag`` with Y on day t."""
    first, second = slice(n_days - abs(lag)), slice(abs(lag), n_days)
    return (first, second) if lag > 0 else (second, first)


def component_series(z: pd.DataFrame, rank: int) -> Floats:
    """The leading components as ``[component, day]``, with mean 0 and variance 1."""
    standardised = centred(z)
    variance, directions = np.linalg.eigh(standardised @ standardised.T / len(z))
    kept = np.flatnonzero(variance > 1e-10 * variance[-1])[::-1][:rank]
    return np.asarray((directions[:, kept] / np.sqrt(variance[kept])).T @ standardised)


def unit(series: Floats) -> Floats:
    """Each series with a mean square of 1."""
    return np.asarray(series / np.sqrt(np.mean(series**2, axis=-1, keepdims=True) + 1e-300))


def orthonormal(rows: Floats) -> Floats:
    """A basis of the rows' span. The trace of ridge makes a redundant row come out as zero."""
    rows = unit(rows)
    gram = rows @ rows.T + 1e-10 * rows.shape[1] * np.eye(len(rows))
    return np.asarray(np.linalg.inv(np.linalg.cholesky(gram)) @ rows)


def later(series: Floats, days: int) -> Floats:
    """Each day holds the value from ``days`` after, or 0 where the sample has none."""
    return earlier(series[..., ::-1], days)[..., ::-1]


def convolve(series: Floats, kernel: Floats) -> Floats:
    """Each day holds the sum of ``kernel[d]`` times the value from d days before."""
    if not len(series):
        return series
    # Laid end to end with a gap, the series are filtered in one call.
    padded = np.zeros((len(series), series.shape[1] + len(kernel)))
    padded[:, : -len(kernel)] = series
    filtered = np.convolve(padded.ravel(), kernel)[: padded.size]
    return filtered.reshape(padded.shape)[:, : -len(kernel)]


def in_blocks(series: Floats, length: int) -> Singles:
    """``[series, day]`` as ``[block, series, day]``, with zeros after the last day."""
    padded = np.zeros((len(series), -(-series.shape[1] // length) * length), np.float32)
    padded[:, : series.shape[1]] = series
    return padded.reshape(len(series), -1, length).transpose(1, 0, 2)
