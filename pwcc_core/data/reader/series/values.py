"""Turn the chosen columns into one frame with a row for each day."""

import numpy as np
import pandas as pd

from ....arrays import Flags, Floats
from ....errors import PwccError
from ....phrases import counted, listed, quote
from ..cells.grid import Days, Grid, Integers, check_cells
from ..cells.numbers import find_markers
from ..cells.vocabulary import Role
from ..layout.columns import Column
from ..layout.dates import check_days
from ..options import DECIMAL_MARKS, AmbiguousFileError
from .meanings import Meaning

_MOST_UNREADABLE = 0.05


def assemble(
    grid: Grid, meanings: dict[str, Meaning], notes: list[str]
) -> tuple[pd.DataFrame, dict[str, tuple[pd.Timestamp, ...]], bool]:
    """The frame, each series' dates in conflict, and whether days had several stamps."""
    chosen = {name: meaning.column for name, meaning in meanings.items()}
    calendars = {id(c.positions): c.days for c in chosen.values()}
    days = np.unique(np.concatenate(list(calendars.values())))
    check_days(len(days))
    check_cells(len(days) * len(chosen))
    table = np.full((len(days), len(chosen)), np.nan)
    conflicts, unreadable, repeated = {}, [], []
    cleaned = _cleaned(meanings, notes)
    strays: set[int] = set()
    intraday = False
    for at, (name, column) in enumerate(chosen.items()):
        _refuse_doubtful(grid, column)
        unreadable += _unreadable(grid, name, column)
        values = cleaned[name]
        given = ~np.isnan(values)
        if not given.any():
            raise PwccError(
                f"{name} holds only missing values. Choose the other columns.",
                series=[name],
                field="columns",
            )
        positions = column.positions[given]
        own_days, last, clashes, timed = _one_a_day(
            column.rows.days[positions], column.rows.clock[positions], values[given]
        )
        _refuse_stacked(grid, name, column, clashes, len(own_days))
        table[np.searchsorted(days, own_days), at] = last
        intraday |= timed
        if len(clashes):
            conflicts[name] = tuple(pd.Timestamp(day) for day in clashes)
        elif len(own_days) == len(positions):
            strays.update(_out_of_order(column.rows.index[positions], column.rows.days[positions]))
        elif not timed:
            repeated.append(name)

    if unreadable:
        notes.append(f"Not numbers, so taken as missing: {'; '.join(unreadable[:5])}.")
        if len(unreadable) > 5:
            notes.append(f"{len(unreadable) - 5} more series have such cells.")
    if repeated:
        notes.append(f"Dates repeated with the same value were kept once in {listed(repeated)}.")
    if conflicts:
        dates = sorted({f"{day:%Y-%m-%d}" for each in conflicts.values() for day in each})
        notes.append(
            f"Different values are given for the same date in {listed(conflicts)} "
            f"({listed(dates, 4)}); the last in the file was kept."
        )
    if strays:
        notes.append(f"The dates break their order near {grid.place(*sorted(strays))}; check them.")
    if intraday:
        notes.append("The file has several times a day; each day's last value was kept.")
    index: pd.Index = pd.DatetimeIndex(days.astype("datetime64[us]"), name="date")
    if any(column.rows.numbered for column in chosen.values()):
        index = pd.Index(days.astype(np.int64), name="row")
    return pd.DataFrame(table, index=index, columns=list(chosen)), conflicts, intraday


def _cleaned(meanings: dict[str, Meaning], notes: list[str]) -> dict[str, Floats]:
    """Each series without its codes for a missing value or a midpoint."""
    cleaned, marked, midpoints = {}, [], []
    for name, meaning in meanings.items():
        values = meaning.column.values
        if meaning.role is Role.RAW_PRICE and (values <= 0).any():
            midpoints.append(name)
            values = np.where(values == 0, np.nan, np.abs(values))
        if (markers := find_markers(values)).any():
            marked.append(name)
        cleaned[name] = np.where(markers, np.nan, values)
    if marked:
        notes.append(f"Markers such as -99.99 and -999 were taken as missing in {listed(marked)}.")
    if midpoints:
        notes.append(
            f"A negative PRC was read as a midpoint of that size, and 0 as missing, in "
            f"{listed(midpoints)}."
        )
    return cleaned


def _cite(grid: Grid, column: Column, flags: Flags) -> tuple[str, str]:
    """The first flagged cell, and its line."""
    row = int(column.rows.index[column.positions[np.argmax(flags)]])
    return grid.cell(row, column.index), grid.place(row)


def _refuse_doubtful(grid: Grid, column: Column) -> None:
    doubtful = column.numbers.doubtful[column.positions]
    if doubtful.any():
        cell, place = _cite(grid, column, doubtful)
        raise AmbiguousFileError(
            f"In {quote(cell)} on {place} the mark could set off decimals or thousands, and no "
            "other number settles it. Choose the decimal mark.",
            field="decimal",
            choices=DECIMAL_MARKS.items(),
        )


def _unreadable(grid: Grid, name: str, column: Column) -> list[str]:
    """A stray word is a gap, but many mean that the column is being read the wrong way."""
    unreadable = column.numbers.unreadable[column.positions]
    count = int(unreadable.sum())
    if not count:
        return []
    cell, place = _cite(grid, column, unreadable)
    if count > max(1, _MOST_UNREADABLE * len(unreadable)) or np.isnan(column.values).all():
        raise PwccError(
            f"{counted(count, 'cell')} of {column.label} cannot be read as numbers, starting with "
            f"{quote(cell)} on {place}. Correct or empty them, or check the decimal mark.",
            series=[name],
            field="decimal",
        )
    return [f"{quote(cell)} on {place}{f' and {count - 1} more' * (count > 1)} in {name}"]


def _out_of_order(rows: Integers, days: Days) -> list[int]:
    """A few steps against an otherwise sorted column suggest a mistyped date."""
    rising = days[1:] > days[:-1]
    against = rows[1:][rising != (rising.mean() > 0.5)].tolist() if len(rising) >= 20 else []
    return against if len(against) <= 3 else []


def _one_a_day(days: Days, clock: Floats, values: Floats) -> tuple[Days, Floats, Days, bool]:
    """The days, their last values, the days in conflict, and whether the data is intraday."""
    order = np.lexsort((clock, days))
    same_day = days[order][1:] == days[order][:-1]
    same_time = clock[order][1:] == clock[order][:-1]
    last = np.append(~same_day, True)
    # One extra stamp, such as a live quote after the last close, is a repeat and not a session.
    intraday = bool((same_day & ~same_time).sum() > last.sum() / 4)
    if not intraday:
        order = np.argsort(days, kind="stable")
    days, values = days[order], values[order]
    clash = same_day & (same_time | (not intraday)) & (values[1:] != values[:-1])
    return days[last], values[last], np.unique(days[1:][clash]), intraday


def _refuse_stacked(grid: Grid, name: str, column: Column, clashes: Days, days: int) -> None:
    if len(clashes) > max(2, days / 4) or len(clashes) == days:
        rows = column.rows.index[column.positions][column.days == clashes[0]]
        raise PwccError(
            f"{name} has different values for the same date on {len(clashes):,} of its {days:,} "
            f"dates, such as {clashes[0]} on {grid.place(*rows)}. If the rows are different "
            "series, add a column headed Ticker that tells them apart.",
            series=[name],
        )
