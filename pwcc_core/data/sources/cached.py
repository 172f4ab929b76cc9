"""One service behind the cache: what is stored, when to ask again, and what to serve meanwhile."""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime

import pandas as pd

from ...phrases import listed
from ..cache.store import Entry, Store
from ..series import SourceSeries
from .batch import download_all
from .source import History, Reason, Source, SourceError

FRESH_SECONDS = 6 * 3600
RETRY_SECONDS = 300
COOL_DOWN_SECONDS = 120


class CachedSource:
    def __init__(self, source: Source, store: Store):
        self.source, self._store = source, store
        self._cool_down = f"{source.key}-cool-down"

    def accepts(self, name: str) -> bool:
        return name.isascii() and self.source.accepts(self._symbol(name))

    def cooling_down(self) -> bool:
        return self._store.get(self._cool_down) is not None

    def last_failure(self, name: str) -> Reason | None:
        failure = self._store.get(f"{self._key(name)}:failed")
        return failure.meta["reason"] if failure else None

    def stored(self, name: str) -> Entry | None:
        return self._store.get(self._key(name))

    def is_due(self, name: str, entry: Entry | None) -> bool:
        return entry is None or (_is_old(entry) and not self.last_failure(name))

    def download(self, names: Sequence[str], report: Callable[[int], None]) -> dict[str, Reason]:
        """Store what comes, and say why the rest did not."""
        before = {name: self._fetched_at(name) for name in names}

        def download_one(name: str) -> None:
            with self._store.lock(self._key(name)):
                if self._fetched_at(name) not in (None, before[name]):
                    return  # It came in the meantime, for someone else or with another series.
                if self.cooling_down():
                    raise SourceError("rate_limit")
                try:
                    histories = self.source.download(self._symbol(name))
                except SourceError as error:
                    if error.reason == "rate_limit":
                        self._store.put(self._cool_down, {}, expire=COOL_DOWN_SECONDS)
                    raise
                if histories[self._symbol(name)].values.count() < 2:
                    raise SourceError("empty")
                for symbol, history in histories.items():
                    self.keep(self.source.prefix + symbol, history)

        reasons = download_all(names, download_one, report, self.source.at_once)
        for name, reason in reasons.items():
            self._store.put(f"{self._key(name)}:failed", {"reason": reason}, expire=RETRY_SECONDS)
        return reasons

    def keep(self, name: str, history: History) -> None:
        """Replace the whole series: a dividend or a revision changes the values before it."""
        meta = {"timezone": history.timezone, "fetched": time.time(), "adjusted": history.adjusted}
        arrays = {
            "dates": history.values.index.to_numpy("datetime64[s]"),
            "closes": history.values.to_numpy(),
        }
        self._store.put(self._key(name), meta, arrays)

    def read(
        self, stored: Mapping[str, Entry | None], reasons: Mapping[str, Reason]
    ) -> tuple[dict[str, SourceSeries], list[str]]:
        """The series that are stored, and notes on them. ``reasons`` are the latest failures."""
        entries = {name: entry for name, entry in stored.items() if entry}
        series = {name: self._series(name, entry) for name, entry in entries.items()}
        out_of_date: dict[tuple[Reason, str], list[str]] = defaultdict(list)
        for name, entry in entries.items():
            if reason := reasons.get(name) or (_is_old(entry) and self.last_failure(name)):
                out_of_date[reason, f"{series[name].values.index.max():%Y-%m-%d}"].append(name)
        notes = [
            f"{listed(stale)} could not be refreshed: {self.source.cause(reason)}. "
            f"Using cached prices up to {day}."
            for (reason, day), stale in out_of_date.items()
        ]
        if raw := listed(name for name, entry in entries.items() if not entry.meta["adjusted"]):
            notes.append(f"{self.source.title} sent closes not adjusted for dividends for {raw}.")
        return series, [*notes, *self.source.notes(list(series.values()))]

    def _symbol(self, name: str) -> str:
        return name.upper().removeprefix(self.source.prefix)

    def _key(self, name: str) -> str:
        return f"{self.source.key}:{self._symbol(name)}"

    def _fetched_at(self, name: str) -> float | None:
        entry = self.stored(name)
        return entry.meta["fetched"] if entry else None

    def _series(self, name: str, entry: Entry) -> SourceSeries:
        values = pd.Series(
            entry.arrays["closes"], pd.DatetimeIndex(entry.arrays["dates"]), name=name
        )
        zone, fetched = entry.meta["timezone"], datetime.fromtimestamp(entry.meta["fetched"], UTC)
        stored = SourceSeries(name, values, "prices", self.source.title, zone, fetched)
        return self.source.interpret(self._symbol(name), stored)


def _is_old(entry: Entry) -> bool:
    return not 0 <= time.time() - entry.meta["fetched"] < FRESH_SECONDS
