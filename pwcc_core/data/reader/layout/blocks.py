"""Find where the dates are and where the data begins."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from ....arrays import Flags
from ....errors import PwccError
from ....phrases import listed, quote
from ..cells.grid import Grid, Integers, Text, distinct, is_blank, matches
from ..cells.numbers import is_numeric, numeric_rows, scan
from ..cells.spellings import YEAR, is_numeric_date, is_written_date, without_clock
from ..cells.vocabulary import date_rank
from ..options import AmbiguousFileError, NotInFileError, Options
from .header import Header, read_header

NO_DATES = -1  # In place of a column.
_SAMPLE_ROWS = 60


@dataclass(frozen=True)
class Block:
    """A column of dates, if any, and those that it dates. ``numeric`` allows such as 45123."""

    dates: int
    columns: tuple[int, ...]
    numeric: bool


def is_dated(cells: Text, numeric: bool) -> Flags:
    values, codes = distinct(cells)
    dated = is_written_date(values)
    return (dated | is_numeric_date(values) if numeric else dated)[codes]


def find_layout(grid: Grid, options: Options, notes: list[str]) -> tuple[Header, list[Block]]:
    """The header, and a block for each leader: a column of dates that dates those to its right.

    There are several where each series has its own dates, as Bloomberg writes them.
    """
    candidates, date_column = date_candidates(grid), options.date_column
    if not candidates:
        undated = Block(NO_DATES, tuple(range(grid.width)), False)
        return _undated_header(grid, options, notes), [undated]
    starts = {column: _first_row(grid, column, numeric) for column, numeric in candidates.items()}
    ranks = {column: heading_rank(grid, column) for column in candidates}
    # Any volume can pass for a numeric date, so those need a better heading to beat a written one.
    best = max((ranks[column], not numeric) for column, numeric in candidates.items())
    leaders = [c for c, numeric in candidates.items() if (ranks[c], not numeric) == best]
    start = min(starts[column] for column in leaders)
    header = read_header(grid, start, leaders, options.names_row, notes)

    labels = {header.labels[column]: column for column in candidates}
    if date_column is not None:
        known = {cell: c for c in candidates for cell in header.above[c] if cell} | labels
        if date_column not in known:
            raise _not_dates(date_column, f" Choose from {listed(labels)}.")
        leaders = [known[date_column]]
    elif len(leaders) > 1 and 1 in np.diff([*leaders, grid.width]):  # One has no values.
        leaders = [_only_dates(grid, start, leaders, header)]

    if date_column is None:
        later = [c for c, numeric in candidates.items() if not numeric and c > leaders[0] + 1]
        leaders = sorted({*leaders, *(c for c in later if _dates_next_column(header, c))})

    dated = {column for column in candidates if ranks[column] or not candidates[column]}
    edges = [0, *leaders[1:], grid.width]
    blocks = []
    for leader, (left, right) in zip(leaders, itertools.pairwise(edges), strict=True):
        columns = tuple(c for c in range(left, right) if c != leader and c not in dated)
        blocks.append(Block(leader, columns, candidates[leader]))
    if len(blocks) > 1:
        notes.append(f"The file has {len(blocks)} columns of dates; each dates those to its right.")
    elif others := [header.labels[column] for column in sorted(dated - set(leaders))]:
        notes.append(f"The dates come from {header.labels[leaders[0]]}, not {listed(others)}.")
    return header, blocks


def _not_dates(label: str, remedy: str = "") -> NotInFileError:
    message = f"{quote(label)} is not a column of dates.{remedy}"
    return NotInFileError(message, field="date_column", values=[label])


def sample_rows(grid: Grid) -> Integers:
    """Rows with numbers, from the top and from all through the file."""
    spread = np.linspace(0, grid.height - 1, _SAMPLE_ROWS).astype(np.int64)
    return numeric_rows(grid, np.union1d(np.arange(min(grid.height, _SAMPLE_ROWS)), spread))


def date_candidates(grid: Grid) -> dict[int, bool]:
    """The columns that hold dates beside numbers, and whether those dates are bare numbers."""
    rows = sample_rows(grid)
    cells = grid.text(rows, range(grid.width))
    filled, written, numeric = (
        flags.reshape(len(rows), grid.width).sum(axis=0)
        for flags in (~is_blank(cells), is_written_date(cells), is_numeric_date(cells))
    )
    found = {int(column): False for column in np.flatnonzero(written > filled / 3)}
    for column in map(int, np.flatnonzero(numeric > filled / 2)):
        if heading_rank(grid, column) or (not found and _counts_days(grid, rows, column)):
            found[column] = True
    return dict(sorted(found.items()))


def _counts_days(grid: Grid, rows: Integers, column: int) -> bool:
    """Whether whole numbers keep to one direction, as dates do and prices do not."""
    cells = without_clock(grid.text(rows[:_SAMPLE_ROWS], [column]))
    cells = cells.filter(is_numeric_date(cells))
    if not matches(cells, r"\d+(\.0+)?").all():
        return False
    steps = np.diff(cells.cast("float64").to_numpy())
    rising, falling = (steps > 0).sum(), (steps < 0).sum()
    return bool(max(rising, falling) > 9 * min(rising, falling))


def top_cells(grid: Grid, column: int) -> list[str]:
    return list(grid.text(range(min(grid.height, _SAMPLE_ROWS)), [column]).to_pylist())


def heading_rank(grid: Grid, column: int) -> int:
    return max(date_rank(cell) for cell in top_cells(grid, column))


def _first_row(grid: Grid, column: int, numeric: bool) -> int:
    """The first dated row, passing over a date or two among the titles."""
    rows = np.arange(min(grid.height, 1000))
    dated = np.flatnonzero(is_dated(grid.text(rows, [column]), numeric))
    if not len(dated):
        return len(rows)
    ranks = [date_rank(cell) for cell in top_cells(grid, column)]
    heading = int(np.argmax(ranks))
    if max(ranks) and (dated < heading).sum() <= 2 and dated[-1] > heading:
        return int(dated[dated > heading][0])
    alone = not scan(grid, dated[:1], range(grid.width)).is_number.any()
    return int(dated[1] if alone and len(dated) > 1 and dated[1] > dated[0] + 1 else dated[0])


def _dates_next_column(header: Header, column: int) -> bool:
    """Whether dates belong to the next column: they have no heading, or "QQQ date" for "QQQ"."""
    own, following = [*header.names, ""][column : column + 2]
    return bool(following) and (not own or following in re.split(r"[ _]", own))


def _only_dates(grid: Grid, start: int, columns: list[int], header: Header) -> int:
    """Choose among columns of dates, passing over any that is constant, like an export's date."""
    rows = np.arange(start, grid.height)
    cells = {column: without_clock(grid.text(rows, [column])) for column in columns}
    varied = [column for column in columns if len(cells[column].unique()) > 1] or columns
    if all(cells[column].equals(cells[varied[0]]) for column in varied):
        return varied[0]
    labels = [header.labels[column] for column in varied]
    raise AmbiguousFileError(
        f"The columns {listed(labels)} all hold dates. Choose the one that dates the values.",
        field="date_column",
        choices=[(label, label) for label in labels],
    )


def _undated_header(grid: Grid, options: Options, notes: list[str]) -> Header:
    """The data begins at the first row that is as full of numbers as those below it."""
    rows = sample_rows(grid)
    _refuse_unread_dates(grid, rows, options.date_column)
    values = np.flatnonzero(is_numeric(scan(grid, rows, range(grid.width))))
    cells = scan(grid, rows, values)
    full = ~cells.is_word.any(axis=1) & (grid.widths[rows] >= np.median(grid.widths[rows]) / 2)
    full &= grid.lines[rows] > (options.names_row or -1)
    start = int(rows[np.argmax(full)])
    # pandas heads unnamed columns 0, 1, 2, and a Parquet file always starts with its headings.
    counted = [cell for cell in grid.row(start) if cell] == list(map(str, range(len(values))))
    start += bool(grid.lines[start] == 0 or (counted and len(values) > 1))
    header = read_header(grid, start, [], options.names_row, notes)
    notes.append("No dates were found, so the rows were numbered in the file's order.")
    return header


def _refuse_unread_dates(grid: Grid, rows: Integers, date_column: str | None) -> None:
    """Rows are not numbered where the file seems to have dates that we failed to read."""
    top = np.arange(min(grid.height, _SAMPLE_ROWS))
    written = is_written_date(grid.text(top, range(grid.width))).reshape(len(top), -1)
    numbers = scan(grid, top, range(grid.width)).with_point
    years = (np.diff(numbers) == 1) & (np.abs(numbers[:, 1:] - 1950) < 150)
    across = max(written.sum(axis=1).max(), years.sum(axis=1).max() - 2)
    if across > max(2, written.sum(axis=0).max()):
        raise PwccError("The dates run across a row. Transpose the table so that they run down.")
    if grid.height == 1:
        raise PwccError("There is only one row, so no data under a header. Export it again.")
    if written.sum(axis=0).max() > max(1, len(rows) / 10):
        raise PwccError(
            "There are dates but no numbers beside them. Export the prices or returns too; "
            "if they are formulas, open and save the workbook to store their values."
        )
    if date_column is not None:
        raise _not_dates(date_column)
    heads = grid.text(range(rows[0] if len(rows) else 0), range(grid.width)).to_pylist()
    with_year = matches(grid.text(rows, [0]), rf"\d{{3,4}}{YEAR}|{YEAR}[^\d.,].*|.*[^\d.,+-]{YEAR}")
    if len(rows) >= 3 and all(date_rank(cell) < 2 for cell in heads) and with_year.mean() < 0.9:
        return
    middle = grid.height // 2
    example = quote(" | ".join(grid.row(middle)[:6]))
    raise PwccError(
        f"No column of dates was found; {grid.place(middle)} reads {example}. "
        "Write dates as 2024-01-31 beside the numbers, or remove them to have the rows numbered."
    )
