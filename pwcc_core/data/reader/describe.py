"""Say in words how a file was read."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...phrases import counted, listed
from .kinds import KIND_LABELS, grouped

if TYPE_CHECKING:
    from .table import Table

_SPACINGS = {
    "daily": (1, 4),
    "weekly": (5, 9),
    "monthly": (26, 35),
    "quarterly": (85, 96),
    "yearly": (360, 370),
}
_DATE_ORDERS = {
    True: "Day first (31/01/2024)",
    False: "Month first (01/31/2024)",
    None: "As written; the order of day and month is not in doubt",
}
_DECIMALS = {".": "Decimal point (1,234.5)", ",": "Decimal comma (1.234,5)", None: "As written"}


def describe_table(table: "Table") -> list[tuple[str, str]]:
    """(label, text) rows for a preview. Each note is a row of its own, labelled "Note"."""
    frame, options = table.frame, table.options
    gaps = [
        f"{name} {count:,}" for name, count in frame.isna().sum().to_dict().items() if count > 0
    ]
    dated = isinstance(frame.index, pd.DatetimeIndex)
    span = f"{frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}" if dated else "None"
    kinds = grouped({name: KIND_LABELS[kind] for name, kind in table.kinds.items()})
    rows = [
        ("File", table.name),
        ("Sheet", options["sheet"]),
        ("Series", f"{frame.shape[1]:,}: {listed(frame.columns, 50)}"),
        ("Dates", span),
        ("Rows", counted(len(frame), "date") + _spacing(table) if dated else f"{len(frame):,}"),
        ("Missing values", listed(gaps) or "None"),
        *(
            ("Kind", kind + f": {listed(names)}" * (len(kinds) > 1))
            for kind, names in kinds.items()
        ),
        ("Date column", options["date_column"]),
        ("Date format", _DATE_ORDERS[options["day_first"]] if dated else None),
        ("Number format", _DECIMALS[options["decimal"]]),
        ("Encoding", options["encoding"]),
        *(("Note", note) for note in table.notes),
    ]
    return [(label, text) for label, text in rows if text is not None]


def _spacing(table: "Table") -> str:
    if len(table.frame) < 3:
        return ""
    gap = np.median(np.diff(table.frame.index.to_numpy()) / np.timedelta64(1, "D"))
    return next((f", {word}" for word, (low, high) in _SPACINGS.items() if low <= gap <= high), "")
