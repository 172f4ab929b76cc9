"""The smoothed wavelet periodogram, by running sums."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Flags, Floats

# Work is done in batches of about this many numbers, so memory does not grow with the sample.
_ENTRIES_AT_ONCE = 1_000_000
_FEWEST_DAYS_AT_ONCE = 128
_BLOCK = 8
_SO_FAR = np.triu(np.ones((_BLOCK, _BLOCK)))  # A block times this is its running sums.

lower_triangle = lru_cache(np.tril_indices)


def batches(n_items: int, entries_each: int, fewest: int = 1) -> list[slice]:
    size = max(fewest, _ENTRIES_AT_ONCE // entries_each)
    return [slice(first, min(first + size, n_items)) for first in range(0, n_items, size)]


def runs_of_days(n_days: int, n_series: int, scales_at_once: int = 1) -> list[slice]:
    return batches(n_days, scales_at_once * n_series**2, _FEWEST_DAYS_AT_ONCE)


def _row_of(pairs: Floats, i: int) -> Floats:
    """Row ``i`` of a lower triangle whose rows are laid end to end."""
    return pairs[i * (i + 1) // 2 : (i + 1) * (i + 2) // 2]


def _daily_steps(padded: Floats, width: int, days: slice) -> Floats:
    """``[pair, day]``: the first window's sums, then what enters the window less what leaves.

    Zeros fill up the last block.
    """
    n_days, pairs = days.stop - days.start, lower_triangle(len(padded))
    first_window = padded[:, days.start : days.start + width]
    entering = padded[:, days.start + width : days.stop + width - 1]
    leaving = padded[:, days.start : days.stop - 1]
    moving, signed = np.array([[entering, leaving], [entering, -leaving]])
    steps = np.empty((len(pairs[0]), n_days + -n_days % _BLOCK))
    steps[:, 0], steps[:, n_days:] = (first_window @ first_window.T)[pairs], 0
    for i in range(len(padded)):
        row = _row_of(steps, i)[:, 1:n_days]
        np.einsum("st,sjt->jt", signed[:, i], moving[:, : i + 1], out=row)
    return steps


def _accumulate(steps: Floats, factor: float) -> Floats:
    """Running sums times ``factor``, by blocks, which beats cumsum. It overwrites ``steps``."""
    blocks = steps.reshape(-1, _BLOCK)
    totals = (blocks @ np.ones(_BLOCK)).reshape(len(steps), -1)
    steps[:, _BLOCK::_BLOCK] += totals[:, :-1].cumsum(axis=1)
    return (blocks @ (factor * _SO_FAR)).reshape(steps.shape)


def smoothed_periodogram(
    padded: Floats, half_width: int, days: slice, out: Floats | None = None
) -> Floats:
    """The mean of d d' over the window of each of ``days``, as ``[series, series, day]``.

    ``padded`` holds the coefficients with ``half_width`` extra days at each end. Only the lower
    triangle is sure to be filled, which is all that ``canonical`` reads.
    """
    width, n_days = 2 * half_width + 1, len(range(days.stop)[days])
    means = np.zeros((len(padded), len(padded), n_days)) if out is None else out
    if days.step:
        # Days that are far apart share too little for running sums to pay.
        windows, scaled = sliding_window_view(np.array([padded, padded / width]), width, axis=2)
        means[:] = (windows[:, days].swapaxes(0, 1) @ scaled[:, days].transpose(1, 2, 0)).T
    else:
        pairs = _accumulate(_daily_steps(padded, width, days), 1 / width)[:, :n_days]
        for i in range(len(padded)):
            means[i, : i + 1] = _row_of(pairs, i)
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
