"""What the rows of a table are, days or months say, and how to name one of them."""

from collections.abc import Hashable
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Unit = Literal["day", "week", "month", "quarter", "year", "row"]

# The most calendar days in a typical step, from the finest unit up.
_TYPICAL_STEP: dict[Unit, int] = {"day": 4, "week": 20, "month": 45, "quarter": 270}


def is_dated(dates: pd.Index) -> bool:
    return dates.inferred_type in ("datetime64", "datetime", "date", "period")


def unit_of_steps(steps: NDArray[Any]) -> Unit:
    """The finest unit that at least half of ``steps``, in calendar days, fit."""
    for unit, longest in _TYPICAL_STEP.items():
        if 2 * np.count_nonzero(steps <= longest) >= len(steps):
            return unit
    return "year"


def unit_of(dates: pd.Index) -> Unit:
    """What one step of ``dates`` spans, or "row" if they are not dates."""
    if not is_dated(dates):
        return "row"
    stamps = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    if not isinstance(stamps, pd.DatetimeIndex):
        stamps = pd.to_datetime(stamps, utc=True, cache=False)
    return unit_of_steps(np.diff(stamps.to_numpy("datetime64[s]")) / np.timedelta64(1, "D"))


def spoken_unit(dates: pd.Index) -> Unit:
    """The unit for words. Plain arrays are taken for days; a file without dates has rows."""
    return unit_of(dates) if is_dated(dates) or dates.name == "row" else "day"


def day_label(day: Hashable) -> str:
    if isinstance(day, date) and not pd.isna(day):
        return f"{day:%Y-%m-%d}"
    return str(day) if isinstance(day, str | pd.Period) else f"row {day}"
