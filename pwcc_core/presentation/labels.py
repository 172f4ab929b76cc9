"""Names, horizons and dates as a person reads them."""

from collections.abc import Hashable
from datetime import date

import pandas as pd

from ..data.presets import TICKERS
from ..dates import day_label
from ..phrases import counted

MARGINAL = "Unadjusted"
PARTIAL = "Adjusted for Z"
METHOD_NAMES = {"adaptive": "Adaptive", "calibrated": "Fixed windows", "paper": "The paper's"}
NOT_RETURNS = {"levels": "levels (differenced)", "values": "values (unchanged)"}


def units(unit: str) -> str:
    return "trading days" if unit == "day" else f"{unit}s"


def periods(scale: int) -> str:
    """Scale j covers periods of 2^j to 2^(j+1) observations."""
    return f"{2**scale}–{2 ** (scale + 1)}"


def horizon(scale: int, unit: str) -> str:
    return f"{periods(scale)} {units(unit)}"


def k_label(k: int) -> str:
    return f"K = {k}" if k else MARGINAL


def span(dates: pd.Index, unit: str) -> str:
    return f"{day_label(dates[0])} to {day_label(dates[-1])}, {len(dates):,} {units(unit)}"


def iso(day: Hashable) -> str:
    """A date, or a row's number, as links and controls hold it."""
    return day_label(day) if isinstance(day, date) else str(day)


def when(day: Hashable, form: str) -> str:
    """A date in ``form``, or a row by its number."""
    return format(day, form) if isinstance(day, date) else day_label(day)


def shift_words(rows: int, unit: str) -> str:
    return f"{counted(abs(rows), unit)} {'later' if rows > 0 else 'earlier'}"


def with_fund_name(name: str) -> str:
    return f"{name} ({TICKERS[name].name})" if name in TICKERS else name
