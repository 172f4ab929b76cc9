"""Tell the rows of data from footers, subtotals, broken rows and a second table."""

import re

import numpy as np

from ....arrays import Flags
from ....errors import PwccError
from ....limits import MAX_DAYS, check_limit
from ....phrases import quote
from ..cells.grid import LETTER, Grid, Integers, Positions, Text, fill_down, is_blank, matches
from ..cells.numbers import is_numeric, scan
from ..cells.vocabulary import CELLS, date_rank, is_ticker_word
from .blocks import Block, is_dated
from .header import Header


def find_rows(grid: Grid, header: Header, block: Block, notes: list[str]) -> tuple[Integers, Text]:
    """The rows of data, and the cell that dates each."""
    rows = np.arange(header.start, grid.height)
    cells = grid.text(rows, [block.dates])
    if is_blank(cells).mean() > 0.4 and any(is_ticker_word(name) for name in header.names):
        cells = fill_down(cells)  # A long table that gives each date once.
    dated = is_dated(cells, block.numeric)
    end = _end_of_table(grid, header, block, rows, dated)
    if end < len(rows):
        notes.append(f"A second table begins at {grid.place(rows[end])}, and was left out.")
        rows, cells, dated = rows[:end], cells[:end], dated[:end]
    if not dated.any():
        raise PwccError("There are no dated rows under the headings. Export the data again.")
    _account_for_undated(grid, block, rows[~dated], int(rows[dated][-1]), notes)
    rows, cells = rows[dated], cells.filter(dated)
    whole = _is_whole(grid, header, rows, notes)
    return rows[whole], cells.filter(whole)


def undated_rows(grid: Grid, header: Header, notes: list[str]) -> Integers:
    """The rows down to the last with numbers. One of missing values among them keeps its place."""
    rows = np.arange(header.start, grid.height)
    check_limit(len(rows), MAX_DAYS, "rows", "Keep only the rows that you need.")
    cells = scan(grid, rows, range(grid.width))
    worded = cells.is_word[:, is_numeric(cells)].any(axis=1)
    valued = cells.is_number.any(axis=1)
    totals = matches(grid.text(rows, [0]), CELLS["total"])
    last = max(np.flatnonzero(valued & ~worded & ~totals), default=-1)
    kept = (valued | ~worded) & (np.arange(len(rows)) <= last)
    if not kept.all():
        notes.append(f"Skipped text that is not data, on {grid.place(*rows[~kept])}.")
    return rows[kept][_is_whole(grid, header, rows[kept], notes)]


def _end_of_table(grid: Grid, header: Header, block: Block, rows: Integers, dated: Flags) -> int:
    """Where new headings start another table, such as Ken French's annual one."""
    undated = np.flatnonzero(~dated)
    cells = scan(grid, rows[undated], block.columns)
    named = max(1, sum(bool(header.names[column]) for column in block.columns) // 2)
    headings = undated[(cells.is_word.sum(axis=1) >= named) & ~cells.is_number.any(axis=1)]
    own = [] if header.row is None else grid.row(header.row)
    for at in map(int, headings[(headings > np.argmax(dated)) & (headings < len(rows) - 1)][:2000]):
        row = grid.row(rows[at])
        following = rows[at + 1 : at + 4]
        if not scan(grid, following, block.columns).is_number.any():
            continue
        if row == own:
            if dated[at - 1]:
                continue
        elif row[block.dates] and not date_rank(row[block.dates]):
            continue
        elif sum(map(bool, row)) > 1:
            return at
        # After a remark, or the same headings under a title, only new dates continue the table.
        earlier = grid.text(rows[:at], [block.dates])
        if not dated[at + 1] or earlier.index(grid.cell(rows[at + 1], block.dates)).as_py() >= 0:
            return at
    return len(rows)


def _account_for_undated(
    grid: Grid, block: Block, rows: Integers, last_dated: int, notes: list[str]
) -> None:
    """Skip remarks and totals, but not values whose date is mistyped."""
    rows = rows[_has_content(grid, rows, [block.dates, *block.columns])]
    cells = grid.text(rows, [block.dates])
    valued = scan(grid, rows, block.columns).is_number.any(axis=1)
    # Below the data, "52 week high" is a footer.
    mistyped = np.where(
        rows < last_dated,
        matches(cells, r".*\d.*") & ~matches(cells, CELLS["total"]),
        matches(cells, rf"\d[\d\W]*|\d\d?\W*{LETTER}+\W*\d+"),
    )
    if (broken := rows[valued & mistyped]).size:
        raise PwccError(
            f"{quote(grid.cell(broken[0], block.dates))} on {grid.place(broken[0])} is not a date. "
            "Write it like the other dates, or remove the row."
        )
    if valued.any():
        notes.append(f"Skipped numbers that have no date, on {grid.place(*rows[valued])}.")
    if not valued.all():
        notes.append(f"Skipped text that is not data, on {grid.place(*rows[~valued])}.")


def _is_whole(grid: Grid, header: Header, rows: Integers, notes: list[str]) -> Flags:
    """Which rows are not cut short. One with too many cells is refused, as its values shift."""
    if not grid.separator or not len(rows):
        return np.ones(len(rows), dtype=bool)
    widths = grid.widths[rows]
    # The commonest width, or the wider of two.
    usual = int(widths.max() - np.bincount(widths)[::-1].argmax())
    if header.row is None:
        expected = named = usual
    else:
        expected = header.width
        named = max((at + 1 for at, name in enumerate(header.names) if name), default=usual)
    long = rows[widths > expected]
    spilled = _has_content(grid, long, range(named, grid.width))
    misfits = long[spilled] if grid.separator != " " else rows[:-1][widths[:-1] != expected]
    if misfits.size:
        raise PwccError(
            f"{grid.place(misfits[0]).capitalize()} has {grid.widths[misfits[0]]} cells where "
            f"{expected} are expected, so its values cannot be matched to columns. Quote numbers "
            "and names that contain the separator, or correct the line."
        )

    short = widths < min(usual, named)
    if short.sum() > max(2, len(rows) // 50):
        # Some programs leave out empty cells at the end of a line; many short lines are that.
        padded = rows[short & (rows < grid.height - 1)]
        notes.append(f"Cells absent from the end of {grid.place(*padded)} were taken as missing.")
        short &= rows == grid.height - 1
    if grid.ends_mid_line and rows[-1] == grid.height - 1:
        short[-1] |= _stops_early(grid, rows, usual - 1)
    if short.any():
        notes.append(f"Skipped {grid.place(*rows[short])}, which seemed to be cut short.")
    return ~short


def _stops_early(grid: Grid, rows: Integers, column: int) -> bool:
    """Whether the last number is much shorter than those above, or lacks their fixed decimals."""
    *earlier, last = (cell.lstrip("-") for cell in grid.text(rows[-20:], [column]).to_pylist())
    if len(earlier) < 5 or not all(re.fullmatch(r"\d+[.,]\d+", cell) for cell in earlier):
        return False
    if not re.fullmatch(r"\d+[.,]?\d*", last):
        return False
    wholes, decimals = zip(*(map(len, re.split("[.,]", cell)) for cell in earlier), strict=True)
    whole, _, fraction = last.replace(",", ".").partition(".")
    if len(set(decimals)) == 1:
        return bool(len(fraction) < decimals[0])
    return not fraction and (len(whole) < min(wholes) or min(decimals) > 2)


def _has_content(grid: Grid, rows: Integers, columns: Positions) -> Flags:
    blank = is_blank(grid.text(rows, columns)).reshape(len(rows), len(columns))
    return np.asarray(~blank.all(axis=1))
