"""Read the rows above the data: titles, units, and one or two rows of headings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....phrases import listed
from ..cells.grid import Grid, as_text, fill_down, matches
from ..cells.numbers import is_numeric, scan
from ..cells.vocabulary import (
    TICKER_WORDS,
    Role,
    date_rank,
    field_share,
    fold,
    is_qualifier,
    role_of,
)
from ..options import NotInFileError
from .labels import unique
from .names import are_names, describes, is_units, main_row, merit

_MOST_ROWS = 30
# Looser words, such as "name" or "code", also start lines that describe the file.
_TICKER_ROW_WORDS = {word for word in TICKER_WORDS if TICKER_WORDS[word] in ("ticker", "security")}


@dataclass(frozen=True)
class Header:
    """One entry a column. ``tickers`` are empty unless a second row or a title names them.

    ``row`` is the main row of headings, if any, and ``start`` the first row of data.
    ``width`` is how many cells that row accounts for. ``above`` has the cells over each column,
    and ``choices`` shows the rows that could name the series, by line.
    """

    names: list[str]
    tickers: list[str]
    labels: list[str]
    row: int | None
    start: int
    width: int
    above: list[tuple[str, ...]]
    choices: dict[int, str]
    titles: str = ""


def read_header(
    grid: Grid, start: int, date_columns: list[int], names_row: int | None, notes: list[str]
) -> Header:
    body = np.unique(np.linspace(min(start, grid.height - 1), grid.height - 1, 50).astype(np.int64))
    block = scan(grid, body, range(grid.width))
    values = [int(c) for c in np.flatnonzero(is_numeric(block)) if c not in date_columns]
    above = {row: _cells(grid, row) for row in range(max(0, start - _MOST_ROWS), start)}
    stubs = {row: cells[date_columns[0]] if date_columns else "" for row, cells in above.items()}
    headings = {row: [cells[column] for column in values] for row, cells in above.items()}
    shown = {row: listed(filter(None, cells), 4) for row, cells in headings.items() if any(cells)}
    choices = {int(grid.lines[row]): text for row, text in shown.items()}
    main = main_row(stubs, headings) if names_row is None else _row_on(grid, names_row, choices)
    over = [tuple(cells[column] for cells in above.values()) for column in range(grid.width)]
    blank = [""] * grid.width
    if main is None:
        notes.append("The file has no row of headings.")
        _note_skipped(grid, range(start), notes)
        return Header(blank, blank, _labels(blank, blank), None, start, grid.width, over, choices)

    width = int(grid.widths[main])
    if _lacks_first_heading(grid, above[main], main, start, min(date_columns, default=0)):
        above[main] = ["", *above[main][:-1]]
        width += 1
        notes.append("The headings are one cell short, and were matched to the last columns.")
    others = [row for row in above if row != main and not describes(stubs[row], headings[row])]
    others.sort(key=lambda row: merit(row, stubs, headings), reverse=True)
    if names_row is not None and len(set(headings[main]) - {""}) == len(values):
        others = []
    names, tickers, rows = _named(above, main, others, values)
    for column in date_columns:
        worded = [cells[column] for cells in above.values() if date_rank(cells[column])]
        names[column] = worded[-1] if worded else above[main][column]
        tickers[column] = ""
    labels = _labels(names, tickers)
    if not any(tickers) and (ticker := _ticker_in_titles(above, main)):
        tickers = [ticker if role_of(name) is not Role.UNKNOWN else "" for name in names]
    rows |= {row for row, stub in stubs.items() if row > main and date_rank(stub)}

    # Numbers below the headings with a faulty date are data, and are judged with the other rows.
    while (
        start - 1 > max(rows)
        and not stubs[start - 1].lstrip(".")[:1].isalpha()
        and scan(grid, [start - 1], values).is_number.any()
    ):
        start -= 1
    skipped = [row for row in range(start) if row not in rows]
    _note_skipped(grid, skipped, notes)
    titles = " ".join(" ".join(above[row]) for row in skipped if row in above)
    return Header(names, tickers, labels, main, start, width, over, choices, titles)


def _row_on(grid: Grid, line: int, choices: dict[int, str]) -> int:
    if line not in choices:
        remedy = f"Choose from {listed(choices)}" if choices else "Leave the names row out"
        message = f"Row {line} holds no names above the data. {remedy}."
        raise NotInFileError(message, field="names_row", values=[line])
    return int(np.searchsorted(grid.lines, line))


def _cells(grid: Grid, row: int) -> list[str]:
    cells = [unicodedata.normalize("NFC", " ".join(cell.split())) for cell in grid.row(row)]
    cells[0] = re.sub(r"^# ?(?=\w)", "", cells[0])
    return ["" if re.fullmatch(r"Unnamed: \d+\w*", cell) else cell for cell in cells]


def _lacks_first_heading(grid: Grid, cells: list[str], row: int, start: int, dates: int) -> bool:
    """R writes no heading over its row names, which leaves the header one cell short."""
    rows = np.arange(start, min(grid.height, start + 50))
    if not grid.separator or np.median(grid.widths[rows]) != grid.widths[row] + 1:
        return False
    if date_rank(cells[dates]) or not any(grid.text(rows, [grid.widths[row]]).to_pylist()):
        return False
    if dates > 0:
        return date_rank(cells[dates - 1]) > 0
    # Unquoted decimal commas also add a cell, and leave whole numbers before them.
    return not matches(grid.text(rows, [1]), r"[-+]?\d+").all()


def _named(
    above: dict[int, list[str]], main: int, others: list[int], values: list[int]
) -> tuple[list[str], list[str], set[int]]:
    """The headings, the tickers, and the rows that they came from.

    A repeated heading is either a field under a row of tickers, or the last word of a phrase that
    is stacked over several rows. Phrases are taken only if they tell all the columns apart.
    """
    own, blank = above[main], [""] * len(above[main])
    counts, phrases, rows = Counter(own[column] for column in values), list(own), {main}
    for column in (column for column in values if counts[own[column]] > 1):
        used = [row for row in sorted(others) if row < main and above[row][column]]
        phrases[column] = " ".join(above[row][column] for row in [*used, main])
        rows.update(used)
    two_levels = _two_levels(above, main, others, values)
    if "" in counts or len(rows) == 1 or len({phrases[column] for column in values}) < len(values):
        return two_levels or (own, blank, {main})
    deep = len(rows) > 2 and 2 * len(counts) > len(values) and are_names(list(counts))
    # "Real" over "Price" begins a phrase, and is no ticker.
    qualified = len(rows) > 2 and all(is_qualifier(above[min(rows)][c]) for c in values)
    stacked = deep or qualified or are_names(list(counts.elements()))
    return two_levels if two_levels and not stacked else (phrases, blank, rows)


def _two_levels(
    above: dict[int, list[str]], main: int, others: list[int], values: list[int]
) -> tuple[list[str], list[str], set[int]] | None:
    """Fields and tickers from two rows in either order, and the rows that they came from."""

    def headings(cells: list[str]) -> list[str]:
        return [cells[column] for column in values]

    def field_score(row: int) -> float:
        """Tickers such as LOW and OPEN score too, but not as a row that has a close does."""
        is_tickers = fold(above[row][0]) in _TICKER_ROW_WORDS
        prices = any(role_of(cell) <= Role.CLOSE for cell in headings(above[row]))
        return -1 if is_tickers else field_share(headings(above[row])) + prices

    own = headings(above[main])
    incomplete = len(set(own)) < len(own) or "" in own
    for other in others:
        fields, tickers = sorted((other, main), key=field_score, reverse=True)
        names, owners = list(above[fields]), list(above[tickers])
        upper, lower = (names, owners) if fields < tickers else (owners, names)
        upper[:] = fill_down(as_text(upper)).to_pylist()  # Merged cells.
        pairs = list(zip(headings(names), headings(owners), strict=True))
        if len(set(pairs)) < len(pairs) or not all(headings(upper)) or not all(headings(lower)):
            continue
        if is_units(headings(upper if other < main else lower)).all():
            continue
        # Headings that suffice alone take a second row only if it is plainly one, not a title.
        full = all(headings(above[other])) and (abs(other - main) == 1 or len(values) == 1)
        if field_score(fields) >= 0.5:
            labelled = fields == other or field_score(tickers) < 0 or not above[other][0]
            if incomplete or (full and labelled):
                return names, owners, {main, other}
        elif incomplete:
            joined = [f"{a} {b}".strip() for a, b in zip(upper, lower, strict=True)]
            return joined, [""] * len(joined), {main, other}
    return None


def _ticker_in_titles(above: dict[int, list[str]], main: int) -> str | None:
    """From a line such as "Security,AAPL US Equity" or "Ticker: SPY"."""
    for row, cells in above.items():
        parts = [part.strip() for cell in cells for part in cell.split(":", 1) if part.strip()]
        if row < main and len(parts) == 2 and fold(parts[0]) in _TICKER_ROW_WORDS:
            return parts[1]
    return None


def _labels(names: list[str], tickers: list[str]) -> list[str]:
    return unique(
        "/".join(filter(None, parts)) or f"Column {number}"
        for number, parts in enumerate(zip(tickers, names, strict=True), start=1)
    )


def _note_skipped(grid: Grid, rows: Sequence[int], notes: list[str]) -> None:
    if rows:
        notes.append(f"Skipped {grid.place(*rows)}, above the data.")
