"""Download through yfinance, and tell its ways of failing apart."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...errors import PwccError
from ...phrases import listed
from ..series import SourceSeries

Reason = Literal["invalid", "unknown", "empty", "rate_limit", "outage", "offline"]

ORIGIN = "Yahoo Finance"
AT_ONCE = 4
FIRST_REPLY_SECONDS = 5.0
NEXT_REPLY_SECONDS = 15.0
OUTAGES_IN_A_ROW = 4

_TIMEOUT = (3, 12)  # Seconds to connect, and to read.
_SETTLING = timedelta(minutes=30)  # Yahoo's quotes lag the closing auction.

CAUSES: dict[Reason, str] = {
    "invalid": "it is not a ticker symbol",
    "unknown": "Yahoo Finance does not know this ticker",
    "empty": "Yahoo Finance sent no prices",
    "rate_limit": "Yahoo Finance is limiting requests",
    "outage": "Yahoo Finance could not be reached or is not working",
    "offline": "pwcc is running offline",
}
_REMEDIES: dict[Reason, str] = {
    "invalid": "Symbols look like SPY, ^GSPC, BRK-B, EURUSD=X or 7203.T.",
    "unknown": "Check its spelling and exchange suffix; it may also have been delisted.",
    "empty": "Try again later, or go on without it.",
    "rate_limit": "Wait a few minutes and try again.",
    "outage": "Check the connection and try again, or use a file of prices.",
    "offline": "Use a file of prices, or run without --offline and PWCC_OFFLINE.",
}


def explain(symbols: Sequence[str], reason: Reason) -> str:
    names = listed(symbols)
    return f"There are no prices for {names}: {CAUSES[reason]}. {_REMEDIES[reason]}"


class YahooError(PwccError):
    def __init__(self, symbol: str, reason: Reason):
        super().__init__(explain([symbol], reason), series=[symbol])
        self.reason: Reason = reason


class Client:
    """Making one imports yfinance. Without ``session``, yfinance uses its browser-like own."""

    def __init__(self, session: Any = None):
        import yfinance

        self._yfinance, self._session = yfinance, session
        yfinance.config.debug.hide_exceptions = False
        # A file cannot serve as a folder, so this turns yfinance's own databases off. They can
        # be left locked or corrupt, and would save only one handshake a process.
        yfinance.set_tz_cache_location(__file__)

    def download(self, symbol: str) -> tuple[SourceSeries, bool]:
        """All the finished adjusted closes, and whether they do allow for dividends."""
        ticker = self._yfinance.Ticker(symbol, session=self._session)
        # Otherwise yfinance first probes for the zone, which doubles the requests, remembers a
        # bad reply for good, and makes an outage look like an unknown ticker. The zone only
        # serves to read start and end dates, and the bars come in the exchange's own regardless.
        ticker._tz = "UTC"
        try:
            bars = ticker.history(period="max", auto_adjust=False, timeout=_TIMEOUT)
            closes = _finished_closes(bars, ticker.get_history_metadata())
        except Exception as error:
            with suppress(AttributeError):  # In case a later yfinance probes all the same.
                self._yfinance.data.YfData.cache_get.cache_clear()
            raise YahooError(symbol, self._diagnose(error, ticker)) from error
        if len(closes) < 2:
            raise YahooError(symbol, "empty")
        # When a reply has no adjusted closes, yfinance passes the raw ones off as adjusted.
        paid = (bars["Dividends"].iloc[1:-1] > 0).any()
        adjusted = not (paid and bars["Adj Close"].equals(bars["Close"]))
        return SourceSeries(symbol, closes, "prices", ORIGIN, str(bars.index.tz)), adjusted

    def _diagnose(self, error: Exception, ticker: Any) -> Reason:
        errors = self._yfinance.exceptions
        if isinstance(error, errors.YFRateLimitError):
            return "rate_limit"
        if isinstance(error, errors.YFTzMissingError):
            return "unknown"
        if not isinstance(error, errors.YFPricesMissingError):
            return "outage"
        # A server error, a refusal, an unknown ticker and an empty range all raise this class.
        said = str(error.yahoo_reason or "").lower()
        if any(words in said for words in ("no data found", "not found", "delisted")):
            return "unknown"
        if "data doesn't exist" in said or "exchangeTimezoneName" in ticker.get_history_metadata():
            return "empty"
        return "outage"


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
