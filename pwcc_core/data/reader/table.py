"""What the reader returns, and how to say in words how it was read."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...dates import unit_of
from ...phrases import counted, html_card, listed
from ..series import Kind, SourceSeries
from .layout.labels import group_by
from .options import DECIMAL_MARKS
from .series.kinds import KIND_LABELS

_DATE_ORDERS = {
    True: "Day first (31/01/2024)",
    False: "Month first (01/31/2024)",
    None: "As written; the order of day and month is not in doubt",
}


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The series of one file.

    ``frame`` has ascending, unique, naive dates and one float column a series, with the values
    as in the file. A file with no dates has its rows numbered from 1. ``notes`` say what was
    skipped or assumed. ``conflicts`` lists, by series, the dates given with different values.

    ``options`` holds the value used for each option of ``read_table``, or None where it did not
    apply; passing them back gives the same table. ``available_columns``, ``sheets`` and the keys
    of ``header_rows`` are what ``columns``, ``sheet`` and ``names_row`` accept.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...]
    name: str
    options: Mapping[str, Any]
    available_columns: tuple[str, ...]
    conflicts: Mapping[str, tuple[pd.Timestamp, ...]]
    header_rows: Mapping[int, str]
    _kinds: Mapping[str, Kind]
    _from_bars: frozenset[str]
    sheets: tuple[str, ...] = ()
    _days: Mapping[str, pd.Index] = field(default_factory=dict)  # Where sheets were joined.

    @property
    def kind(self) -> Kind:
        """The commonest kind."""
        return Counter(self._kinds.values()).most_common(1)[0][0]

    @property
    def kinds(self) -> dict[str, Kind]:
        """The kind of each series, by name. A column added to ``frame`` has the commonest."""
        commonest = self.kind
        return {name: self._kinds.get(name, commonest) for name in self.frame.columns}

    def to_series(self) -> list[SourceSeries]:
        """One series for each column of ``frame``, with NaN where its sheet has no value."""
        return [
            SourceSeries(
                name,
                self.frame[name].reindex(self._days.get(name)),
                kind,
                self.name,
                conflicts=self.conflicts.get(name, ()),
                from_bars=name in self._from_bars,
            )
            for name, kind in self.kinds.items()
        ]

    def __repr__(self) -> str:
        ends = self.frame.to_string(max_rows=6, max_cols=8, float_format="{:.10g}".format)
        rows = [f"{label + ':':<16}{words}" for label, words in describe_table(self)]
        return "\n".join([*rows, ends])

    def _repr_html_(self) -> str:
        ends = self.frame.to_html(max_rows=6, max_cols=8)
        return html_card(self.name, describe_table(self), ends)


def describe_table(table: Table) -> list[tuple[str, str]]:
    """(label, text) rows for a preview. Each note is a row of its own, labelled "Note"."""
    frame, options, sheet = table.frame, table.options, table.options["sheet"]
    gaps = [f"{name} {count:,}" for name, count in frame.isna().sum().items() if count]
    dated = isinstance(frame.index, pd.DatetimeIndex)
    span = f"{frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}" if dated else "None"
    unit = unit_of(frame.index)
    spacing = "" if len(frame) < 3 else ", daily" if unit == "day" else f", {unit}ly"
    kinds = group_by(frame.columns, {n: KIND_LABELS[k] for n, k in table.kinds.items()}.get)
    rows = [
        ("File", table.name),
        ("Sheet", sheet if isinstance(sheet, str | None) else listed(sheet)),
        ("Series", f"{frame.shape[1]:,}: {listed(frame.columns, 50)}"),
        ("Dates", span),
        ("Rows", counted(len(frame), "date") + spacing if dated else f"{len(frame):,}"),
        ("Missing values", listed(gaps) or "None"),
        *(("Kind", f"{k}: {listed(names)}" if len(kinds) > 1 else k) for k, names in kinds.items()),
        ("Date column", options["date_column"]),
        ("Date format", _DATE_ORDERS[options["day_first"]] if dated else None),
        ("Number format", DECIMAL_MARKS.get(options["decimal"], "As written")),
        ("Encoding", options["encoding"]),
        *(("Note", note) for note in table.notes),
    ]
    return [(label, text) for label, text in rows if text is not None]
