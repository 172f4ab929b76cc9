"""Turn a workbook, Stata file or MATLAB file into sheets of rows. Runs as a process of its own.

A few bytes in these formats can declare billions of cells, and the parsers allocate them before
we can count, or abort. Here that ends only this process. It imports nothing of pwcc, so as to
start quickly.
"""

import contextlib
import io
import itertools
import json
import re
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

Rows = Iterable[Iterable[Any]]
Sheets = dict[str, tuple[bool, Callable[[], Rows]]]  # Whether each is visible, and its reader.

_MOST_MEMORY = 2_000_000_000
_PREVIEW_ROWS = 200
_XML = "{urn:schemas-microsoft-com:office:spreadsheet}"
_MATLAB_1800, _MATLAB_2100 = 657_438, 767_011
_FEWEST_DAYS = 30
_GENERIC = r"names?|labels?|tickers?|symbols?|headers?|col(umn)?s?|data|ret(urn)?s?|prices?|_"
OBJECTS = "tables and other objects"


def _workbook(data: bytes) -> Sheets:
    from python_calamine import CalamineError, SheetTypeEnum, SheetVisibleEnum, load_workbook

    try:
        book = load_workbook(io.BytesIO(data))
    except CalamineError:  # It gives the reason only for a path with an extension.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "book.ods" if data.startswith(b"PK") else "book.xls")
            path.write_bytes(data)
            book = load_workbook(path)

    def rows(name: str) -> Rows:
        sheet = book.get_sheet_by_name(name)
        return ([""] * sheet.start[1] + row for row in sheet.iter_rows()) if sheet.start else []

    return {
        each.name: (each.visible == SheetVisibleEnum.Visible, partial(rows, each.name))
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    }


def _xml(data: bytes) -> Sheets:
    from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]

    def placed(elements: Iterable[Any], read: Callable[[Any], Any]) -> list[Any]:
        """Blanks are not written, so an element may state its own position."""
        found: list[Any] = []
        for element in elements:
            found += [""] * (int(element.get(f"{_XML}Index", 0)) - 1 - len(found))
            found += [read(element)] + [""] * int(element.get(f"{_XML}MergeAcross", 0))
        return found

    def value(cell: Any) -> Any:
        content = cell.find(f"{_XML}Data")
        text = "" if content is None else "".join(content.itertext())
        with contextlib.suppress(ValueError):
            return float(text) if text and content.get(f"{_XML}Type") == "Number" else text
        return text

    def rows(sheet: Any) -> Rows:
        return placed(sheet.iter(f"{_XML}Row"), lambda row: placed(row.iter(f"{_XML}Cell"), value))

    # Web servers write these by hand, with stray marks in front and bare ampersands.
    text = re.sub(r"&(?!#?\w+;)", "&amp;", data[data.index(b"<") :].decode())
    sheets = fromstring(text).iter(f"{_XML}Worksheet")
    return {sheet.get(f"{_XML}Name", ""): (True, partial(rows, sheet)) for sheet in sheets}


def _stata(data: bytes) -> Sheets:
    import pandas as pd

    reader: Any = pd.read_stata(io.BytesIO(data), iterator=True)
    with reader:
        labels = reader.value_labels()
        # pandas takes a left-aligned date for a number, refuses a repeated label, and has no public
        # way to a variable's format or labels. If the private way goes, its own reading stands.
        formats, label_names = (getattr(reader, name, []) for name in ("_fmtlist", "_lbllist"))
        formats[:] = [form.replace("%-", "%") for form in formats]
        frame = reader.read(convert_categoricals=not label_names)
    for name, own in zip(frame.columns, map(labels.get, label_names), strict=False):
        if own:
            counts = Counter(own.values())
            texts = {code: text + f" ({code})" * (counts[text] > 1) for code, text in own.items()}
            frame[name] = frame[name].map(texts).astype(object).fillna(frame[name])
    # A single-precision 99.22 would otherwise be widened to 99.22000122.
    singles = frame.select_dtypes("float32").astype(str).astype(float)
    rows = frame.assign(**singles).astype(object).where(frame.notna(), "").to_numpy()
    return {"": (True, lambda: itertools.chain([frame.columns], rows))}


def _matlab(data: bytes) -> Sheets:
    """Variables of one length make one sheet. Each other likely reading is a sheet too."""
    from scipy.io import loadmat

    sheets: Sheets = {}
    arrays = {}
    for name, array in _arrays(loadmat(io.BytesIO(data), simplify_cells=True)):
        if array.dtype.kind in "iufOU" and array.size and array.ndim < 3:
            arrays[name] = array
        else:  # An empty sheet, so that the notes name it. SciPy has no name for an object.
            sheets[OBJECTS if array.dtype.names else name] = (True, list)
    texts = {n: a for n, a in arrays.items() if a.ndim == 1 and a.dtype.kind in "OU"}
    lists = {name: text for name, text in texts.items() if not _are_dates(text)}
    by_length: dict[int, dict[str, Any]] = defaultdict(dict)
    for name, array in arrays.items():
        for length in _lengths(array, arrays, lists) if array.ndim == 2 else array.shape:
            upright = array if len(array) == length else array.T
            by_length[length][name] = upright.reshape(length, -1)
    for length, tables in by_length.items():
        for remark, names in _namings(tables, lists).items():
            sheets[f"{length} rows{remark}"] = (True, partial(_matlab_rows, tables, names))
    return sheets


def _arrays(variables: dict[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    """Every vector and matrix, with the structs that hold it in its name."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{path}{name}.")
        elif getattr(value, "ndim", 0) and name[:2] != "__":
            yield path + name, value


def _are_dates(vector: Any) -> bool:
    """Datenums that mostly keep one direction, YYYYMMDD, or text with a year."""
    if vector.dtype.kind not in "iuf":
        return all(re.search(r"(19|20)\d\d|\d\W\w+\W\d\d", str(cell)) for cell in vector[:20])
    days = vector[vector == vector].astype(float)
    rising, falling = (days[1:] > days[:-1]).sum(), (days[1:] < days[:-1]).sum()
    spans = ((_MATLAB_1800, _MATLAB_2100), (1800_00_00, 2100_00_00))
    steady = max(rising, falling) > 9 * min(rising, falling)
    return bool(steady and any(low < days.min() and days.max() < high for low, high in spans))


def _lengths(array: Any, arrays: dict[str, Any], lists: dict[str, Any]) -> list[int]:
    """Which side of a matrix counts the days, or both sides if nothing tells.

    The first sign that fits just one side decides: it is as long as some dates, is not as long as
    a list of names, is long enough for a sample, is shared with another array, or is the longer.
    """
    sides = set(array.shape)
    others = [each for each in arrays.values() if each.shape != array.shape]
    vectors = [array[:, 0], array[0], *(each for each in others if each.ndim == 1)]
    signs = (
        {len(each) for each in vectors if _are_dates(each)},
        sides - {len(each) for each in lists.values() if len(set(map(str, each))) == len(each)},
        {side for side in sides if side >= _FEWEST_DAYS},
        {side for each in others for side in each.shape},
        {max(sides)} if max(sides) in (len(array), *range(_FEWEST_DAYS)) else set(),
    )
    return sorted(next((sign & sides for sign in signs if len(sign & sides) == 1), sides))


def _namings(tables: dict[str, Any], lists: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The ways to give the matrices their lists of names, each under a remark for its sheet.

    The empty remark has only the pairs that are certain, and the others say which they assume.
    """
    pairs = [(t, n) for t in tables for n in lists if 1 < tables[t].shape[1] == len(lists[n])]
    # Ynames belongs to Y, and so to nothing else. Failing that, a list belongs to its own struct.
    stem = {name: re.sub(_GENERIC, "", name.lower()) for name in (*tables, *lists)}
    called = {(t, n) for t, n in pairs if stem[t] in (stem[n], stem[n][:1])}
    together = {(t, n) for t, n in pairs if t.rpartition(".")[0] == n.rpartition(".")[0]}
    for belonging in (called, together):
        own = [pair for pair in pairs if pair in belonging]
        pairs = own + [pair for pair in pairs if set(pair).isdisjoint(itertools.chain(*own))]
    uses = Counter(itertools.chain(*pairs))
    doubtful = [pair for pair in pairs if max(uses[name] for name in pair) > 1]
    sure = {table: lists[text] for table, text in pairs if (table, text) not in doubtful}
    namings = {"": sure}
    size = min(len(set(side)) for side in zip(*doubtful, strict=True)) if doubtful else 0
    for chosen in itertools.islice(itertools.combinations(doubtful, size), 100):
        if len(set(itertools.chain(*chosen))) == 2 * size:
            remark = "".join(f" ({text} for {table})" for table, text in chosen)
            namings[remark] = sure | {table: lists[text] for table, text in chosen}
    return namings


def _matlab_rows(tables: dict[str, Any], names: dict[str, Any]) -> Rows:
    columns = []
    for path, table in tables.items():
        name, width = path.rpartition(".")[2], table.shape[1]
        numbered = [f"{name} {at + 1}" for at in range(width)] if width > 1 else [name]
        for label, column in zip(names.get(path, numbered), table.T, strict=True):
            values: list[Any] = [c if type(c) in (str, int, float) else "" for c in column.tolist()]
            if column.dtype.kind in "iuf" and _are_dates(column) and not any(column > _MATLAB_2100):
                values = [datetime.min + timedelta(day - 367) if day > 0 else "" for day in values]
            columns.append([str(label), *values])
    return zip(*columns, strict=True)


def _cells(rows: Rows, most_cells: int, most_bytes: int) -> dict[str, list[Any]]:
    """The rows that are not blank, as text, with the arguments that ``grid_of_rows`` takes."""
    found: dict[str, list[Any]] = {"cells": [], "stored": [], "widths": [], "lines": []}
    for line, row in enumerate(map(list, rows), start=1):
        while row and row[-1] == "":
            row.pop()
        if row:
            stored = [type(cell) in (int, float) for cell in row]
            cells = [str(c).removesuffix(".0") if type(c) is float else str(c) for c in row]
            found["cells"] += cells
            found["stored"] += stored
            found["widths"].append(len(row))
            found["lines"].append(line)
            most_bytes -= sum(map(len, cells))
        if len(found["cells"]) > most_cells or most_bytes < 0:
            raise MemoryError
    return found


def _main(form: str, wanted: list[str], most_cells: int, most_bytes: int) -> None:
    """Writes the wanted or only sheets whole; with several and none wanted, the top of each."""
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has the limit.
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    parse = {"workbook": _workbook, "xml": _xml, "stata": _stata, "matlab": _matlab}[form]
    sheets = parse(sys.stdin.buffer.read())
    reply = {}
    for name, (visible, read) in sheets.items():
        most_rows = None if name in wanted or len(sheets) == 1 else _PREVIEW_ROWS
        rows = itertools.islice(read(), most_rows) if name in wanted or not wanted else []
        reply[name] = {"visible": visible, **_cells(rows, most_cells, most_bytes)}
    sys.stdout.write(json.dumps(reply))


if __name__ == "__main__":
    _main(*json.loads(sys.argv[1]))
