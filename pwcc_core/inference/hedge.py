"""What to hold beside Y's basket, fitted on past days only, and how that would have done.

Of many legs a dozen are kept. Their positions come from two ridge regressions (Hoerl and Kennard,
1970). One has a long memory and is shrunk towards holding nothing, which tames legs that are nearly
the same. One has a short memory and is shrunk towards the first, so that a few recent weeks move
only what they can measure.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..adjustment import tuning
from ..adjustment.weights import in_typical_size, marginal_weights
from ..arrays import Floats, Indices
from ..dates import day_label, spoken_unit
from ..errors import PwccError
from ..estimation.periodogram import batches
from ..estimation.results import Analysis, Given
from ..estimation.suspect_input import price_notes
from ..phrases import counted, listed

_ROWS_IN_A_MONTH = {"day": 21, "row": 21, "week": 4}
_FADING = np.array(
    [0.5 ** (np.arange(tuning.LOOK_BACK)[::-1] / life) for life, _ in tuning.HEDGE_STEPS]
)


class Trial(NamedTuple):
    """``positions`` is ``[month, leg]``, with a last row for the sample's last day.

    ``returns`` are those of the hedged basket, from the first of the ``starts`` on.
    """

    starts: range
    positions: Floats
    returns: Floats

    @property
    def turnover(self) -> float:
        """The mean amount traded at a rebalancing, for one unit of Y."""
        return float(np.abs(np.diff(self.positions[:-1], axis=0)).sum(axis=1).mean())


class _Past(NamedTuple):
    """What the days before a rebalancing say of Y's basket and then the legs.

    Each series is in units of its ``spread``. Each of the two steps has its own day weights, whose
    ``concentration`` is one over their effective number of days. Months stack on a first axis.
    """

    covariances: Floats  # [step, series, series]
    concentration: Floats  # [step]
    spread: Floats  # [series]


def _past(returns: Floats) -> _Past:
    series, typical = in_typical_size(returns)
    weights = marginal_weights(series) ** 2
    weights /= weights.sum()
    series -= (series @ weights)[:, None]
    spread = np.maximum(np.sqrt(series**2 @ weights), 1e-6)
    fading = weights * _FADING[:, -len(weights) :]
    fading /= fading.sum(axis=1, keepdims=True)
    covariances = series * fading[:, None] @ series.T / np.outer(spread, spread)
    return _Past(covariances, np.vecdot(fading, fading), typical * spread)


def _best_legs(pasts: _Past, legs: list[int]) -> Indices:
    """Forward selection, as ``[month, leg]``: each in turn explains most of what is left of Y."""
    if len(legs) <= tuning.MOST_LEGS:
        return np.tile(legs, (len(pasts.spread), 1))
    covariance, months = pasts.covariances[:, 0], np.arange(len(pasts.spread))
    with_y, variance = covariance[:, 0], covariance.diagonal(axis1=1, axis2=2)
    on_offer = np.tile(np.isin(np.arange(with_y.shape[1]), legs), (len(months), 1))
    factors, chosen = np.zeros((tuning.MOST_LEGS, *with_y.shape)), []
    for factor in factors:
        best = np.where(on_offer, with_y**2 / (variance + tuning.NEW_VARIANCE), -1).argmax(axis=1)
        chosen.append(best)
        on_offer[months, best] = False
        left = covariance[months, best] - np.einsum("fm,fms->ms", factors[:, months, best], factors)
        factor += left / np.sqrt(np.maximum(variance[months, best], 1e-9))[:, None]
        with_y, variance = with_y - factor[:, :1] * factor, variance - factor**2
    return np.transpose(chosen)


def _ridge(covariance: Floats, towards: Floats, penalty: Floats) -> Floats:
    """Each month's betas of the first series on the others, as ``[month, leg, 1]``."""
    among, with_y = covariance[:, 1:, 1:], covariance[:, 1:, :1]
    penalised = among + penalty * np.eye(among.shape[1])
    return np.asarray(towards + np.linalg.solve(penalised, with_y - among @ towards))


def _positions(pasts: _Past, offered: list[int]) -> Floats:
    """``[month, series]``, with nothing in Y or in a leg that is passed over."""
    legs, months = _best_legs(pasts, offered), np.arange(len(pasts.spread))[:, None]
    used, betas = np.pad(legs, ((0, 0), (1, 0))), np.zeros((*legs.shape, 1))
    for step, (_, precision) in enumerate(tuning.HEDGE_STEPS):
        covariance = pasts.covariances[months[..., None], step, used[..., None], used[:, None]]
        legs_per_day = legs.shape[1] * pasts.concentration[:, step, None, None]
        # The penalty grows with the noise, which the first step takes from a rough fit.
        fit = betas if step else _ridge(covariance, betas, legs_per_day)
        hedged = np.insert(-fit, 0, 1, axis=1)
        noise = np.maximum(hedged.mT @ covariance @ hedged, 1e-9)
        betas = _ridge(covariance, betas, precision * legs_per_day * noise)
    positions = np.zeros_like(pasts.spread)
    positions[months, legs] = -betas[..., 0]
    return np.asarray(positions * pasts.spread[:, :1] / pasts.spread)


def basket_and_legs(analysis: Analysis) -> tuple["pd.Series[float]", pd.DataFrame]:
    """Y's mean return, and those of X and Z, as they were given.

    They are not paired by the analysis' lag, since what is held earns the returns of one day.
    """
    (x, y, z), not_returns = analysis.given or Given(analysis.groups, ())
    legs = pd.concat([x, z], axis=1)
    if not_returns:
        raise PwccError(
            f"A hedge needs returns, and the values of {listed(not_returns)} are levels or plain "
            "values, which cannot be held. Use a fund that tracks them, or leave them out.",
            series=not_returns,
        )
    if notes := price_notes([y, legs]):
        raise PwccError(f"A hedge needs returns. {notes[0]}")
    return y.mean(axis=1), legs


def _rebalancing_days(dates: pd.Index) -> range:
    """Counted from the first day, so that more days at the end move none of them."""
    unit = spoken_unit(dates)
    month = _ROWS_IN_A_MONTH.get(unit, 1)
    if len(dates) < (needed := max(tuning.FEWEST_MONTHS * month, tuning.FEWEST_HEDGED)):
        raise PwccError(
            f"A hedge needs {counted(needed, unit)}, half to fit it and half to try it, and the "
            f"sample has {len(dates)}. Choose a longer range of dates.",
            field="days",
        )
    return range(min(tuning.FIRST_FIT, len(dates) // 2) // month * month, len(dates), month)


def walk_forward(y: "pd.Series[float]", legs: pd.DataFrame, p: int) -> dict[str, Trial]:
    """A trial for each choice of legs, of which the first ``p`` are X's. The last has them all."""
    series = np.vstack([y, legs.to_numpy().T])
    in_x, in_z = list(range(1, 1 + p)), list(range(1 + p, len(series)))
    choices = {"No hedge": [], "Z alone": in_z, "X alone": in_x, "Both": in_x + in_z}
    if not in_z:
        del choices["Z alone"], choices["Both"]
    starts = _rebalancing_days(y.index)
    if np.ptp(series[0, starts.start :]) == 0:
        since = day_label(y.index[starts.start])
        raise PwccError(f"Y is flat from {since}, so there is nothing to hedge. End sooner.")
    held = {name: np.zeros((len(starts) + 1, len(series))) for name in choices}
    windows = [series[:, max(0, day - tuning.LOOK_BACK) : day] for day in (*starts, starts.stop)]
    for some in batches(len(windows), len(series) ** 2):
        pasts = _Past(*map(np.array, zip(*map(_past, windows[some]), strict=True)))
        for name, offered in choices.items():
            if offered:
                held[name][some] = _positions(pasts, offered)
    ahead = series[:, starts.start :]
    months = np.arange(ahead.shape[1]) // starts.step
    return {
        name: Trial(starts, each[:, 1:], ahead[0] + np.vecdot(each[months], ahead.T))
        for name, each in held.items()
    }


def variance_left(trial: Trial, unhedged: Trial) -> float:
    unit = np.abs(unhedged.returns).max()
    return float(np.var(trial.returns / unit) / np.var(unhedged.returns / unit))


def gain_p_value(trial: Trial, rival: Trial) -> float:
    """Does ``trial`` leave less than ``rival``? One-sided, after Diebold and Mariano (1995).

    Each month's gain is taken as a share of that month's variance, so that no crash decides it.
    """
    firsts = np.array(trial.starts) - trial.starts.start
    unit = max(np.abs(rival.returns).max(), 1e-300)
    ours, theirs = (np.add.reduceat((each.returns / unit) ** 2, firsts) for each in (trial, rival))
    gains = (theirs - ours) / np.maximum(theirs + ours, 1e-300)
    error = max(gains.std(ddof=1) / np.sqrt(len(gains)), 1e-300)
    return float(special.stdtr(len(gains) - 1, -gains.mean() / error))
