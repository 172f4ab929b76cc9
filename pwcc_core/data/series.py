"""One series as a source delivers it, before any alignment."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import pandas as pd

Kind = Literal["prices", "log_returns", "simple_returns", "percent_returns"]


@dataclass(frozen=True, eq=False)
class SourceSeries:
    """``values`` has ascending, unique, naive dates; NaN marks a day the source lists as missing.

    ``origin`` is "Yahoo Finance" or a file's name. ``timezone`` is the exchange's, where known.
    ``fetched`` is when it was downloaded. ``conflicts`` are dates the source gave more than once
    with different values.
    """

    name: str
    values: "pd.Series[float]"
    kind: Kind
    origin: str
    timezone: str | None = None
    fetched: datetime | None = None
    conflicts: tuple[pd.Timestamp, ...] = ()
