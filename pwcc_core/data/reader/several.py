"""Read several files or sheets with one set of options, and join a workbook's sheets."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...errors import PwccError
from ...phrases import listed
from .cells.grid import check_cells
from .layout.dates import check_days
from .layout.labels import unique
from .options import NotInFileError, agreed
from .table import Table

Wanted = Mapping[str, list[Any]]  # The values given for each option.


def read_each(reads: Iterable[tuple[Callable[..., Table], Wanted]], shared: Wanted) -> list[Table]:
    """Call each reader with its own options, and with as many ``shared`` ones as its file has.

    A shared sheet, column or row is refused only if no file has it.
    """
    tables, faults, found = [], [], set()
    absent: dict[tuple[str, Any], NotInFileError] = {}
    for read, own in reads:
        tried = {option: values for option, values in shared.items() if not own.get(option)}
        try:
            tables.append(_read_what_it_has(read, own, tried, absent))
        except PwccError as error:
            faults.append(error)
        else:  # A file with no sheets ignores that option.
            found |= {(o, v) for o in tried for v in tried[o] if o != "sheet" or tables[-1].sheets}
    for (option, value), refusal in absent.items():
        # A file that failed for another reason may be the one that has it.
        if (option, value) not in found and all(fault.field == option for fault in faults):
            raise refusal.about(value)
    if faults:
        raise faults[0]
    return tables


def _read_what_it_has(
    read: Callable[..., Table],
    own: Wanted,
    tried: dict[str, list[Any]],
    absent: dict[tuple[str, Any], NotInFileError],
) -> Table:
    """Read again until nothing is lacking, moving what lacks from ``tried`` to ``absent``."""
    while True:
        given = {
            o: v if o in ("sheet", "columns") else v[-1]
            for o, v in [*tried.items(), *own.items()]
            if v
        }
        try:
            return read(**given)
        except NotInFileError as error:
            if error.field not in tried or error.values[0] not in tried[error.field]:
                raise
            tried[error.field] = [v for v in tried[error.field] if v not in error.values]
            absent |= {(error.field, value): error for value in error.values}


def join_sheets(tables: dict[str, Table]) -> Table:
    """Labels take their sheet's name in front, and so do series whose names clash."""
    if len({table.frame.index.name for table in tables.values()}) > 1:
        raise PwccError("Only some of these sheets have dates. Choose sheets alike.", field="sheet")
    counts = Counter(name for table in tables.values() for name in table.kinds)
    pairs = [(sheet, one) for sheet, table in tables.items() for one in table.to_series()]
    names = unique(f"{s}/{one.name}" if counts[one.name] > 1 else one.name for s, one in pairs)
    series = {name: one for name, (_, one) in zip(names, pairs, strict=True)}
    days = set().union(*(table.frame.index for table in tables.values()))
    check_days(len(days))
    check_cells(len(days) * len(series))
    notes = defaultdict(list)
    for sheet, table in tables.items():
        for note in table.notes:
            notes[note].append(sheet)
    kinds = {name: one.kind for name, one in series.items()}
    first = next(iter(tables.values()))
    shared = {o: agreed(t.options.get(o) for t in tables.values()) for o in first.options}
    columns = [f"{s}/{label}" for s, t in tables.items() for label in t.options["columns"]]
    return replace(
        first,
        frame=pd.concat({name: one.values for name, one in series.items()}, axis=1, sort=True),
        notes=tuple(f"In {listed(sheets)}: {note}" for note, sheets in notes.items()),
        options=shared | {"kind": agreed(kinds.values()) or dict(kinds), "columns": columns},
        available_columns=tuple(f"{s}/{c}" for s, t in tables.items() for c in t.available_columns),
        conflicts={name: one.conflicts for name, one in series.items() if one.conflicts},
        _kinds=kinds,
        _from_bars=frozenset(name for name, one in series.items() if one.from_bars),
        _days={name: one.values.index for name, one in series.items()},
    )
