"""How the reading depends on which series are in the analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...adjustment.regression import paired_rows
from ...arrays import Floats, Progress
from ...dates import spoken_unit
from ...estimation.analysis import main_map
from ...estimation.fuse import reduce_and_fuse
from ...estimation.results import Analysis, Groups, mean_by_scale
from ...estimation.windows import choose_half_widths
from ...options import Options

_PAPER_STEPS = (5, 10, 20, 30)


def _reading(
    frames: Sequence[pd.DataFrame], options: Options, half_widths: tuple[int, ...]
) -> Floats:
    """The main map alone, on given windows, so that only the series differ between runs."""
    x, y, z = frames
    fused, kept, *_ = reduce_and_fuse(x, y, None if z.empty else z, options.window_rank)
    return main_map(fused, (x, y, kept), options, half_widths, lambda cells: None)[0].coherence


def leave_one_out(analysis: Analysis, progress: Progress) -> Floats:
    """The change in each scale's mean reading without each series of X, Y and Z in turn.

    Indexed ``[series, scale - 1]``. NaN for the only series of X or of Y.
    """
    groups = [pd.DataFrame() if frame is None else frame for frame in analysis.groups]
    options = analysis.options
    if options.method != "adaptive":  # That one removes parts of Z's past, and not whole days.
        options = replace(options, z_lags=analysis.z_lags)
    members = [(index, name) for index, frame in enumerate(groups) for name in frame.columns]
    means = np.full((len(members), len(analysis.half_widths)), np.nan)
    for row, (index, name) in enumerate(members):
        frames = list(groups)
        frames[index] = groups[index].drop(columns=name)
        if index == 2 or not frames[index].empty:
            means[row] = mean_by_scale(_reading(frames, options, analysis.half_widths))
        progress(row + 1, len(members))
    return np.asarray(means - mean_by_scale(analysis.main_map.coherence))


def confounder_steps(n_listed: int) -> tuple[int, ...]:
    """Up to four values of K that end with the whole list: the paper's, for a list of 30."""
    if 20 < n_listed <= 40:
        return (*_PAPER_STEPS[:3], n_listed)
    return tuple(sorted({-(-n_listed * eighths // 8) for eighths in (1, 2, 4, 8)} - {0}))


@dataclass(frozen=True, eq=False)
class Comparison:
    """Readings ``[step, scale - 1, day]`` for each K in ``steps``; the first, 0, is unadjusted."""

    dates: pd.Index
    steps: tuple[int, ...]
    readings: Floats


def compare_confounders(
    groups: Groups, options: Options, n_scales: int, progress: Progress
) -> Comparison:
    """X and Y given ever more of Z, as the paper does it: by its reduction, and on the same day."""
    x, y, z = groups
    assert z is not None
    rank = options.window_rank or z.shape[1]
    options = replace(options, pca_rank=rank, z_lags=options.z_lags or 0)
    n_series = x.shape[1] + y.shape[1] + min(rank, z.shape[1])
    n_days, unit = len(x) - abs(options.lag), spoken_unit(x.index)
    half_widths = choose_half_widths(n_days, n_series, options, unit)[:n_scales]
    steps, readings = (0, *confounder_steps(z.shape[1])), []
    for k in steps:
        readings.append(_reading((x, y, z.iloc[:, :k]), options, half_widths))
        progress(len(readings), len(steps))
    return Comparison(y.index[paired_rows(len(x), options.lag)[1]], steps, np.array(readings))
