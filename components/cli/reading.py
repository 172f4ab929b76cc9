"""Read the files that the command names, as its flags say."""

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from pwcc_core import PwccError, Table, read_table
from pwcc_core.data.reader import AmbiguousFileError
from pwcc_core.data.reader.options import Options as ReadingOptions
from pwcc_core.data.series import Kind

from ..links import split_names
from .reading_flags import BY_FILE


def named_kinds(arguments: Namespace) -> dict[str, Kind]:
    """The pairs given as ``--kind NAME=KIND``."""
    return {name: kind for name, kind in arguments.kind or () if name}


def read_tables(arguments: Namespace) -> list[Table]:
    """A sheet or column that is named for all files need only be in one of them."""
    tables, faults = [], []
    absent: dict[tuple[str, Any], PwccError] = {}
    for path in arguments.data:
        try:
            tables.append(_read_what_it_has(path, arguments, absent))
        except PwccError as error:
            faults.append(error)
    for (option, value), refusal in absent.items():
        # A file that failed for another reason may be the one that has it.
        settled = all(fault.field == option for fault in faults)
        if settled and all(table.options.get(option) != value for table in tables):
            raise refusal
    if faults:
        raise faults[0]
    return tables


def _read_what_it_has(
    path: Path, arguments: Namespace, absent: dict[tuple[str, Any], PwccError]
) -> Table:
    own: dict[str, Any] = {}
    shared = {}
    for option in BY_FILE:
        given = [_file_and_value(option, text, arguments) for text in getattr(arguments, option)]
        own.update((option, value) for files, value in given if path in files)
        shared[option] = [value for files, value in given if not files]
    while True:
        tried = {option: values[-1] for option, values in shared.items() if values}
        try:
            return _read(path, arguments, tried | own)
        except PwccError as error:
            if error.field not in tried or error.field in own:
                raise
            absent.setdefault((error.field, shared[error.field].pop()), error)


def _file_and_value(option: str, text: str, arguments: Namespace) -> tuple[list[Path], Any]:
    """Only the name of a file that is being read makes a prefix, since a sheet may hold "="."""
    prefix, sign, rest = text.partition("=")
    files = [path for path in arguments.data if sign and Path(prefix) in (path, Path(path.name))]
    value = rest if files else text
    return files, int(value) if option == "names_row" and value.isdecimal() else value


def _read(path: Path, arguments: Namespace, by_file: dict[str, Any]) -> Table:
    read = partial(
        read_table,
        path,
        day_first=arguments.day_first,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        columns=arguments.columns and list(split_names(arguments.columns)),
        **by_file,
    )
    named, common = named_kinds(arguments), dict(arguments.kind or ()).get("")
    table = read(kind=common or named)
    if common and (own := ReadingOptions(named).kinds_of(table.kinds)):
        return read(kind=table.kinds | own)
    return table


def flag_hint(error: PwccError) -> str:
    if not isinstance(error, AmbiguousFileError) or error.field is None:
        return ""
    if error.field == "day_first":
        return " Add --day-first or --month-first."
    flag = f"--{error.field.replace('_', '-')}"
    values = [",".join(value) if isinstance(value, list) else value for value, _ in error.choices]
    return f" Add {' or '.join(f'{flag} {value!r}' for value in values[:6]) or flag}."
