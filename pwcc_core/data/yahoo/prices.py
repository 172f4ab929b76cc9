"""Adjusted closes from Yahoo Finance, served from the cache whenever that will do."""

import os
import re
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from ...arrays import Progress
from ...phrases import listed
from ..cache.store import Entry, Store
from ..series import SourceSeries
from .client import ORIGIN, Client, download_all
from .conventions import dating_notes, kind_of, on_true_dates
from .failures import CAUSES, Reason, YahooError

__all__ = ["Fetched", "Yahoo", "YahooError", "valid_symbol"]

FRESH_SECONDS = 6 * 3600
RETRY_SECONDS = 300
COOL_DOWN_SECONDS = 120

_SYMBOL = re.compile(r"\^?[A-Za-z0-9][A-Za-z0-9.=&_-]{0,31}")
_ISIN = re.compile(r"[A-Za-z]{2}[A-Za-z0-9]{9}[0-9]")
_COOL_DOWN = "yahoo-cool-down"


def valid_symbol(text: str) -> bool:
    """yfinance puts a symbol into a URL unescaped, and searches for one shaped like an ISIN."""
    return _SYMBOL.fullmatch(text) is not None and _ISIN.fullmatch(text) is None


@dataclass(frozen=True, eq=False)
class Fetched:
    """Every symbol asked for is in ``series`` or in ``failures``, as spelt and in order."""

    series: dict[str, SourceSeries]
    failures: dict[str, YahooError]
    notes: tuple[str, ...]


class Yahoo:
    """``offline`` serves the cache only; None leaves that to PWCC_OFFLINE."""

    def __init__(
        self, store: Store | None = None, session: Any = None, offline: bool | None = None
    ):
        self._store = store or Store("prices")
        self._session = session
        self._offline = offline
        self._client: Client | None = None

    @property
    def offline(self) -> bool:
        if self._offline is not None:
            return self._offline
        return os.environ.get("PWCC_OFFLINE", "").lower() not in ("", "0", "false", "no")

    def cached_only(self) -> "Yahoo":
        return Yahoo(self._store, offline=True)

    def needs_download(self, symbols: Iterable[str]) -> bool:
        """Whether ``fetch`` would use the network."""
        return not self._barred() and any(
            self._due(symbol, self._cached(symbol)) for symbol in symbols if valid_symbol(symbol)
        )

    def fetch(
        self,
        symbols: Iterable[str],
        *,
        refresh: bool = False,
        progress: Progress | None = None,
    ) -> Fetched:
        """``progress`` counts the symbols that need downloading, and may raise to cancel."""
        symbols = list(dict.fromkeys(symbols))
        entries = {symbol: self._cached(symbol) for symbol in symbols if valid_symbol(symbol)}
        due = [symbol for symbol, entry in entries.items() if refresh or self._due(symbol, entry)]
        reasons: dict[str, Reason] = {}
        if due and (barred := self._barred()):
            reasons = dict.fromkeys(due, barred)
        elif due:
            reasons = self._download({symbol: entries[symbol] for symbol in due}, progress)
            entries |= {symbol: self._cached(symbol) for symbol in due}

        series, failures = {}, {}
        out_of_date: dict[tuple[Reason, str], list[str]] = defaultdict(list)
        for symbol in symbols:
            entry = entries.get(symbol)
            if entry is None:
                otherwise: Reason = "empty" if symbol in entries else "invalid"
                failures[symbol] = YahooError(symbol, reasons.get(symbol, otherwise))
                continue
            series[symbol] = _series(symbol, entry)
            if reason := reasons.get(symbol) or (_is_old(entry) and self._last_failure(symbol)):
                out_of_date[reason, f"{series[symbol].values.index[-1]:%Y-%m-%d}"].append(symbol)
        notes = [
            f"{listed(names)} could not be refreshed: {CAUSES[reason]}. "
            f"Using cached prices up to {day}."
            for (reason, day), names in out_of_date.items()
        ]
        if raw := [name for name, entry in entries.items() if entry and not entry.meta["adjusted"]]:
            notes.append(f"Yahoo Finance sent closes not adjusted for dividends for {listed(raw)}.")
        return Fetched(series, failures, (*notes, *dating_notes(series)))

    def _cached(self, symbol: str) -> Entry | None:
        return self._store.get(_key(symbol))

    def _barred(self) -> Reason | None:
        if self.offline:
            return "offline"
        return "rate_limit" if self._store.get(_COOL_DOWN) else None

    def _due(self, symbol: str, entry: Entry | None) -> bool:
        return entry is None or (_is_old(entry) and not self._last_failure(symbol))

    def _last_failure(self, symbol: str) -> Reason | None:
        failure = self._store.get(f"{_key(symbol)}:failed")
        return failure.meta["reason"] if failure else None

    def _download(
        self, before: dict[str, Entry | None], progress: Progress | None
    ) -> dict[str, Reason]:
        client = self._client = self._client or Client(self._session)

        def download(symbol: str) -> None:
            with self._store.lock(_key(symbol)):
                if _fetched_at(self._cached(symbol)) not in (None, _fetched_at(before[symbol])):
                    return  # Someone else got it in the meantime.
                if self._store.get(_COOL_DOWN):
                    raise YahooError(symbol, "rate_limit")
                try:
                    series, adjusted = client.download(symbol)
                except YahooError as error:
                    if error.reason == "rate_limit":
                        self._store.put(_COOL_DOWN, {}, expire=COOL_DOWN_SECONDS)
                    raise
                self._keep(series, adjusted)

        def report(done: int) -> None:
            if progress is not None:
                progress(done, len(before))

        reasons = download_all(list(before), download, report)
        for symbol, reason in reasons.items():
            if before[symbol] is not None:
                self._store.put(f"{_key(symbol)}:failed", {"reason": reason}, expire=RETRY_SECONDS)
        report(len(before))
        return reasons

    def _keep(self, series: SourceSeries, adjusted: bool) -> None:
        """Replace the whole series: each dividend rescales all the closes before it."""
        meta = {"timezone": series.timezone, "fetched": time.time(), "adjusted": adjusted}
        arrays = {
            "dates": series.values.index.to_numpy("datetime64[s]"),
            "closes": series.values.to_numpy(),
        }
        self._store.put(_key(series.name), meta, arrays)


def _key(symbol: str) -> str:
    return f"yahoo:{symbol.upper()}"


def _fetched_at(entry: Entry | None) -> float | None:
    return entry.meta["fetched"] if entry else None


def _is_old(entry: Entry) -> bool:
    return not 0 <= time.time() - entry.meta["fetched"] < FRESH_SECONDS


def _series(symbol: str, entry: Entry) -> SourceSeries:
    closes = pd.Series(entry.arrays["closes"], pd.DatetimeIndex(entry.arrays["dates"]), name=symbol)
    values = on_true_dates(symbol, closes)
    fetched = datetime.fromtimestamp(entry.meta["fetched"], UTC)
    return SourceSeries(symbol, values, kind_of(symbol), ORIGIN, entry.meta["timezone"], fetched)
