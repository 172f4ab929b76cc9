"""Find the sheet of an xlsx workbook that holds the data, and read its cells."""

import io
import itertools
import warnings
from datetime import date
from typing import Any

import numpy as np

from ...errors import LimitError, PwccError
from ...phrases import listed, quote
from .dates import check_days
from .grid import Grid, as_text, check_cells, grid_of_rows
from .layout import date_candidates
from .options import AmbiguousFileError
from .source import SAVE_AS

_PREVIEW_ROWS = 200
_SHEET_ROWS = 1_048_576


def read_workbook(
    data: bytes, sheet: str | None, notes: list[str]
) -> tuple[Grid, str, tuple[str, ...]]:
    """The cells, the sheet that they came from and the names of all sheets."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            # It warns of styles and extensions that have no bearing on values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = {str(each.title): each for each in book.worksheets}
            chosen = _find_sheet(sheets) if sheet is None else sheet
            if chosen not in sheets:
                message = f"There is no sheet {quote(chosen)}. Choose from {listed(sheets)}."
                raise PwccError(message, field="sheet")
            grid = _read_sheet(sheets[chosen], _SHEET_ROWS)
    except PwccError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise PwccError(f"The workbook is damaged, or is not an xlsx file. {SAVE_AS}") from error
    if len(sheets) > 1:
        others = listed(name for name in sheets if name != chosen)
        notes.append(f"Read the sheet {quote(chosen)}, and not {others}.")
    return grid, chosen, tuple(sheets)


def _find_sheet(sheets: dict[str, Any]) -> str:
    if len(sheets) == 1:
        return next(iter(sheets))
    dated = [name for name, sheet in sheets.items() if _has_data(sheet)]
    dated = [name for name in dated if sheets[name].sheet_state == "visible"] or dated
    if not dated:
        raise PwccError(
            f"None of the sheets ({listed(sheets)}) starts with a column of dates beside numbers. "
            "Choose a sheet, or add the dates.",
            field="sheet",
        )
    if len(dated) > 1:
        raise AmbiguousFileError(
            f"The sheets {listed(dated)} each hold dated numbers. Choose the sheet.",
            field="sheet",
            choices=[(name, name) for name in dated],
        )
    return dated[0]


def _has_data(sheet: Any) -> bool:
    try:
        return bool(date_candidates(_read_sheet(sheet, _PREVIEW_ROWS)))
    except LimitError:
        raise
    except PwccError:
        return False


def _read_sheet(sheet: Any, most_rows: int) -> Grid:
    sheet.reset_dimensions()  # Some writers declare a smaller range than they fill.
    cells: list[str] = []
    stored: list[bool] = []
    widths: list[int] = []
    days: set[int] = set()
    for row in itertools.islice(sheet.iter_rows(values_only=True), most_rows):
        cells += ["" if value is None else str(value) for value in row]
        stored += [type(value) in (int, float) for value in row]
        widths.append(len(row))
        days.update(value.toordinal() for value in row if isinstance(value, date))
        check_days(len(days))
        check_cells(len(cells))
    if not any(cells):
        raise PwccError(f"The sheet {quote(sheet.title)} is empty. Choose another.", field="sheet")
    lines = range(1, len(widths) + 1)
    return grid_of_rows(as_text(cells), widths, lines, stored=np.array(stored))
