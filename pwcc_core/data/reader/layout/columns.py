"""Gather every dated column of numbers that could be a series."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ....arrays import Floats
from ....errors import PwccError
from ....phrases import listed
from ..cells.grid import Days, Grid, Integers, Text, matches
from ..cells.numbers import Numbers, are_all_markers, is_numeric, scan, settle
from ..cells.vocabulary import Role, date_rank, role_of
from ..options import Options
from .blocks import NO_DATES, Block
from .clock import own_days
from .dates import read_dates
from .header import Header
from .labels import group_by, unique
from .long import Group, split_long
from .rows import find_rows, undated_rows

# A "snapshot date" is the day that was closed, and not a moment.
_SNAPSHOT = re.compile(r"snap(?!.*(date|day)$)|(captured|sampled).?at", re.I)


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of the grid, with the day and time of each. If ``numbered``, days count the rows."""

    index: Integers
    days: Days
    clock: Floats
    day_first: bool | None = None
    numbered: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """The cells at ``positions`` among ``rows``, in column ``index`` of the grid.

    ``heading`` is a field or a series' name. ``ticker`` is set where the file gives it separately.
    ``above`` are all the cells over the column. In a long table, a column that is the same for
    every ticker is one series, and ``copies`` are its parts by ticker.
    """

    label: str
    heading: str
    ticker: str
    above: tuple[str, ...]
    index: int
    rows: Rows
    numbers: Numbers
    positions: Integers
    copies: tuple["Column", ...] = ()

    @cached_property
    def values(self) -> Floats:
        return self.numbers.values[self.positions]

    @property
    def days(self) -> Days:
        return self.rows.days[self.positions]

    @cached_property
    def in_order(self) -> Floats:
        """The values from the earliest to the latest."""
        return self.values[np.lexsort((self.rows.clock[self.positions], self.days))]


def find_columns(
    grid: Grid, header: Header, blocks: list[Block], options: Options, notes: list[str]
) -> list[Column]:
    columns = [c for block in blocks for c in _block_columns(grid, header, block, options, notes)]
    if not columns:
        raise PwccError(
            "No column beside the dates holds numbers. Export the prices or returns too."
        )
    labels = unique(column.label for column in columns)
    return [replace(column, label=label) for column, label in zip(columns, labels, strict=True)]


def _block_columns(
    grid: Grid, header: Header, block: Block, options: Options, notes: list[str]
) -> list[Column]:
    rows = _rows(grid, header, block, options.day_first, notes)
    if rows is None:
        return []
    index = rows.index
    cells = scan(grid, index, block.columns)
    numeric = dict(zip(block.columns, map(bool, is_numeric(cells)), strict=True))
    groups, keys = split_long(grid, header, index, (rows.days, rows.clock), numeric, notes)
    if rows.numbered:
        rows = _numbered_within(groups, rows)

    wanted = [at for at, c in enumerate(block.columns) if numeric[c] and c not in keys]
    settled = settle(cells, wanted, options.decimal, grid.separator)
    unused = [c for c in block.columns if not numeric[c] and c not in keys and header.names[c]]
    if unused:
        labels = listed(header.labels[column] for column in unused)
        notes.append(f"Left out columns that are empty or mostly text: {labels}.")

    columns: list[Column] = []
    coded: list[Column] = []
    for group, (at, numbers) in product(groups, settled.items()):
        if cells.missing[group.positions, at].all():
            continue
        place, parts = block.columns[at], [group.ticker, group.field]
        if len(settled) > 1 or not any(parts):
            parts.append(header.labels[place])
        column = Column(
            label="/".join(filter(None, parts)),
            heading=group.field or header.names[place],
            ticker=group.ticker or header.tickers[place],
            above=header.above[place],
            index=place,
            rows=rows,
            numbers=numbers,
            positions=group.positions,
        )
        (coded if are_all_markers(column.values) else columns).append(column)
    valued = {id(column.positions) for column in columns + coded}
    if empty := [g.ticker or g.field for g in groups if settled and id(g.positions) not in valued]:
        notes.append(f"Left out series with no values: {listed(empty)}.")
    if coded:
        labels = listed(column.label for column in coded)
        notes.append(f"Left out columns that hold only a code for missing values: {labels}.")
    return _with_shared(columns, notes) if len(groups) > 1 else columns


def _with_shared(columns: list[Column], notes: list[str]) -> list[Column]:
    """Make one series of a field that every ticker repeats, such as the market's return."""
    fields = group_by(columns, lambda column: (column.index, column.heading))
    shared = []
    for copies in fields.values() if len(fields) > 1 else ():
        first = copies[0]
        at = np.concatenate([copy.positions[np.isfinite(copy.values)] for copy in copies])
        _, once, day = np.unique(first.rows.days[at], return_index=True, return_inverse=True)
        values = first.numbers.values[at]
        same = len(at) > 1.2 * len(once) and (values == values[once][day]).all()
        if same and len(copies) > 1 and np.ptp(values) and role_of(first.heading) is not Role.OTHER:
            name = first.heading or f"Column {first.index + 1}"
            own = replace(first, label=name, ticker="", positions=at[once], copies=tuple(copies))
            shared.append(own)
    if shared:
        labels = listed(column.label for column in shared)
        notes.append(f"The same for every ticker, and so read as one series each: {labels}.")
    merged = {copy for column in shared for copy in column.copies}
    return [column for column in columns if column not in merged] + shared


def _rows(
    grid: Grid, header: Header, block: Block, day_first: bool | None, notes: list[str]
) -> Rows | None:
    if block.dates == NO_DATES:
        index = undated_rows(grid, header, notes)
        numbers = np.arange(1, len(index) + 1).astype("datetime64[D]")
        return Rows(index, numbers, np.zeros(len(index)), numbered=True) if len(index) else None
    index, stamps = find_rows(grid, header, block, notes)
    if not len(index):
        return None
    days, day_first = read_dates(stamps, day_first, lambda at: grid.place(index[at]), notes)
    times = _times(grid, header, block, index, stamps)
    # A bar is also stamped at midnight, but that is when it opens.
    has_close = any(role_of(header.names[column]) <= Role.CLOSE for column in block.columns)
    snapshots = bool(_SNAPSHOT.search(header.names[block.dates])) and not has_close
    days, clock = own_days(times, days, snapshots, notes)
    return Rows(index, days, clock, day_first)


def _numbered_within(groups: list[Group], rows: Rows) -> Rows:
    """Number each ticker's rows from 1, so that those of a long table line up."""
    if all(len(group.positions) < 2 for group in groups):
        raise PwccError("There are no dates, and no series has two rows. Export their history.")
    numbers = np.zeros(len(rows.index), dtype=np.int64)
    for group in groups:
        numbers[group.positions] = np.arange(1, len(group.positions) + 1)
    return replace(rows, days=numbers.astype("datetime64[D]"))


def _times(grid: Grid, header: Header, block: Block, rows: Integers, stamps: Text) -> Text:
    """The cells that give the time of day: a column of their own, or else the dates'."""
    for column in block.columns:
        if date_rank(header.names[column]) or column == block.dates + 1:
            cells = grid.text(rows, [column])
            if matches(cells[:50], r"\d\d?:\d\d.*").all():
                return cells
    return stamps
