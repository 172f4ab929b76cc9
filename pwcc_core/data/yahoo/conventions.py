"""Where Yahoo's closes are not what they seem: yields, and the dates of currencies.

The cache holds closes as Yahoo dates them, and these rules apply on the way out. So they reach
entries of any age, and cannot apply twice.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...phrases import listed
from ..series import Kind

# Cboe's Treasury yield indices, and the futures that are quoted as yields.
_YIELDS = {"^IRX", "^FVX", "^TNX", "^TYX", "2YY=F", "5YY=F", "10Y=F", "30Y=F"}

# From this bar on, the euro's and the pound's closes are their opens: the price as the day began.
_CURRENCIES_LATE_FROM = np.datetime64("2010-08-04")


def kind_of(symbol: str) -> Kind:
    """By the symbol and not the values: oil once closed below zero, and is still a price."""
    return "levels" if symbol.upper() in _YIELDS else "prices"


def _is_currency(symbol: str) -> bool:
    return symbol.upper().endswith("=X")


def on_true_dates(symbol: str, closes: "pd.Series[float]") -> "pd.Series[float]":
    """A late close goes to the weekday before, which after a missing bar is not the row before."""
    if not _is_currency(symbol):
        return closes
    days = closes.index.to_numpy("datetime64[D]")
    days = np.where(days < _CURRENCIES_LATE_FROM, days, np.busday_offset(days, -1, roll="forward"))
    moved = closes.set_axis(pd.DatetimeIndex(days))
    return moved[~moved.index.duplicated()]


def dating_notes(symbols: Iterable[str]) -> list[str]:
    if not (currencies := list(filter(_is_currency, symbols))):
        return []
    return [
        f"Yahoo Finance dates the closes of {listed(currencies)} a day late, so they were moved "
        "one weekday earlier. That starts in August 2010; some closes of that year may still be "
        "a day out."
    ]
