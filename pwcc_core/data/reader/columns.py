"""Gather every dated column of numbers that could be a series."""

from dataclasses import dataclass, replace
from functools import cached_property

from ...arrays import Floats
from ...errors import PwccError
from ...phrases import listed
from .dates import read_dates
from .grid import Days, Grid, Integers, Text, matches
from .header import Header, unique
from .layout import Block, Layout
from .long import split_long
from .numbers import Numbers, is_numeric, scan, settle
from .options import Options
from .rows import find_rows
from .spellings import seconds_of_day
from .vocabulary import date_rank


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of the grid, with the day and the time of day of each."""

    index: Integers
    days: Days
    clock: Floats
    day_first: bool | None


@dataclass(frozen=True, eq=False)
class Column:
    """The cells at ``positions`` among ``rows``, in column ``index`` of the grid.

    ``heading`` is a field or a series' name. ``ticker`` is set where the file gives it separately.
    """

    label: str
    heading: str
    ticker: str
    index: int
    rows: Rows
    numbers: Numbers
    positions: Integers

    @cached_property
    def values(self) -> Floats:
        return self.numbers.values[self.positions]


def find_columns(grid: Grid, layout: Layout, options: Options, notes: list[str]) -> list[Column]:
    columns = [
        column
        for block in layout.blocks
        for column in _block_columns(grid, layout.header, block, options, notes)
    ]
    if not columns:
        raise PwccError(
            "No column beside the dates holds numbers. Export the prices or returns too."
        )
    labels = unique(column.label for column in columns)
    return [replace(column, label=label) for column, label in zip(columns, labels, strict=True)]


def _block_columns(
    grid: Grid, header: Header, block: Block, options: Options, notes: list[str]
) -> list[Column]:
    index, stamps = find_rows(grid, header, block, notes)
    if not len(index):
        return []
    dates = read_dates(stamps, options.day_first, lambda at: grid.place(index[at]), notes)
    rows = Rows(index, dates.days, _clock(grid, header, block, index, stamps), dates.day_first)
    cells = scan(grid, index, block.columns)
    numeric = dict(zip(block.columns, map(bool, is_numeric(cells)), strict=True))
    groups, keys = split_long(grid, header, index, (rows.days, rows.clock), numeric, notes)

    wanted = [at for at, c in enumerate(block.columns) if numeric[c] and c not in keys]
    settled = settle(cells, wanted, options.decimal, grid.separator)
    unused = [c for c in block.columns if not numeric[c] and c not in keys and header.names[c]]
    if unused:
        labels = listed(header.labels[column] for column in unused)
        notes.append(f"Left out columns that are empty or mostly text: {labels}.")

    columns = []
    for group in groups:
        found = []
        for at, numbers in settled.items():
            column = block.columns[at]
            if cells.missing[group.positions, at].all():
                continue
            parts = [group.ticker, group.field]
            if len(settled) > 1 or not any(parts):
                parts.append(header.labels[column])
            found.append(
                Column(
                    label="/".join(filter(None, parts)),
                    heading=group.field or header.names[column],
                    ticker=group.ticker or header.tickers[column],
                    index=column,
                    rows=rows,
                    numbers=numbers,
                    positions=group.positions,
                )
            )
        if settled and not found:
            notes.append(f"Left out {group.ticker or group.field}, which has no values.")
        columns += found
    return columns


def _clock(grid: Grid, header: Header, block: Block, rows: Integers, stamps: Text) -> Floats:
    """The time of day, from a column of its own or else from the date's cell."""
    for column in block.columns:
        if date_rank(header.names[column]) or column == block.dates + 1:
            cells = grid.text(rows, [column])
            if matches(cells[:50], r"\d\d?:\d\d.*").all():
                return seconds_of_day(cells)
    return seconds_of_day(stamps)
