"""The flags that settle how files are read."""

import argparse
from argparse import Namespace
from dataclasses import fields
from typing import get_args

from pwcc_core import PwccError, Table, read_table
from pwcc_core.data.reader import AmbiguousFileError
from pwcc_core.data.reader.options import Options as ReadingOptions
from pwcc_core.data.series import Kind

from ..links import split_names


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how files are read (guessed unless given)")
    group.add_argument("--kind", choices=get_args(Kind), help="what the numbers are")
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


def read_tables(arguments: Namespace) -> list[Table]:
    options = {field.name: getattr(arguments, field.name) for field in fields(ReadingOptions)}
    options["columns"] = options["columns"] and list(split_names(options["columns"]))
    return [read_table(path, **options) for path in arguments.data]


def flag_hint(error: PwccError) -> str:
    if not isinstance(error, AmbiguousFileError) or error.field is None:
        return ""
    if error.field == "day_first":
        return " Add --day-first or --month-first."
    flag = f"--{error.field.replace('_', '-')}"
    values = [",".join(value) if isinstance(value, list) else value for value, _ in error.choices]
    return f" Add {' or '.join(f'{flag} {value!r}' for value in values[:6]) or flag}."
