"""Rewrite dates that only a whole column reveals, so that later steps see ordinary ones."""

import re

import numpy as np

from ....arrays import Flags, Floats
from ....phrases import listed
from ..cells.grid import Grid, Integers, distinct, matches, replace
from ..cells.numbers import scan
from ..cells.spellings import DAY, YEAR, month_number
from ..cells.vocabulary import DATE_PARTS, fold
from .blocks import date_candidates, heading_rank, sample_rows, top_cells
from .month_grid import unstack_months

_PART = re.compile(r"[mqtw](\d\d?)", re.I)
_PART_SETS = [
    ("month", "day", "hour"),
    ("month", "day"),
    ("day of year",),
    ("week",),
    ("month",),
    ("quarter",),
]
# Where parts without a known heading may stand, counted from the year, and what they count to.
_PLACES = [
    {"quarter": (1, range(4, 5))},
    {"month": (1, range(12, 13))},
    {"month": (-1, range(12, 13))},
    *({"month": (m, range(13)), "day": (d, range(32))} for m, d in ((1, 2), (-1, -2), (-2, -1))),
]
# An impossible month or day is refused later. These two would instead run into another year.
_COUNTS = {"day of year": range(1, 367), "week": range(55)}
_UNIX_1980 = 315_532_800
_STATA_ORIGIN = np.datetime64("1960-01-01")


def with_plain_dates(grid: Grid, notes: list[str], stata: bool = False) -> Grid:
    """The same grid, unless it has counts or years in place of dates."""
    found, rows = date_candidates(grid), sample_rows(grid)
    if len(rows) < 3 or not all(found.values()):
        return grid
    columns = _outer_columns(grid)
    for column in columns:
        if column in found and (quarters := _year_and_quarter(grid, column, notes)):
            return quarters
        numbers = _numbers(grid, rows, column)
        may_be_dates = column in found or heading_rank(grid, column)
        if stata and may_be_dates and (unit := _stata_unit(numbers)):
            notes.append("The dates were counted from 1960, as Stata counts them.")
            return _counted(grid, column, unit, _STATA_ORIGIN)
        if unit := _early_unix_unit(numbers):
            notes.append("The dates were read as Unix times, in UTC.")
            return _counted(grid, column, unit, np.datetime64("1970-01-01"), "Z")
    if any(heading_rank(grid, column) for column in found):
        return grid
    year = next((column for column in columns if _holds_years(grid, rows, column)), None)
    if year is None:
        return grid
    return unstack_months(grid, year, notes) or _joined(grid, year, notes)


def _outer_columns(grid: Grid) -> list[int]:
    """The first eight and the last four, since dates stand at one end of a wide table."""
    return [column for column in range(grid.width) if not 8 <= column < grid.width - 4]


def _numbers(grid: Grid, rows: Integers, column: int) -> Floats:
    cells = scan(grid, rows, [column])
    return np.where(np.isnan(cells.with_point), cells.with_comma, cells.with_point)[:, 0]


def _year_and_quarter(grid: Grid, column: int, notes: list[str]) -> Grid | None:
    """19521 is a quarter, and no serial day, if what follows every year counts only 1 to 4."""
    cells = replace(grid.text(range(grid.height), [column]), r"\.0+$")
    given = matches(cells, r"\d+")
    if not matches(cells.filter(given), rf"{YEAR}\d\d?").all():
        return None
    pairs = [(text[:4], int(text[4:])) for text in cells.filter(given).to_pylist()]
    if len({year for year, _ in pairs}) < 2 or {part for _, part in pairs} != {1, 2, 3, 4}:
        return None
    notes.append("The dates were read as a year and a quarter.")
    return _dated(grid, column, [], given, [f"{year}Q{part}" for year, part in pairs])


def _counted(grid: Grid, column: int, unit: float, origin: np.datetime64, zone: str = "") -> Grid:
    """Rewrite counts from ``origin`` as time stamps. ``unit`` counts make a second."""
    seconds = np.round(_numbers(grid, np.arange(grid.height), column) / unit)
    given = np.abs(seconds) < 1e10
    times = origin + seconds[given].astype("timedelta64[s]")
    return _dated(grid, column, [], given, [f"{time}{zone}" for time in times])


def _stata_unit(values: Floats) -> float | None:
    """Counts a second, if the values are Stata's days or milliseconds. Months are under 3,000."""
    latest = (np.datetime64("today") - _STATA_ORIGIN).astype(int) + 366
    last = 0 if 1 in values else values[np.isfinite(values)].max(initial=0)  # 1 counts rows.
    return next((unit for unit in (1 / DAY, 1000) if 3000 < last / unit / DAY < latest), None)


def _early_unix_unit(values: Floats) -> float | None:
    """Counts a second, if these are Unix times from before 1980, which only their steps show."""
    times = np.unique(values[np.isfinite(values)])
    steps = np.diff(times)
    for unit in (1, 10**3, 10**6, 10**9) if len(steps) > 2 else ():
        spaced = 0.9 < steps.min() / unit / DAY < 370 and (steps % (1800 * unit) == 0).mean() > 0.9
        if spaced and -1e10 < times[0] / unit < _UNIX_1980:
            return unit
    return None


def _part(grid: Grid, column: int) -> str | None:
    """The part of a date that the column's heading names."""
    return next(filter(None, (DATE_PARTS.get(fold(c)) for c in top_cells(grid, column))), None)


def _holds_years(grid: Grid, rows: Integers, column: int) -> bool:
    """Without a heading, years keep to one direction in small steps, as prices do not."""
    numbers = _numbers(grid, rows, column)
    years = numbers[(numbers >= 1600) & (numbers < 2300)]
    if len(years) <= 0.7 * np.isfinite(numbers).sum():
        return False
    steps = np.diff(years[:40])
    shares = ((np.abs(steps - way) <= 0.5).mean() for way in (0.5, -0.5))
    steady = len(steps) > 3 and max(shares) > 0.9
    return _is_headed(grid, column) or (column < 3 and steady)


def _is_headed(grid: Grid, column: int) -> bool:
    return bool(heading_rank(grid, column) or _part(grid, column))


def _joined(grid: Grid, year: int, notes: list[str]) -> Grid:
    """A date from the year and any columns for its quarter, month or day."""
    rows = np.arange(grid.height)
    years = _numbers(grid, rows, year)
    years[(years < 1600) | (years >= 2300)] = np.nan
    parts = _named_parts(grid) or _unnamed_parts(grid, year, years)
    given = np.isfinite(years)
    if not parts:
        repeats = len(np.unique(years[given])) < given.sum()
        stamps = _from_years(years[given])
        if not stamps or (repeats and not heading_rank(grid, year)):
            return grid
        notes.append("The dates were read as years, with any fraction as a month or quarter.")
        return _dated(grid, year, [], given, stamps)

    counts = np.column_stack([_part_numbers(grid, column, part) for part, column in parts.items()])
    counted = np.isfinite(counts).all(axis=1)
    # A year may be written once for all its months, but a mistyped one is not the year above.
    written = given | (counted & matches(grid.text(rows, [year]), r".*\w.*"))
    years = years[np.maximum.accumulate(rows * written)]
    given = counted & np.isfinite(years)
    stamps = _from_parts(tuple(parts), np.column_stack([years, counts])[given].astype(np.int64))
    notes.append(f"The dates were put together from the {listed(['year', *parts])}.")
    return _dated(grid, year, list(parts.values()), given, stamps)


def _from_parts(parts: tuple[str, ...], fields: Integers) -> list[str]:
    if parts[0] in ("month", "quarter"):
        pattern = "{}" + "".join({"quarter": "Q{}", "hour": " {}:00"}.get(p, "-{}") for p in parts)
        return [pattern.format(*row) for row in fields]
    years, counts = fields.T
    days = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    if parts[0] == "week":  # ISO weeks, which end on Sunday.
        days, counts = np.busday_offset(days + 3, 0, "forward", "Sun"), 7 * counts - 6
    return list((days + counts - 1).astype(str))


def _named_parts(grid: Grid) -> dict[str, int]:
    found = {_part(grid, column): column for column in reversed(_outer_columns(grid))}
    parts = next((each for each in _PART_SETS if found.keys() >= set(each)), ())
    return {part: found[part] for part in parts}


def _unnamed_parts(grid: Grid, year: int, years: Floats) -> dict[str, int]:
    """Neighbours of the year that count as a calendar does, and put the rows in order."""
    given = np.isfinite(years)
    if len(np.unique(years[given])) > given.sum() / 2:
        return {}
    for places in _PLACES:
        parts, order = {}, years[given]
        for part, (offset, last) in places.items():
            column = year + offset
            # "Year, Firm" may count to 12 too, so beside a known heading the other must be known.
            if not 0 <= column < grid.width or _is_headed(grid, year) > _is_headed(grid, column):
                break
            counts = _part_numbers(grid, column, part)[given]
            if counts.min() >= 1 and counts.max() in last:
                parts[part], order = column, order * 32 + counts
        if len(parts) == len(places) and abs(np.sign(np.diff(order)).mean()) > 0.9:
            return parts
    return {}


def _part_numbers(grid: Grid, column: int, part: str) -> Floats:
    """The number that 3, 03, Q3, M03 or March stands for in each row, or NaN."""
    values, codes = distinct(grid.text(range(grid.height), [column]))
    numbers = [
        int(digits[1]) if (digits := _PART.fullmatch(text)) else month_number(text) or np.nan
        for text in values.to_pylist()
    ]
    plain = _numbers(grid, np.arange(grid.height), column)
    possible = np.isin(plain, _COUNTS.get(part, range(367)))
    return np.where(possible, plain, np.array(numbers, dtype=np.float64)[codes])


def _from_years(years: Floats) -> list[str]:
    """A fraction counts quarters (.1 to .4) or months (.01 to .12), or is a share of the year."""
    whole, fraction = np.divmod(years, 1)
    hundredths = set(np.round(fraction * 100, 3))
    if len(hundredths) == 1:
        return [f"{year:.0f}-12-31" for year in whole]
    if hundredths == {10, 20, 30, 40}:
        months = np.round(fraction * 30)
    elif hundredths <= set(range(1, 13)):
        months = np.round(fraction * 100)
    else:
        span = 3 if len(hundredths) == 4 else 1
        months = (np.floor(fraction * 12 / span + 0.1) + 1) * span
    stamps = [f"{year:.0f}-{month:.0f}" for year, month in zip(whole, months, strict=True)]
    return stamps if len(set(stamps)) == len(set(years)) else []


def _dated(grid: Grid, column: int, spent: list[int], given: Flags, stamps: list[str]) -> Grid:
    """With ``stamps`` in the ``given`` rows of ``column``, and the ``spent`` columns emptied."""
    rows = np.arange(grid.height)
    grid = grid.with_text(rows[given], column, stamps)
    for other in spent:
        grid = grid.with_text(rows, other, [""] * len(rows))
    return grid
