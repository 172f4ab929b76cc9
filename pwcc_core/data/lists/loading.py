"""Load a list so that no one series costs the others their days."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...arrays import Progress
from ...dates import day_label
from ...phrases import listed
from ..alignment import align
from ..beside import MOST_GAPS, SLACK
from ..market import Loaded, Market, NoPricesError
from ..series import SourceSeries

_LEAST_KEPT = 0.7  # The share of the usual days that all the kept series must have in common.


@dataclass(frozen=True, eq=False)
class LoadedList:
    """``short`` has the series that were left out for lacking days, each with what it lacks."""

    loaded: Loaded
    short: dict[str, str]


def _find(
    market: Market, names: Sequence[str], progress: Progress | None
) -> tuple[list[SourceSeries], list[str], str]:
    """The series that can be had, notes on them, and why the rest cannot."""
    found, _ = market.at_hand(names)
    symbols, notes = market.symbols(names), []
    why = f"The data have no series called {listed(symbols)}. Check the spelling."
    if symbols and market.sources:
        fetched = market.sources.fetch(symbols, progress=progress)
        found, notes, why = found | fetched.series, list(fetched.notes), fetched.explanation
    return [found[name] for name in names if name in found], notes, why


def _costly(
    series: Sequence[SourceSeries], start: date | None, end: date | None, days: int | None
) -> dict[str, str]:
    """The series that lack too many of the days that most have, each with what it lacks."""
    seen = [one.values.index.to_numpy()[one.values.notna().to_numpy()] for one in series]
    if len({each.dtype.kind for each in seen}) > 1:
        return {}  # Alignment refuses these, and says why.
    calendar, counts = np.unique(np.concatenate(seen), return_counts=True)
    if calendar.dtype.kind == "M":
        first, last = np.datetime64(start or date.min), np.datetime64(end or date.max)
        within = (first <= calendar) & (calendar <= last)
        calendar, counts = calendar[within], counts[within]
    calendar = calendar[2 * counts >= counts.max(initial=0)]
    calendar = calendar[-days - 1 :] if days and not start else calendar
    if len(calendar) <= 2 * SLACK:
        return {}
    has = np.array([np.isin(calendar, each, assume_unique=True) for each in seen])
    common, costly = np.ones(len(calendar), dtype=bool), {}
    for row in np.argsort(-has.sum(axis=1), kind="stable"):
        name, own = series[row].name, series[row].values
        if not has[row].any():
            costly[name] = "has no values on these dates"
        elif not has[row, : SLACK + 1].any() and seen[row][0] > calendar[0]:
            costly[name] = f"starts on {day_label(own.first_valid_index())}"
        elif not has[row, -SLACK - 1 :].any() and seen[row][-1] < calendar[-1]:
            costly[name] = f"ends on {day_label(own.last_valid_index())}"
        elif has[row].mean() < 1 - MOST_GAPS or np.mean(common & has[row]) < _LEAST_KEPT:
            costly[name] = f"lacks {np.sum(~has[row]):,} of the {len(calendar):,} dates"
        else:
            common &= has[row]
    return costly


def load_list(
    market: Market,
    names: Sequence[str],
    needed: Collection[str],
    start: date | None,
    end: date | None,
    days: int | None,
    progress: Progress | None = None,
) -> LoadedList:
    """Align the series that cover the sample, and those in ``needed`` whatever days they lack."""
    market.check_mix(names)
    series, notes, reasons = _find(market, names, progress)
    if lacking := sorted({*names} - {one.name for one in series}):
        if len(series) < 2 or any(name in needed for name in lacking):
            raise NoPricesError(reasons, series=lacking)
        notes.append(f"Left out {listed(lacking)}. {reasons}")
    short = {n: why for n, why in _costly(series, start, end, days).items() if n not in needed}
    kept = tuple(one for one in series if one.name not in short) or tuple(series)
    sample = align(kept, start=start, end=end, days=days)
    return LoadedList(Loaded(sample, kept, (), tuple(notes)), short)
