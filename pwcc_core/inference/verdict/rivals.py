"""Is the link really theirs? How far its reading falls when one more series joins Z."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...adjustment.least_squares import Fit
from ...adjustment.prewhitening import recolour
from ...adjustment.regression import paired_rows, unit, whiten
from ...adjustment.tuning import CLEAR, LONE_JUMP, MOST_RIVALS, RIVAL_LEAVES, TWIN
from ...arrays import Floats, Progress
from ...errors import PwccError
from ...estimation.largest_root import p_value
from ...estimation.octaves import octave
from ...estimation.results import Analysis
from ...holdings import holds
from ...options import check_distinct
from ...phrases import listed
from ..screening.listing import MOST_MISSING
from ..strength import link_of
from .challenges import remove_all_of_z
from .evidence import Evidence

_WORTH_A_REFIT = 0.8  # A rough figure is close enough where it takes less than a fifth away.


class Rivals(NamedTuple):
    """``readings`` holds what the few strongest candidates leave of ``reading``, the least first.

    ``tried`` counts the candidates, which leaves out twins of X or Y and funds that hold them.
    """

    reading: float
    readings: dict[str, float]
    shared_with: tuple[str, ...]
    tried: int


def checked_others(analysis: Analysis, others: object) -> pd.DataFrame:
    """As numbers on the analysis' days, with a missing day at the series' mean."""
    frame = others.to_frame() if isinstance(others, pd.Series) else others
    if not isinstance(frame, pd.DataFrame):
        raise PwccError(
            f"others is of type {type(others).__name__}. Give a DataFrame of returns, with a "
            "column for each series and the same dates as X.",
            field="others",
        )
    frame, dates = frame.rename(columns=str), analysis.groups[0].index
    groups = zip(("x", "y", "z", "others"), (*analysis.groups, frame), strict=True)
    check_distinct({name: list(group.columns) for name, group in groups if group is not None})
    if not frame.index.equals(dates):
        frame = frame[~frame.index.duplicated(keep=False)].reindex(dates)
    if not all(map(pd.api.types.is_float_dtype, frame.dtypes)):
        frame = frame.apply(pd.to_numeric, errors="coerce")
    values = frame.to_numpy(float, na_value=np.nan)
    known = np.isfinite(values)
    if len(lacking := frame.columns[(~known).mean(axis=0) > MOST_MISSING]):
        raise PwccError(
            f"In others, {listed(lacking)} must have a number on {1 - MOST_MISSING:.0%} of X's "
            "days. Give returns with the same dates as X, or leave those series out.",
            series=list(lacking),
            field="others",
        )
    centred = np.where(known, values - values.mean(axis=0, where=known), 0)
    return pd.DataFrame(centred, dates, frame.columns)


def _without_z(evidence: Evidence, others: pd.DataFrame) -> Floats:
    """``[day of the pair, candidate, day]``, treated as the headline's X and Y are."""
    adjustment, told = evidence.removal.adjustment, evidence.told
    series = unit(others.to_numpy().T).clip(-LONE_JUMP, LONE_JUMP)
    fit = Fit(series, adjustment.regressors, adjustment.polynomial, adjustment.weights)
    series, focus = recolour(fit.left, fit.polynomial), told.focus
    sides = paired_rows(len(others), told.lag)[: 1 + bool(told.lag)]  # X's day, and Y's.
    paired = np.array([series[:, days][:, focus.days] for days in sides])
    return unit(octave(paired * told.residuals[focus.days].damped.weights, focus.scale))


def _tie(precision: Floats, one: slice, other: slice) -> Floats:
    """The squared canonical correlation of two blocks given the third, for each candidate."""
    first, second = (np.linalg.inv(np.linalg.cholesky(precision[..., s, s])) for s in (one, other))
    return np.asarray(
        np.linalg.svdvals(first @ precision[..., one, other] @ second.mT)[..., 0] ** 2
    )


def _rough(evidence: Evidence, others: pd.DataFrame) -> pd.DataFrame:
    """For all the candidates at once: the share of the link that each leaves, and what it is."""
    focus, candidates = evidence.told.focus, _without_z(evidence, others)
    part = evidence.told.residuals[focus.days]
    groups = [whiten(g) for g in np.split(octave(part.damped.series, focus.scale), [part.p])]
    white, (p, q), size = np.vstack(groups), map(len, groups), len(part.series)
    covariance = np.ones((*candidates.shape[:2], size + 1, size + 1))
    covariance[..., :size, :size] = white @ white.T / part.n_days
    covariance[..., size, :size] = covariance[..., :size, size] = candidates @ white.T / part.n_days
    precision = np.asarray(np.linalg.inv(covariance + 1e-6 * np.eye(size + 1)), float)
    x, y, own = slice(p), slice(p, size), slice(size, None)
    left, to_x, to_y = _tie(precision, x, y), _tie(precision, own, x), _tie(precision, own, y)
    # The data processing inequality, as in ARACNE (Margolin and others, 2006): of three ties the
    # weakest is indirect. So a series that only follows X is passed over.
    n = np.full(left.size, focus.link.effective_size)
    chance = np.maximum(p_value(to_x.ravel(), n, 1, p), p_value(to_y.ravel(), n, 1, q))
    between = (np.minimum(to_x, to_y) > left) & (chance.reshape(left.shape) <= CLEAR)
    explained = [np.sum(covariance[..., size, group] ** 2, axis=-1) for group in (x, y)]
    before = np.linalg.norm(groups[0] @ groups[1].T / part.n_days, 2) ** 2
    columns = {
        "left": left.min(axis=0) / max(before, 1e-300),
        "between": between.any(axis=0),
        "twin": np.max(explained, axis=(0, 1)) >= TWIN,
    }
    return pd.DataFrame(columns, others.columns)


def find_rivals(evidence: Evidence, others: pd.DataFrame, progress: Progress) -> Rivals:
    """All are ranked at once, roughly. The leaders then join Z in turn, for exact figures."""
    (x, y, z), told, focus = evidence.analysis.groups, evidence.told, evidence.told.focus
    own = [*x.columns, *y.columns]
    holders = [fund for fund in others if any(holds(str(fund), name) for name in own)]
    others = others.drop(columns=holders).loc[:, lambda frame: frame.any()]
    reading = focus.link.reading
    if others.empty:
        return Rivals(reading, {}, (), 0)
    rough = _rough(evidence, others).query("not twin").sort_values("left")
    readings = (rough["left"] * reading).to_dict()
    leaders = rough.sort_values("between", ascending=False, kind="stable")[:MOST_RIVALS]
    for done, name in enumerate(leaders.index[leaders["left"] < _WORTH_A_REFIT]):
        progress(done, MOST_RIVALS)
        residuals = remove_all_of_z((x, y, pd.concat([z, others[name]], axis=1))).residuals
        readings[name] = link_of(residuals.at_lag(told.lag)[focus.days], focus.scale).reading
    ranked = sorted(rough.index, key=readings.__getitem__)
    halving = (name for name in ranked if readings[name] <= RIVAL_LEAVES * reading)
    shared_with = tuple(name for name in halving if told.linked and rough["between"][name])
    shown = {name: readings[name] for name in ranked if name in {*leaders.index, *shared_with[:1]}}
    return Rivals(reading, shown, shared_with, len(rough))
