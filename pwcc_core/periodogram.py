"""The smoothed wavelet periodogram, by running sums."""

from collections.abc import Iterator

import numpy as np

from .arrays import Flags, Floats

# Days are taken in runs of about this many matrix entries, so memory does not grow with the sample.
_ENTRIES_AT_ONCE = 1_000_000
_FEWEST_DAYS_AT_ONCE = 256


def runs_of_days(n_days: int, n_series: int) -> Iterator[slice]:
    length = max(_FEWEST_DAYS_AT_ONCE, _ENTRIES_AT_ONCE // n_series**2)
    for first in range(0, n_days, length):
        yield slice(first, min(first + length, n_days))


def smoothed_periodogram(padded: Floats, half_width: int, days: slice) -> Floats:
    """The mean of d d' over each day's window, as ``[series, series, day]``.

    ``padded`` holds the coefficients with ``half_width`` extra days at each end.
    """
    width = 2 * half_width + 1
    segment = padded[:, days.start : days.stop + width - 1] / np.sqrt(width)
    first_window = segment[:, :width] @ segment[:, :width].T
    entering, leaving = segment[:, width:], segment[:, :-width]
    means = np.empty((len(padded), len(padded), days.stop - days.start))
    means[:, :, 0] = first_window
    for i in range(len(padded)):
        row = means[i, : i + 1]
        np.multiply(entering[i], entering[: i + 1], out=row[:, 1:])
        row[:, 1:] -= leaving[i] * leaving[: i + 1]
        np.cumsum(row, axis=-1, out=row)
        means[:i, i] = row[:i]
    return means


def window_sums(values: Floats, half_width: int) -> Floats:
    """Sums over each day's window along the last axis, cut short at the sample's ends."""
    n_days, width = values.shape[-1], 2 * half_width + 1
    running = np.zeros((*values.shape[:-1], n_days + width))
    running[..., half_width + 1 : half_width + 1 + n_days] = values
    np.cumsum(running, axis=-1, out=running)
    return running[..., width:] - running[..., :n_days]


def days_in_window(n_days: int, half_width: int) -> Floats:
    day = np.arange(n_days, dtype=float)
    return np.asarray(np.minimum(day, half_width) + np.minimum(day[::-1], half_width) + 1)


def runs_off_sample(n_days: int, half_width: int) -> Flags:
    return days_in_window(n_days, half_width) < 2 * half_width + 1
