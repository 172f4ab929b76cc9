"""The reader's steps, in order."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TypeVar

import numpy as np

from ...errors import PwccError
from ..series import Kind
from .columns import find_columns
from .decoding import decode
from .delimited import read_delimited
from .grid import Grid
from .kinds import find_kind
from .layout import find_layout
from .options import Options
from .parquet import read_parquet
from .selection import select
from .source import PathOrFile, file_name, load, stem, unpack
from .table import Table
from .values import assemble
from .workbook import read_workbook

_T = TypeVar("_T")


@dataclass(frozen=True)
class _Content:
    grid: Grid
    encoding: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()


def read_table(
    path_or_file: PathOrFile,
    *,
    name: str | None = None,
    kind: Kind | Mapping[str, Kind] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Sequence[str] | None = None,
    date_column: str | None = None,
) -> Table:
    """Read dated prices or returns from a CSV, TSV, xlsx or Parquet file, wide or long.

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
        sheet: The name of a workbook's sheet.
        encoding: The encoding of a text file, such as "cp1252".
        columns: Labels from ``Table.available_columns`` to take as the series.
        date_column: The label of the column that holds the dates.

    Raises:
        AmbiguousFileError: The file has several readings, and an option must settle it.
        LimitError: The file is too large.
        PwccError: The file or an option cannot be used.
    """
    name = file_name(path_or_file, name)
    try:
        options = Options(kind, day_first, decimal, sheet, encoding, columns, date_column)
        # A cell can hold 1e308, and the guesses need not warn when sums of those overflow.
        with np.errstate(over="ignore", invalid="ignore"):
            return _read(load(path_or_file), name, options)
    except PwccError as error:
        error.args = (f"{name}: {error}",)
        raise


def _read(data: bytes | str, name: str, options: Options) -> Table:
    notes: list[str] = []
    content = _open(data, options, notes)
    layout = find_layout(content.grid, options.date_column, notes)
    available = find_columns(content.grid, layout, options, notes)
    meanings = select(available, options.columns, stem(name), notes)
    chosen = {series: meaning.column for series, meaning in meanings.items()}
    result = assemble(content.grid, chosen, notes)
    kinds = options.kinds_of(meanings)
    if rest := {series: meanings[series] for series in meanings if series not in kinds}:
        guess = find_kind(result.frame, rest, None, f"{name} {layout.header.titles}", notes)
        kinds = {series: kinds.get(series, guess) for series in meanings}
    elif isinstance(options.kind, str):
        find_kind(result.frame, meanings, options.kind, "", notes)
    if result.intraday and any(each.endswith("returns") for each in kinds.values()):
        raise PwccError("There are several returns a day. Export daily returns, or prices.")
    kind = Counter(kinds.values()).most_common(1)[0][0]
    others = {series: each for series, each in kinds.items() if each != kind}
    used = Options(
        kind=kinds if others else kind,
        day_first=_agreed(column.rows.day_first for column in available),
        decimal=_agreed(column.numbers.decimal for column in chosen.values()),
        sheet=content.sheet,
        encoding=content.encoding,
        columns=[column.label for column in chosen.values()],
        date_column=_agreed(layout.header.labels[block.dates] for block in layout.blocks),
    )
    return Table(
        frame=result.frame,
        kind=kind,
        notes=tuple(dict.fromkeys(notes)),
        name=name,
        options=asdict(used),
        available_columns=tuple(column.label for column in available),
        sheets=content.sheets,
        conflicts=result.conflicts,
        _other_kinds=others,
    )


def _open(data: bytes | str, options: Options, notes: list[str]) -> _Content:
    if isinstance(data, str):
        return _Content(read_delimited(data.encode(errors="replace").decode()))
    form, data = unpack(data)
    if form == "parquet":
        return _Content(read_parquet(data, notes))
    if form == "xlsx":
        grid, sheet, sheets = read_workbook(data, options.sheet, notes)
        return _Content(grid, sheet=sheet, sheets=sheets)
    text, encoding = decode(data, options.encoding, notes)
    return _Content(read_delimited(text), encoding)


def _agreed(values: Iterable[_T | None]) -> _T | None:
    """The one value that was used, or None if there was none or more than one."""
    used = {value for value in values if value is not None}
    return used.pop() if len(used) == 1 else None
