"""Split text into cells."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....errors import PwccError
from ..cells.grid import Grid, Integers, Text, as_text, check_cells, grid_of_rows, matches, trim
from ..cells.spellings import is_numeric_date, is_written_date
from .source import SAVE_AS

# A tie goes to the earlier one: commas also occur inside numbers, and spaces anywhere.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_BATCH_CELLS = 500_000
_NUMBER = r"[-+$]?(\d{1,3}[ '\xa0\x{202f}])*[\d.,]*\d(e[-+]?\d+)?%?"


def read_delimited(text: str, separator: str | None = None) -> Grid:
    text = text.lstrip("\ufeff").replace("\x00", "").replace("\r\n", "\n").replace("\r", "\n")
    _refuse_markup(text[:1000].lstrip())
    separator = separator or _find_separator(text)
    if separator == " ":
        text = re.sub(r"(?m)^# |^ | $", "", re.sub(r"[ \t]+", " ", text))
    check_cells(text.count(separator) + text.count("\n"))
    split = _split_quoted if '"' in text else _split_plain
    grid = grid_of_rows(*split(text, separator))
    return replace(grid, separator=separator, ends_mid_line=text[-1:] != "\n")


def _refuse_markup(start: str) -> None:
    if re.match(r"<(!doctype|html|head|body|table|\?xml)", start, re.I):
        raise PwccError(f"This is a web page or XML, as a failed download leaves. {SAVE_AS}")
    if re.match(r'(\[\s*)?\{\s*"', start):
        raise PwccError(f"This is JSON, which cannot be read. {SAVE_AS}")


def _find_separator(text: str) -> str:
    """The separator that sets apart the most dates, or failing those the most numbers."""
    head = text[:200_000].split("\n")[:60]
    middle = text[len(text) // 2 :][:200_000].split("\n")[1:40]
    lines = [line[:100_000] for line in head + middle]
    pairs = [line for line in lines if "," in line]
    # No whole number starts with 0, so these commas are decimal marks in a single column.
    padded = any(re.search(r",0\d", line) for line in pairs)
    if padded and all(re.fullmatch(r"-?\d+,\d+", line) for line in pairs):
        return "\t"
    scores = {}
    for separator in _SEPARATORS:
        cells, owner = _cells_of(lines, separator)
        dated = len(np.unique(owner[is_written_date(cells)]))
        numbers = matches(cells, _NUMBER) | is_numeric_date(cells)
        shares = float((numbers / np.bincount(owner)[owner]).sum())
        # A space also sets a date apart from its time, so its dates count for half as much.
        scores[separator] = dated * (1 if separator == " " else 2) + shares * (dated < shares / 2)
    if max(scores.values()) > len(lines) / 20:
        return max(scores, key=scores.__getitem__)
    return commonest_separator(lines)


def commonest_separator(lines: list[str]) -> str:
    """The one on the most lines, for a table whose cells give no better sign. Never a space."""
    return max(_SEPARATORS[:-1], key=lambda separator: sum(separator in line for line in lines))


def _cells_of(lines: list[str], separator: str) -> tuple[Text, Integers]:
    """The cells of the lines that the separator divides, and which of those each is on."""
    rows = [
        next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        for line in lines
        if separator in line.strip(" ")
    ]
    rows = [row for row in rows if len(row) > 1]
    cells = trim(as_text([cell for row in rows for cell in row]))
    return cells, np.repeat(np.arange(len(rows)), [len(row) for row in rows])


def _split_plain(text: str, separator: str) -> tuple[Text, list[int], list[int]]:
    """The cells, and each row's width and line. Without quotes Arrow can do this, and faster."""
    lines = pc.split_pattern(as_text([text]), "\n").flatten()
    used = pc.indices_nonzero(pc.binary_length(lines))
    rows = pc.split_pattern(lines.take(used), separator)
    return rows.flatten(), pc.list_value_length(rows).to_numpy(), used.to_numpy() + 1


def _split_quoted(text: str, separator: str) -> tuple[Text, list[int], list[int]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    batches, widths, lines = [], [], []
    batch: list[str] = []
    line = 1
    try:
        for row in reader:
            # A quoted cell may hold a line break, but not the rows that follow it.
            if reader.line_num > line and _holds_rows(row, separator):
                raise _open_quote(line)
            if len(batch) > _BATCH_CELLS:
                batches.append(as_text(batch))
                batch = []
            if row:
                batch += row
                widths.append(len(row))
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise _open_quote(line) from error
    last_line = text[text.rfind("\n") + 1 :]
    if last_line.count('"') % 2 and lines[-1] == line - 1:  # The file stops inside a cell.
        batch.pop()
        widths[-1] -= 1
    return pa.concat_arrays([*batches, as_text(batch)]), widths, lines


def _holds_rows(row: list[str], separator: str) -> bool:
    inner = [line for cell in row for line in cell.split("\n")[1:] if separator in line]
    cells, _ = _cells_of([line[:1000] for line in inner[:20]], separator)
    return bool((is_written_date(cells) | is_numeric_date(cells)).any())


def _open_quote(line: int) -> PwccError:
    return PwccError(f'A quotation mark (") on line {line} is never closed. Remove or close it.')
