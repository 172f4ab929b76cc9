"""Write CSV and xlsx files in which users' text stays text."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from ...arrays import Progress

_LONGEST_CELL = 32_767
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\ufffe\uffff]")


def _one_line(words: str) -> str:
    return _CONTROL_CHARACTERS.sub(" ", words)


def inert(words: str) -> str:
    """Text that no spreadsheet takes for a formula, even one that splits at another separator."""
    return re.sub(r'([,;][\s"]*)(?=[=+@-])', r"\1'", _one_line(words))


def csv_of(frame: pd.DataFrame, facts: list[tuple[str, str]], floats: str | None = None) -> str:
    """The ``facts`` run down a last column, so that any CSV reader opens the file as it is."""
    lines, last = [inert(f"{label}: {words}") for label, words in facts], len(frame) - 1
    lines[last:] = ["; ".join(lines[last:])]  # With fewer rows than facts, the last takes the rest.
    frame = frame.assign(provenance=pd.Series(lines))
    return frame.to_csv(index=False, lineterminator="\n", float_format=floats)


def sheet_rows(frame: pd.DataFrame) -> Iterator[Iterable[Any]]:
    yield frame.columns
    if "date" in frame:
        days = frame["date"].dt.date
        # Excel's calendar begins in 1900, and shows an earlier date as ####.
        frame = frame.assign(date=days if days.min().year >= 1900 else days.astype(str))
    yield from frame.itertuples(index=False)


def workbook_of(
    sheets: Mapping[str, Iterable[Iterable[Any]]], n_rows: int, progress: Progress
) -> bytes:
    """``n_rows`` is roughly how many there are, for ``progress``."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if isinstance(value, float) and math.isnan(value) else value
        words = WriteOnlyCell(sheet, _one_line(value)[:_LONGEST_CELL])
        words.data_type = "s"  # Otherwise a leading = makes it a formula.
        if value.startswith(("=", "+", "-", "@")):
            words.quotePrefix = True
        return words

    book, done = Workbook(write_only=True), 0
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ":
            sheet.column_dimensions[letter].width = 19
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
            done += 1
            if done % 500 == 0:
                progress(done, max(done, n_rows))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
