"""How the reading depends on which series are in the analysis."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Floats, Progress
from ..estimation.analysis import coherence_map
from ..estimation.fuse import reduce_and_fuse
from ..estimation.results import Analysis, mean_by_scale
from ..options import Options

_PAPER_STEPS = (5, 10, 20, 30)


def _reading(
    frames: Sequence[pd.DataFrame], options: Options, half_widths: tuple[int, ...]
) -> Floats:
    """The main map alone, on given windows, so that only the series differ between runs."""
    x, y, z = frames
    fused, *_ = reduce_and_fuse(x, y, None if z.empty else z, options.pca_rank)
    return coherence_map(fused, options, half_widths, lambda cells: None).coherence


def leave_one_out(analysis: Analysis, progress: Progress) -> Floats:
    """The change in each scale's mean reading without each series of X, Y and Z in turn.

    Indexed ``[series, scale - 1]``. NaN for the only series of X or of Y.
    """
    groups = [analysis.x, analysis.y, pd.DataFrame() if analysis.z is None else analysis.z]
    members = [(index, name) for index, frame in enumerate(groups) for name in frame.columns]
    means = np.full((len(members), len(analysis.half_widths)), np.nan)
    for row, (index, name) in enumerate(members):
        frames = list(groups)
        frames[index] = groups[index].drop(columns=name)
        if index == 2 or not frames[index].empty:
            means[row] = mean_by_scale(_reading(frames, analysis._options, analysis.half_widths))
        progress(row + 1, len(members))
    return np.asarray(means - mean_by_scale(analysis._main.coherence))


def confounder_steps(n_listed: int) -> tuple[int, ...]:
    """Up to four values of K that end with the whole list: the paper's, for a list of 30."""
    if 20 < n_listed <= 40:
        return (*_PAPER_STEPS[:3], n_listed)
    return tuple(sorted({-(-n_listed * eighths // 8) for eighths in (1, 2, 4, 8)} - {0}))


def compare_confounders(
    frames: Sequence[pd.DataFrame],
    options: Options,
    half_widths: tuple[int, ...],
    steps: Sequence[int],
    progress: Progress,
) -> Floats:
    """Readings ``[step, scale - 1, day]`` of X and Y given the first K of Z, for K in ``steps``."""
    x, y, z = frames
    readings = []
    for k in steps:
        readings.append(_reading((x, y, z.iloc[:, :k]), options, half_widths))
        progress(len(readings), len(steps))
    return np.array(readings)
