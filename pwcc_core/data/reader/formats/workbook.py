"""Find the sheet that holds the data, in any format that ``parsers`` reads."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....errors import LimitError, PwccError
from ....limits import MAX_UNPACKED_BYTES
from ....phrases import listed, quote
from ..cells.grid import MAX_CELLS, Grid, as_text, grid_of_rows, is_blank, trim
from ..cells.numbers import numeric_rows
from ..layout.blocks import date_candidates
from ..layout.periods import with_plain_dates
from ..options import AmbiguousFileError, NotInFileError
from . import parsers
from .source import SAVE_AS, Format, too_large_unpacked

Sheet = dict[str, Any]

_MOST_SECONDS = 300
# Left alone, these libraries reserve much of the memory that the parser is allowed.
_FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}


def read_workbook(
    form: Format, data: bytes, wanted: Sequence[str], notes: list[str]
) -> tuple[dict[str, Grid], tuple[str, ...]]:
    """The cells of the wanted sheets, or else of the one with the data, and every sheet's name."""
    wanted = [] if form == "stata" else wanted
    sheets = _parse(form, data, wanted)
    if absent := [name for name in wanted if name not in sheets]:
        message = f"There is no sheet {quote(absent[0])}. Choose from {listed(sheets)}."
        raise NotInFileError(message, field="sheet", values=absent)
    chosen = wanted or [_find_sheet(sheets)]
    if others := [name for name in sheets if name not in chosen]:
        read = f"sheet{'s' * (len(chosen) > 1)} {listed(map(quote, chosen))}"
        notes.append(f"Read the {read}, and not {listed(others)}.")
        sheets = sheets if wanted else _parse(form, data, chosen)
    grids = {name: grid for name in chosen if (grid := _grid(sheets[name]))}
    if empty := [name for name in chosen if name not in grids]:
        message = f"The sheet {quote(empty[0])} is empty. Choose another."
        raise NotInFileError(message, field="sheet", values=empty)
    return grids, tuple(filter(None, sheets))


def _parse(form: Format, data: bytes, wanted: Sequence[str]) -> dict[str, Sheet]:
    request = json.dumps([form, wanted, MAX_CELLS, MAX_UNPACKED_BYTES])
    try:
        done = subprocess.run(
            [sys.executable, "-P", parsers.__file__, request],
            input=data,
            capture_output=True,
            env=os.environ | _FRUGAL,
            timeout=_MOST_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise LimitError(f"The file takes too long to unpack. {SAVE_AS}") from error
    except OSError as error:
        raise PwccError(f"The file's parser cannot start ({error.strerror}). Use CSV.") from error
    if done.returncode and re.search(rb"MemoryError|memory allocation|limit exceeded", done.stderr):
        raise too_large_unpacked()
    if done.returncode:
        raise PwccError(f"The file is damaged, has a password or is not a table. {SAVE_AS}")
    sheets = dict(json.loads(done.stdout))
    if form == "matlab" and sheets.keys() == {parsers.OBJECTS}:
        raise PwccError(
            "It holds a MATLAB table or other object, which cannot be read. Export it with "
            "writetable, or save plain arrays from table2array and datenum."
        )
    if not sheets:
        raise PwccError(f"The file holds no sheet, vector or matrix. {SAVE_AS}")
    return sheets


def _grid(sheet: Sheet) -> Grid | None:
    """None for a sheet with nothing on it."""
    cells = as_text([cell.encode(errors="replace").decode() for cell in sheet["cells"]])
    if is_blank(trim(cells)).all():
        return None
    return grid_of_rows(cells, sheet["widths"], sheet["lines"], np.array(sheet["stored"]))


def _find_sheet(sheets: dict[str, Sheet]) -> str:
    if len(sheets) == 1:
        return next(iter(sheets))
    grids = {name: grid for name, sheet in sheets.items() if (grid := _grid(sheet))}
    merits = {name: (_merit(grid), sheets[name]["visible"]) for name, grid in grids.items()}
    best = max(merits.values(), default=(0, False))
    if not best[0] and len(grids) != 1:
        message = f"None of the sheets ({listed(sheets)}) starts with numbers. Choose a sheet."
        raise PwccError(message, field="sheet")
    found = [name for name in grids if merits[name] == best]
    if len(found) > 1:
        raise AmbiguousFileError(
            f"The sheets {listed(found)} each hold a table of numbers. Choose one or more.",
            field="sheet",
            choices=[(name, name) for name in found],
        )
    return found[0]


def _merit(grid: Grid) -> int:
    """Dates beat bare years, which beat no dates. A stray number or two is no table."""
    if len(numeric_rows(grid, np.arange(grid.height))) < 3:
        return int(bool(date_candidates(grid)))
    return 4 if date_candidates(grid) else 2 + (with_plain_dates(grid, []) is not grid)
