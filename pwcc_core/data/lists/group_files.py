"""A file that puts each series in a group."""

from collections.abc import Collection

from ...errors import PwccError
from ...phrases import listed
from ..reader.cells.grid import Grid
from ..reader.formats.decoding import decode
from ..reader.formats.delimited import commonest_separator, read_delimited
from ..reader.formats.parquet import read_parquet
from ..reader.formats.source import unpack
from ..reader.formats.workbook import read_workbook


def _grid(content: bytes) -> Grid:
    form, content = unpack(content)
    if form == "parquet":
        return read_parquet(content, notes=[])
    if form == "text":
        text, _ = decode(content, encoding=None, notes=[])
        return read_delimited(text, commonest_separator(text.splitlines()))
    grids, _ = read_workbook(form, content, wanted=[], notes=[])
    return next(iter(grids.values()))


def read_group_rows(content: bytes, name: str) -> list[list[str]]:
    """The first two cells of each row that has both."""
    try:
        grid = _grid(content)
    except PwccError as error:
        raise PwccError(f"{name} cannot be read as groups: {error}", field="groups") from error
    columns = (grid.text(range(grid.height), [column]).to_pylist() for column in (0, 1))
    return [list(row) for row in zip(*columns, strict=True) if all(row)]


def groups_of(rows: list[list[str]], names: Collection[str], file: str) -> dict[str, str]:
    """Each series' group. The series are in whichever column holds more of ``names``."""
    spellings = {name.casefold(): name for name in names}
    column = max(
        (0, 1), key=lambda side: len({r[side].casefold() for r in rows} & spellings.keys())
    )
    groups: dict[str, str] = {}
    for row in rows:
        name = row[column] if row[column] in names else spellings.get(row[column].casefold())
        if name and groups.setdefault(name, row[1 - column]) != row[1 - column]:
            raise PwccError(
                f"{file} puts {name} in both {groups[name]} and {row[1 - column]}. Keep one.",
                field="groups",
            )
    if not groups:
        raise PwccError(
            f"{file} names none of the list's series, which are {listed(names)}. Give two "
            "columns: a series, and its group.",
            field="groups",
        )
    return groups
