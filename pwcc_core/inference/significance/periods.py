"""The link on some days, such as a period's, against the link on the rest."""

import math
import operator
import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import date
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...adjustment.removal import Removal
from ...adjustment.residuals import Residuals
from ...adjustment.tuning import SWINGS_IN_PERIOD, SWINGS_IN_SAMPLE
from ...adjustment.weights import equally_loud
from ...arrays import Flags
from ...dates import day_label, is_dated, spoken_unit
from ...errors import PwccError
from ...estimation.results import Analysis
from ...phrases import counted, quote
from ..slopes import slope
from ..strength import Link, gap_p_value, link_of, scales_that_fit
from .change import Scores
from .chosen_days import with_own_betas
from .presence import find_link
from .scan import Search, SignFlips, search, squared_sums

# Shares of the false alarms: the whole sample's pair, any pair, and the two readings' bands.
_SAME_PAIR, _ANY_PAIR, _BANDS = 0.6, 0.15, 0.25
_SPARE_DAYS = 8


@dataclass(frozen=True, eq=False)
class PeriodEvidence:
    """``rows`` has one for all horizons together, as scale 0, and then one a scale."""

    p_value: float
    inside_p_value: float
    inside: Link
    outside: Link
    rows: list[dict[str, float]]


def _as_label(dates: pd.Index, label: Any) -> Any:
    """Dates become text, which stands for the whole of its day in the index's own time zone."""
    if dates.dtype.kind in "iu":
        return int(label) if isinstance(label, str) else operator.index(label)
    if not is_dated(dates):
        return dates[dates.get_loc(label)]
    text = day_label(label) if isinstance(label, date) else str(label)
    # 01/02/2024 could be either of two days, and a bare number a year or a row.
    if isinstance(label, Number) or not re.fullmatch(r"\d{4}(-\d\d){0,2}([ T].+)?", text):
        raise ValueError(text)
    return text


def _position(dates: pd.Index, label: Hashable, field: str) -> int:
    """The first row from a start, or the row after an end."""
    dated = is_dated(dates)
    try:
        known = _as_label(dates, label)
        index = pd.DatetimeIndex(dates) if dated and dates.dtype == object else dates
        first, stop = index.slice_locs(known, known)
    except (KeyError, OverflowError, TypeError, ValueError):
        kind = "a date, written as 2024-12-31" if dated else "a label of the rows"
        raise PwccError(
            f"The period's {field} is {quote(label)}. Give {kind}, from {day_label(dates[0])} to "
            f"{day_label(dates[-1])}.",
            field=field,
        ) from None
    return int(first if field == "start" else stop)


def days_needed(analysis: Analysis) -> int:
    """On each side of a comparison."""
    return analysis.x.shape[1] + analysis.y.shape[1] + _SPARE_DAYS


def period_days(analysis: Analysis, start: Hashable = None, end: Hashable | None = None) -> slice:
    """The rows from ``start`` to ``end``, if they and the rest are both enough to measure."""
    dates, unit = analysis.dates, spoken_unit(analysis.dates)
    first = 0 if start is None else _position(dates, start, "start")
    stop = len(dates) if end is None else _position(dates, end, "end")
    needed = days_needed(analysis)
    sample = f"The sample runs from {day_label(dates[0])} to {day_label(dates[-1])}"
    if stop <= first:
        raise PwccError(
            f"The period is empty. {sample}: choose a start within that and before the end, "
            "or widen the sample.",
            field="start",
        )
    for side, count, remedy in (
        ("holds", stop - first, "Lengthen"),
        ("leaves outside it", len(dates) - stop + first, "Shorten"),
    ):
        if count < needed:
            raise PwccError(
                f"The period {side} {counted(count, unit)}, and these groups need {needed} on each "
                f"side. {remedy} it, or use fewer series. {sample}.",
                field="start",
            )
    return slice(first, stop)


def difference_p_value(residuals: Residuals, days: Flags, flips: SignFlips) -> float:
    """From the change test's scores, which a louder day does not tip."""
    groups = [equally_loud(group, days) for group in np.split(residuals.prewhitened, [residuals.p])]
    scores = Scores(replace(residuals, prewhitened=np.vstack(groups)))
    sums = flips.sums(scores.daily * scores.contrast(days), scores.inflation)
    everywhere = np.array([[0, flips.n_cells]])
    same, other = (squared_sums(each, everywhere) for each in (sums[:, :1], sums))
    return search([Search(same, _SAME_PAIR), Search(other, _ANY_PAIR)]).p_value / (1 - _BANDS)


def weigh_days(
    analysis: Analysis, removal: Removal, days: Flags, rng: np.random.Generator
) -> PeriodEvidence:
    residuals = with_own_betas(analysis, removal, days)
    sides = {"inside": residuals[days], "outside": residuals[~days]}
    # A horizon's swings must fit in a run of chosen days, so scattered days have no horizons.
    n_runs = int(np.sum(np.diff(days, prepend=False) & days))
    fewest = min(side.n_days for side in sides.values()) // n_runs
    n_scales = scales_that_fit(fewest, SWINGS_IN_PERIOD, len(analysis.half_widths))
    rows = []
    for scale in range(n_scales + 1):
        row: dict[str, float] = {"scale": scale}
        slopes = {name: slope(each, removal.spread, scale) for name, each in sides.items()}
        links = {name: link_of(each, scale) for name, each in sides.items()}
        for name, link in links.items():
            row |= {name: link.reading, f"{name}_lower": link.lower, f"{name}_upper": link.upper}
        row["p_value"] = gap_p_value(*links.values())
        for name, each in slopes.items():
            labels = f"{name}_slope", f"{name}_slope_lower", f"{name}_slope_upper"
            row |= {label: value.item() for label, value in zip(labels, each, strict=True)}
        gap = row["inside_slope"] - row["outside_slope"]
        error = max(math.hypot(*(each.error.item() for each in slopes.values())), 1e-300)
        rows.append(row | {"slope_p_value": float(2 * special.ndtr(-abs(gap) / error))})
    by_scores = difference_p_value(residuals, days, SignFlips(len(days), rng))
    rows[0]["p_value"] = min(by_scores, rows[0]["p_value"] / _BANDS, 1.0)
    inside = sides["inside"]
    within = find_link(
        inside,
        scales_that_fit(inside.n_days, SWINGS_IN_SAMPLE, n_scales),
        SignFlips(inside.n_days, rng),
    )
    both = link_of(inside), link_of(sides["outside"])
    return PeriodEvidence(rows[0]["p_value"], within[0].p_value, *both, rows)
