"""Download finished closes, a few symbols at a time."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..series import SourceSeries
from .conventions import kind_of
from .failures import Reason, YahooError, explain

__all__ = ["ORIGIN", "Client", "Reason", "download_all", "explain"]

ORIGIN = "Yahoo Finance"
AT_ONCE = 4
FIRST_REPLY_SECONDS = 30.0  # It follows a handshake of several requests.
NEXT_REPLY_SECONDS = 20.0
OUTAGES_IN_A_ROW = 4

# Yahoo states some closing times an hour early, and its quotes lag the closing auction.
_SETTLING = timedelta(minutes=90)


class Client:
    """Making one imports yfinance."""

    def __init__(self, session: Any = None):
        from .connection import Connection

        self._connection = Connection.open(session)

    def download(self, symbol: str) -> tuple[SourceSeries, bool]:
        """All the finished adjusted closes, and whether they do allow for dividends."""
        kind = kind_of(symbol)
        try:
            bars, metadata = self._connection.history(symbol, keep_zeros=kind == "levels")
            closes = _finished_closes(bars, metadata)
        except YahooError:
            raise
        except Exception as error:
            raise YahooError(symbol, "outage") from error
        if len(closes) < 2:
            raise YahooError(symbol, "empty")
        # When a reply has no adjusted closes, yfinance passes the raw ones off as adjusted.
        paid = (bars["Dividends"].iloc[1:-1] > 0).any()
        adjusted = not (paid and bars["Adj Close"].equals(bars["Close"]))
        zone = str(pd.DatetimeIndex(bars.index).tz)
        return SourceSeries(symbol, closes, kind, ORIGIN, zone), adjusted


def _finished_closes(bars: pd.DataFrame, metadata: Any) -> "pd.Series[float]":
    index = pd.DatetimeIndex(bars.index)
    now = pd.Timestamp(time.time(), unit="s", tz="UTC").tz_convert(index.tz)
    close = metadata.get("currentTradingPeriod", {}).get("regular", {}).get("end")
    closed = isinstance(close, datetime) and close.date() == now.date() and close + _SETTLING < now
    # Local dates: in UTC, Tokyo's bars would fall on the day before.
    dates = index.tz_localize(None).normalize()
    today = pd.Timestamp(now.date())
    values = bars["Adj Close"].to_numpy(np.float64)
    keep = np.isfinite(values) & (dates <= today if closed else dates < today)
    return pd.Series(values[keep], dates[keep])


def download_all(
    symbols: Sequence[str], download: Callable[[str], None], report: Callable[[int], None]
) -> dict[str, Reason]:
    """Call ``download`` on a few symbols at a time, and say why any failed or were not tried.

    ``report`` gets the number finished, several times a second, and may raise to stop.
    """
    replies: queue.SimpleQueue[tuple[str, BaseException | None]] = queue.SimpleQueue()

    def attempt(symbol: str) -> None:
        try:
            download(symbol)
        except BaseException as error:
            replies.put((symbol, error))
        else:
            replies.put((symbol, None))

    waiting, running = deque(symbols), set[str]()
    failures: dict[str, Reason] = {}
    stop: Reason | None = None
    width, outages = 1, 0  # One at a time until Yahoo shows that it answers.
    # yfinance waits out three timeouts for each symbol, so the deadline has to be our own.
    deadline = time.monotonic() + FIRST_REPLY_SECONDS
    while (running or (waiting and not stop)) and time.monotonic() < deadline:
        report(len(symbols) - len(waiting) - len(running))
        while waiting and not stop and len(running) < width:
            running.add(symbol := waiting.popleft())
            # A daemon, so that a request given up on cannot keep the program from ending.
            threading.Thread(target=attempt, args=(symbol,), daemon=True).start()
        try:
            symbol, error = replies.get(timeout=0.1)
        except queue.Empty:
            continue
        running.remove(symbol)
        if isinstance(error, YahooError):
            failures[symbol] = error.reason
        elif error is not None:
            raise error
        if failures.get(symbol) == "rate_limit":
            stop = "rate_limit"
        elif failures.get(symbol) != "outage":
            width, outages = AT_ONCE, 0
            deadline = time.monotonic() + NEXT_REPLY_SECONDS
        elif (outages := outages + 1) >= OUTAGES_IN_A_ROW:
            stop = stop or "outage"
    return failures | dict.fromkeys([*running, *waiting], stop or "outage")
