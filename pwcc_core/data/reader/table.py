"""What the reader returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...phrases import html_card
from ..series import Kind, SourceSeries
from .describe import describe_table


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The series of one file.

    ``frame`` has ascending, unique, naive dates and one float column a series, with the values
    as in the file. A file with no dates has its rows numbered from 1. ``kind`` is the commonest
    kind, and ``kinds`` gives that of each series. ``notes`` say what was skipped or assumed.
    ``options`` holds the value used for each option of ``read_table``, or None where it did not
    apply; passing them back gives the same table. ``available_columns`` are the labels that
    ``columns`` accepts, and ``sheets`` the names that ``sheet`` accepts. ``conflicts`` lists, by
    series, the dates that the file gives more than once with different values. ``header_rows``
    shows the rows above the data, by the numbers that ``names_row`` accepts.
    """

    frame: pd.DataFrame
    kind: Kind
    notes: tuple[str, ...]
    name: str
    options: Mapping[str, Any]
    available_columns: tuple[str, ...]
    sheets: tuple[str, ...] = ()
    conflicts: Mapping[str, tuple[pd.Timestamp, ...]] = field(default_factory=dict)
    header_rows: Mapping[int, str] = field(default_factory=dict)
    _other_kinds: Mapping[str, Kind] = field(default_factory=dict)

    @property
    def kinds(self) -> dict[str, Kind]:
        """The kind of each series, by name."""
        return {name: self._other_kinds.get(name, self.kind) for name in self.frame.columns}

    def to_series(self) -> list[SourceSeries]:
        """One series for each column of ``frame``, with NaN where it has no value."""
        return [
            SourceSeries(
                name, self.frame[name], kind, self.name, conflicts=self.conflicts.get(name, ())
            )
            for name, kind in self.kinds.items()
        ]

    def __repr__(self) -> str:
        ends = self.frame.to_string(max_rows=6, max_cols=8, float_format="{:.10g}".format)
        return "\n".join(
            [*(f"{label + ':':<16}{words}" for label, words in describe_table(self)), ends]
        )

    def _repr_html_(self) -> str:
        return html_card(
            self.name, describe_table(self), self.frame.to_html(max_rows=6, max_cols=8)
        )
