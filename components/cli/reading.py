"""The flags that settle how files are read."""

import argparse
from argparse import Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any, cast, get_args

from pwcc_core import PwccError, Table, read_table
from pwcc_core.data.reader import AmbiguousFileError
from pwcc_core.data.reader.options import Options as ReadingOptions
from pwcc_core.data.series import Kind

from ..links import split_names


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how files are read (guessed unless given)")
    group.add_argument(
        "--kind",
        action="append",
        type=_kind,
        metavar="[NAME=]KIND",
        help=f"what all series are, or the one named: {', '.join(get_args(Kind))}; repeatable",
    )
    order = group.add_mutually_exclusive_group()
    order.add_argument("--day-first", action="store_const", const=True, help="01/02 is 1 February")
    order.add_argument(
        "--month-first",
        dest="day_first",
        action="store_const",
        const=False,
        help="01/02 is 2 January",
    )
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    group.add_argument("--sheet", help="a workbook's sheet")
    group.add_argument("--encoding", help="a text encoding, such as cp1252")
    group.add_argument("--columns", metavar="A,B", help="the columns to take as series")
    group.add_argument("--date-column", metavar="LABEL", help="the column that holds the dates")


def _kind(text: str) -> tuple[str, Kind]:
    """The name, which is empty for all series, and the kind. A name may hold "=", as CL=F does."""
    name, _, kind = text.rpartition("=")
    if kind not in get_args(Kind):
        raise argparse.ArgumentTypeError(f"{kind!r} is not one of {', '.join(get_args(Kind))}")
    return name.strip(), cast(Kind, kind)


def named_kinds(arguments: Namespace) -> dict[str, Kind]:
    """The pairs given as ``--kind NAME=KIND``."""
    return {name: kind for name, kind in arguments.kind or () if name}


def read_tables(arguments: Namespace) -> list[Table]:
    return [_read(path, arguments) for path in arguments.data]


def _read(path: Path, arguments: Namespace) -> Table:
    options: dict[str, Any] = {f.name: getattr(arguments, f.name) for f in fields(ReadingOptions)}
    options["columns"] = options["columns"] and list(split_names(options["columns"]))
    named, common = named_kinds(arguments), dict(arguments.kind or ()).get("")
    table = read_table(path, **options | {"kind": common or named})
    if common and (own := ReadingOptions(named).kinds_of(table.kinds)):
        return read_table(path, **options | {"kind": table.kinds | own})
    return table


def flag_hint(error: PwccError) -> str:
    if not isinstance(error, AmbiguousFileError) or error.field is None:
        return ""
    if error.field == "day_first":
        return " Add --day-first or --month-first."
    flag = f"--{error.field.replace('_', '-')}"
    values = [",".join(value) if isinstance(value, list) else value for value, _ in error.choices]
    return f" Add {' or '.join(f'{flag} {value!r}' for value in values[:6]) or flag}."
