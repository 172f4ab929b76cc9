"""What each way of removing Z does to the link. A challenge is a label on the chosen terms."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...adjustment.removal import Removal, remove_z
from ...adjustment.terms import MOVING_BETAS, PREVIOUS_DAYS, SIZE_OF_MOVES
from ...adjustment.tuning import CLEAR, MUCH_WEAKER, NOTICEABLE
from ...arrays import Progress, ignore_progress
from ...estimation.results import Analysis, Groups
from ...estimation.suspect_input import screen_wild_values
from ..strength import Link, link_of

ALL_OF_Z = "all of Z"


class Challenge(NamedTuple):
    """The reading ``before`` and ``after`` its terms are removed.

    ``remedy`` holds the options of ``analyze`` that would bring it to the maps, if it ``matters``,
    they lack it, and any would.
    """

    name: str
    before: float
    after: float
    explains: bool
    matters: bool
    in_maps: bool
    remedy: dict[str, Any]


def remove_all_of_z(groups: Groups, progress: Progress = ignore_progress) -> Removal:
    """Whatever the map's options: every component goes, and wild values are capped."""
    x, y, z = groups
    x, y = (screen_wild_values(group, cap=True)[0] for group in (x, y))
    z = None if z is None else screen_wild_values(z, cap=True)[0]
    return remove_z(x, y, z, progress=progress)


def _stages(analysis: Analysis, removal: Removal, lag: int, final: Link) -> dict[str, Link]:
    """The link given the map's components, and then after each challenge in turn."""
    adjustment = removal.adjustment
    in_maps = 1 + (analysis.options.window_rank or adjustment.n_components)
    blocks = {
        "": [adjustment.always[:in_maps]],
        ALL_OF_Z: [adjustment.always[in_maps:]],
    } | {
        label: [term.regressors for term in adjustment.terms if term.label == label]
        for label in (PREVIOUS_DAYS, SIZE_OF_MOVES, MOVING_BETAS)
    }
    regressors, n_all = adjustment.always[:0], len(adjustment.regressors)
    known, stages = {n_all: final}, {}
    for name, rows in blocks.items():
        regressors = np.vstack([regressors, *rows])
        if len(regressors) not in known:
            known[len(regressors)] = link_of(removal.given(regressors).at_lag(lag))
        stages[name] = known[len(regressors)]
    return stages


def _remedy(name: str, analysis: Analysis, removal: Removal) -> dict[str, Any] | None:
    """None if the maps already allow for the challenge, and empty if no option would make them."""
    options = analysis.options
    if name == ALL_OF_Z:
        return None if analysis.pca is None or options.pca_rank == "auto" else {"pca_rank": "auto"}
    if name == PREVIOUS_DAYS:
        delay = removal.furthest_delay
        return None if analysis.z_lags >= delay else {"z_lags": delay}
    return None if options.method == "adaptive" else {"method": "adaptive"}


def challenges(analysis: Analysis, removal: Removal, lag: int, final: Link) -> list[Challenge]:
    """``final`` is the link at ``lag`` that is left by them all."""
    if analysis.z is None:
        return []
    found = []
    for (_, before), (name, after) in pairwise(_stages(analysis, removal, lag, final).items()):
        explains = before.p_value <= CLEAR and after.reading <= MUCH_WEAKER * before.reading
        least = max(NOTICEABLE, (after.upper - after.lower) / 2)
        matters = explains or abs(before.reading - after.reading) >= least
        remedy = _remedy(name, analysis, removal) if matters else None
        readings = before.reading, after.reading
        found.append(Challenge(name, *readings, explains, matters, remedy is None, remedy or {}))
    return found
