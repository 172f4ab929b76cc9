"""What stands out in a map: the cells that pass a test, and the strongest."""

import numpy as np

from ...arrays import Flags, Floats, Indices
from ...estimation.results import LEVEL, CoherenceMap
from .whole_map import MapSignificance


def significant(result: CoherenceMap, test: MapSignificance | None = None) -> Flags | None:
    """Cells that pass the whole-map test if it is given, or else the pointwise one.

    An adaptive map has no test, so its cells pass where their credible band excludes no link.
    """
    if test is not None:
        return test.adjusted_p_value <= LEVEL
    if result.p_value is None:
        return None if result.lower is None else result.lower > 0
    return result.p_value < LEVEL


def runs(flags: Flags) -> Indices:
    """One (first, past the last) row for each run of True."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def interior(values: Floats, edge: Flags) -> Floats:
    """``values`` with NaN at the edges, unless that would leave nothing."""
    inside = np.where(edge, np.nan, values)
    return values if np.isnan(inside).all() else inside


def strongest_cell(
    result: CoherenceMap, test: MapSignificance | None = None, scale: int | None = None
) -> tuple[int, int]:
    """(scale, day) of the link that is surely strongest: the highest lower end of a band."""
    score = result.coherence if result.lower is None else result.lower + 1e-6 * result.coherence
    rows = slice(None) if scale is None else slice(scale - 1, scale)
    score = score[rows]
    if test is not None and (passed := test.adjusted_p_value[rows] <= LEVEL).any():
        score = np.where(passed, score, np.nan)
    best = np.nan_to_num(interior(score, result.edge[rows]), nan=-1).argmax()
    row, day = np.unravel_index(best, score.shape)
    return scale or int(row) + 1, int(day)
