"""The smoothed wavelet periodogram, by running sums."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Flags, Floats

# Days are taken in runs of about this many matrix entries, so memory does not grow with the sample.
_ENTRIES_AT_ONCE = 1_000_000
_FEWEST_DAYS_AT_ONCE = 128


def runs_of_days(n_days: int, n_series: int, scales_at_once: int = 1) -> Iterator[slice]:
    length = max(_FEWEST_DAYS_AT_ONCE, _ENTRIES_AT_ONCE // (scales_at_once * n_series**2))
    for first in range(0, n_days, length):
        yield slice(first, min(first + length, n_days))


def smoothed_periodogram(padded: Floats, half_width: int, days: slice) -> Floats:
    """The mean of d d' over each day's window, as ``[series, series, day]``.

    ``padded`` holds the coefficients with ``half_width`` extra days at each end.
    """
    width = 2 * half_width + 1
    first_window = padded[:, days.start : days.start + width]
    entering = padded[:, days.start + width : days.stop + width - 1]
    leaving = padded[:, days.start : days.stop - 1]
    moving = np.stack([entering, leaving], axis=1)
    signed = moving * [[1 / width], [-1 / width]]
    means = np.empty((len(padded), len(padded), days.stop - days.start))
    means[:, :, 0] = first_window @ first_window.T / width
    for i in range(len(padded)):
        row = means[i, : i + 1]
        np.einsum("st,jst->jt", signed[i], moving[: i + 1], out=row[:, 1:])
        row.cumsum(axis=-1, out=row)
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
    before = np.minimum(np.arange(n_days, dtype=float), half_width)
    return np.asarray(before + before[::-1] + 1)


def runs_off_sample(n_days: int, half_width: int) -> Flags:
    return days_in_window(n_days, half_width) < 2 * half_width + 1
