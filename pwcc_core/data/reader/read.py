"""The reader's steps, in order."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import PwccError
from ...phrases import listed
from ..series import Kind
from .cells.grid import Grid
from .formats.decoding import decode
from .formats.delimited import read_delimited
from .formats.parquet import read_parquet
from .formats.source import Format, PathOrFile, file_name, load, stem, unpack
from .formats.workbook import read_workbook
from .layout.blocks import NO_DATES, find_layout
from .layout.columns import find_columns
from .layout.periods import with_plain_dates
from .options import NotInFileError, Options, agreed
from .series.bars import has_bars, with_bar_roles
from .series.kinds import find_kinds
from .series.meanings import interpret
from .series.selection import by_label, select
from .series.values import assemble
from .several import join_sheets, read_each
from .table import Table

_XML_SPREADSHEET = re.compile(r"(?s)[\s\ufeff]*(<.{0,2000})?<(\w+:)?Workbook\b")
_LONGEST_MESSAGE = 1000


def read_table(
    path_or_file: PathOrFile,
    *,
    name: str | None = None,
    kind: Kind | Mapping[str, Kind] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    columns: Sequence[str] | None = None,
    date_column: str | None = None,
    names_row: int | None = None,
) -> Table:
    """Read series from a text table, a workbook, or a Parquet, Stata or MATLAB file.

    The format is told from the content. An option left at ``None`` is guessed, and one that
    does not apply to the file is ignored.

    Args:
        path_or_file: A path, or a file object in binary or text mode.
        name: The file's name, for messages and for a series that the file does not name.
        kind: "prices", "log_returns", "simple_returns", "percent_returns", "levels" (which are
            differenced, with no logarithm) or "values" (used as they are). A mapping gives kinds
            by series, and may hold names that the file lacks.
        day_first: Whether 01/02/2024 is the first of February.
        decimal: The decimal mark, "." or ",".
        sheet: The name of a workbook's sheet, or a list of names. Series of one name on several
            sheets are called SHEET/series.
        encoding: The encoding of a text file, such as "cp1252".
        columns: Labels from ``Table.available_columns`` to take as the series.
        date_column: The label of the column that holds the dates.
        names_row: The line or row that names the series, counted from 1.

    Raises:
        AmbiguousFileError: The file has several readings, and an option must settle it.
        LimitError: The file is too large.
        PwccError: The file or an option cannot be used.
    """
    name = file_name(path_or_file, name)
    try:
        options = Options(
            kind, day_first, decimal, sheet, encoding, columns, date_column, names_row
        )
        # A cell can hold 0 or 1e308, and the guesses need not warn of the results.
        with np.errstate(all="ignore"):
            return _read(load(path_or_file), name, options)
    except PwccError as error:
        error.args = (_capped(f"{name}: {error}"),)
        raise


def read_recorded(content: bytes, name: str, options: Mapping[str, Any]) -> Table:
    """Read an upload with its saved options, guessing again any sheet or column that is gone."""
    try:
        return read_table(io.BytesIO(content), name=name, **options)
    except NotInFileError as error:
        if error.field not in ("sheet", "columns") or not options.get(error.field):
            raise
        table = read_recorded(content, name, {**options, error.field: None})
        note = f"Found no {listed(error.values)}, so the choice of {error.field} was guessed again."
        return replace(table, notes=(note, *table.notes))


def _capped(message: str) -> str:
    """Cut a long message in the middle, since it may quote the file and ends with the remedy."""
    if len(message) <= _LONGEST_MESSAGE:
        return message
    return f"{message[: _LONGEST_MESSAGE - 201]}…{message[-200:]}"


def _read(data: bytes | str, name: str, options: Options) -> Table:
    notes: list[str] = []
    form: Format = "text"
    if isinstance(data, bytes):
        form, data = unpack(data)
    encoding = None
    if form == "text" and isinstance(data, bytes):
        data, encoding = decode(data, options.encoding, notes)
    if isinstance(data, str) and _XML_SPREADSHEET.match(data):
        form, data = "xml", data.encode(errors="replace")
    sheets: tuple[str, ...] = ()
    if isinstance(data, str):
        grids = {"": read_delimited(data.encode(errors="replace").decode())}
    elif form == "parquet":
        grids = {"": read_parquet(data, notes)}
    else:
        grids, sheets = read_workbook(form, data, options.sheets, notes)
    grids = {sheet: with_plain_dates(grid, notes, form == "stata") for sheet, grid in grids.items()}
    first, *others = grids
    if others:
        table = _read_sheets(grids, name, options)
    else:
        table = _read_grid(grids[first], name, stem(name), options)
    used = {"sheet": list(grids) if others else first or None, "encoding": encoding}
    every = tuple(map(_capped, dict.fromkeys([*notes, *table.notes])))
    return replace(table, notes=every, options={**table.options, **used}, sheets=sheets)


def _read_sheets(grids: dict[str, Grid], name: str, options: Options) -> Table:
    """Read and join sheets. SHEET/label is for that sheet, and a bare label for all with it."""

    def own(sheet: str, labels: Iterable[str]) -> list[str]:
        return [label[len(sheet) + 1 :] for label in labels if label.startswith(f"{sheet}/")]

    def read(sheet: str, **given: Any) -> Table:
        kind = options.kind
        if isinstance(kind, Mapping):
            kind = {**kind, **{series: kind[f"{sheet}/{series}"] for series in own(sheet, kind)}}
        within = Options(kind, options.day_first, options.decimal, **given)
        try:
            return _read_grid(grids[sheet], name, sheet, within)
        except PwccError as error:
            error.args = (f"In {sheet}: {error}",)
            raise

    labels = options.columns or []
    shared: dict[str, list[Any]] = {
        "columns": [label for label in labels if not any(own(sheet, [label]) for sheet in grids)],
        "date_column": [options.date_column] if options.date_column else [],
        "names_row": [options.names_row] if options.names_row else [],
    }
    reads = [(partial(read, sheet), {"columns": own(sheet, labels)}) for sheet in grids]
    return join_sheets(dict(zip(grids, read_each(reads, shared), strict=True)))


def _read_grid(grid: Grid, name: str, nameless: str, options: Options) -> Table:
    """``nameless`` is what to call a series that the cells do not name."""
    notes: list[str] = []
    header, blocks = find_layout(grid, options, notes)
    columns = find_columns(grid, header, blocks, options, notes)
    available = with_bar_roles(interpret(columns), notes)
    meanings = select(available, options.columns, nameless, notes)
    frame, conflicts, intraday = assemble(grid, meanings, notes)
    context = f"{name} {header.titles}"
    kinds = find_kinds(frame, meanings, options.kinds_of(meanings), context, notes)
    if intraday and any(each.endswith("returns") for each in kinds.values()):
        raise PwccError("There are several returns a day. Export daily returns, or prices.")
    used = Options(
        kind=agreed(kinds.values()) or kinds,
        day_first=agreed(column.rows.day_first for column in columns),
        decimal=agreed(meaning.column.numbers.decimal for meaning in meanings.values()),
        columns=[meaning.column.label for meaning in meanings.values()],
        date_column=agreed(header.labels[b.dates] for b in blocks if b.dates != NO_DATES),
        names_row=options.names_row,
    )
    return Table(
        frame=frame,
        notes=tuple(notes),
        name=name,
        options={o: value for o, value in asdict(used).items() if o != "names_row" or value},
        available_columns=tuple(by_label(available)),
        conflicts=conflicts,
        header_rows=header.choices,
        _kinds=kinds,
        _from_bars=frozenset(meanings if has_bars(available) else ()),
    )
