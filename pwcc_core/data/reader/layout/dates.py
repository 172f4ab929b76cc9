"""Read a column of dates, deciding the order of day and month from all of it."""

from collections.abc import Callable
from datetime import date

import numpy as np

from ....arrays import Flags
from ....errors import PwccError
from ....limits import MAX_DAYS, check_limit
from ....phrases import quote
from ..cells.grid import Days, Text, distinct, matches
from ..cells.spellings import Form, Spelling, full_year, is_written_date, spell, without_clock
from ..options import AmbiguousFileError

# Where the year, month and day stand in a date such as 01/02/03.
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = (2, 1, 0), (2, 0, 1), (0, 1, 2)
_Order = tuple[int, int, int]
_FORM_NOTES: dict[Form, str] = {
    "month": "Dates that name only a month or quarter were placed on its last day.",
    "serial": "The dates were read as spreadsheet serial numbers, counted from 1900.",
    "unix": "The dates were read as Unix times, in UTC.",
}


def check_days(count: int) -> None:
    check_limit(count, MAX_DAYS, "days", "Keep only the dates that you need.")


def read_dates(
    cells: Text, day_first: bool | None, place: Callable[[int], str], notes: list[str]
) -> tuple[Days, bool | None]:
    """The days, and whether the day came first, which is None where there was no choice.

    ``cells`` all have the shape of a date, and ``place`` names the line of one of them.
    """
    values, codes = distinct(without_clock(cells))
    if is_written_date(values).all():
        check_days(len(values))
    texts = values.to_pylist()
    spellings = [spell(text) for text in texts]
    forms = {spelling.form for spelling in spellings if spelling}

    def cite(flags: Flags) -> str:
        value = int(np.argmax(flags))
        return f"{quote(texts[value])} on {place(int(np.argmax(codes == value)))}"

    order = _YEAR_FIRST
    if "day and month" in forms:
        order = _find_order(spellings, day_first, cite, notes)
    days = _calendar_days(spellings, order)
    if np.isnat(days).any():
        ordered = order != _YEAR_FIRST and day_first is not None
        how = f" with the {'day' if day_first else 'month'} first" if ordered else ""
        raise PwccError(
            f"{cite(np.isnat(days))} is not a possible date{how}. Correct it"
            f"{', or choose the other order' if ordered else ''}.",
            field="day_first" if ordered else None,
        )
    check_days(len(np.unique(days)))
    # "Mar 26" is March 2026 in a monthly file, but not when "Mar 27" follows it.
    yearless = matches(values, r"\D+\d\d")
    if yearless.all() and np.median(np.abs(np.diff(days, prepend=days[0]).astype(np.int64))) > 300:
        raise PwccError(f"{cite(yearless)} has no year. Write the dates in full, as 2024-01-31.")
    # 190101 is January 1901, but not when the years then leap to 2001 or lie in the far future.
    compact = matches(values, r"\d\d(0[1-9]|1[0-2])\d\d(\.0+)?")
    if compact.all() and (min(texts)[:2] != max(texts)[:2] or min(texts) > "21"):
        raise PwccError(f"{cite(compact)} seems to be YYMMDD. Write dates in full, as 2024-01-31.")
    _refuse_half_converted(spellings, days, cite)
    notes += [note for form, note in _FORM_NOTES.items() if form in forms]
    return days[codes], None if order == _YEAR_FIRST else order == _DAY_FIRST


def _calendar_days(spellings: list[Spelling | None], order: _Order) -> Days:
    """NaT marks an impossible date."""
    parts = np.array([s.parts if s else (0, 0, 0) for s in spellings], dtype=np.int64)
    open_order = np.array([s is not None and s.form == "day and month" for s in spellings])
    parts[open_order] = parts[open_order][:, order]
    year, month, day = parts.T
    for short in np.unique(year[open_order & (year < 100)]):
        year[open_order & (year == short)] = full_year(int(short))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days: Days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    possible = (year >= 1600) & (year < 2300) & (month >= 1) & (month <= 12)
    days[~possible | (days.astype("datetime64[M]") != months)] = np.datetime64("NaT", "D")
    return days


def _find_order(
    spellings: list[Spelling | None],
    day_first: bool | None,
    cite: Callable[[Flags], str],
    notes: list[str],
) -> _Order:
    if day_first is not None:
        return _DAY_FIRST if day_first else _MONTH_FIRST
    by_day, by_month, by_year = (
        _calendar_days(spellings, order) for order in (_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST)
    )
    not_day, not_month = np.isnat(by_day), np.isnat(by_month)
    rivals = [days for days in (by_day, by_month) if not np.isnat(days).any()]
    if not np.isnat(by_year).any() and all(_runs_better(by_year, days) for days in rivals):
        notes.append("The dates were read as year, month, day, with a two-digit year.")
        return _YEAR_FIRST
    only_day, only_month = not_month & ~not_day, not_day & ~not_month
    if only_day.any() and only_month.any():
        raise PwccError(
            f"{cite(only_day)} has the day first, but {cite(only_month)} has the month first. "
            "Write all dates one way, best as 2024-01-31."
        )
    if only_month.any():
        return _MONTH_FIRST
    if only_day.any() or not_day.any() or (by_day == by_month).all():
        return _DAY_FIRST

    # Monthly data read the wrong way round is twelve days in January, then a year's gap.
    for order, days, rival in ((_DAY_FIRST, by_day, by_month), (_MONTH_FIRST, by_month, by_day)):
        if len(days) > 12 and _unevenness(days) < 5 and _unevenness(rival) > 100:
            first = "day" if order == _DAY_FIRST else "month"
            notes.append(f"The {first} was taken to come first, as only that spaces dates evenly.")
            return order
    one, other = (days[by_day != by_month][0].item() for days in (by_day, by_month))
    raise AmbiguousFileError(
        f"{cite(by_day != by_month)} could have the day or the month first, and no other date "
        "settles it. Choose which comes first.",
        field="day_first",
        choices=[
            (True, f"Day first ({one.day} {one:%B %Y})"),
            (False, f"Month first ({other.day} {other:%B %Y})"),
        ],
    )


def _gaps(days: Days) -> list[int]:
    return np.diff(np.unique(days).astype(np.int64)).tolist() or [1]


def _unevenness(days: Days) -> float:
    gaps = _gaps(days)
    return max(gaps) / float(np.median(gaps))


def _turns(days: Days) -> int:
    """Steps that go against the file's main direction."""
    steps = np.diff(days.astype(np.int64))
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def _runs_better(days: Days, rival: Days) -> bool:
    """Whether this reading spaces the dates far more closely, or orders them far better."""
    gap, rival_gap = np.median(_gaps(days)), np.median(_gaps(rival))
    return bool(2 * gap < rival_gap or (gap <= rival_gap and 2 * _turns(days) < _turns(rival)))


def _refuse_half_converted(
    spellings: list[Spelling | None], days: Days, cite: Callable[[Flags], str]
) -> None:
    """A spreadsheet in the wrong locale swaps days up to 12 and leaves later ones as text."""
    as_typed = np.array([s is not None and s.form == "day and month" for s in spellings])
    if as_typed.all() or not as_typed.any():
        return
    converted = [s.parts for s in spellings if s and s.form != "day and month"]
    if all(day <= 12 for _, _, day in converted):
        swapped = days.copy()
        swapped[~as_typed] = [date(year, day, month) for year, month, day in converted]
        if _turns(swapped) < _turns(days):
            raise PwccError(
                f"{cite(swapped != days)} seems to have its day and month swapped by a "
                f"spreadsheet, which left {cite(as_typed)} as text. Use the original export."
            )
