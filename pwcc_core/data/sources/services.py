"""All the services as one. Each name goes to the service whose prefix it has."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ...arrays import Progress, ignore_progress
from ..cache.store import Entry, Store
from ..series import SourceSeries
from .cached import CachedSource
from .fred import Fred
from .french import French
from .source import Reason, Source
from .yahoo.service import Yahoo

# The first has no prefix, and takes every other name.
SERVICES: tuple[type[Source], ...] = (Yahoo, French, Fred)


@dataclass(frozen=True, eq=False)
class Fetched:
    """Every name asked for is in ``series`` or in ``failures``, as spelt and in order.

    ``explanation`` gives the cause and the remedy of each failure.
    """

    series: dict[str, SourceSeries]
    failures: dict[str, Reason]
    notes: tuple[str, ...]
    explanation: str


class Sources:
    """``offline`` serves the cache only; None leaves that to PWCC_OFFLINE."""

    def __init__(self, store: Store | None = None, offline: bool | None = None):
        self._store = store or Store("prices")
        self._offline = offline
        self._services = [CachedSource(service(), self._store) for service in SERVICES]

    @property
    def offline(self) -> bool:
        if self._offline is not None:
            return self._offline
        return os.environ.get("PWCC_OFFLINE", "").lower() not in ("", "0", "false", "no")

    def cached_only(self) -> "Sources":
        return Sources(self._store, offline=True)

    def service_of(self, name: str) -> CachedSource:
        return next(s for s in reversed(self._services) if name.upper().startswith(s.source.prefix))

    def needs_download(self, names: Iterable[str], insist: bool = True) -> bool:
        """Whether ``fetch`` would use the network. Only ``insist`` counts what just failed."""
        return any(
            service.is_due(name, service.stored(name))
            and (insist or not service.last_failure(name))
            for service, own in self._by_service(names).items()
            if not (self.offline or service.cooling_down())
            for name in own
        )

    def fetch(
        self, names: Iterable[str], *, refresh: bool = False, progress: Progress | None = None
    ) -> Fetched:
        """``progress`` counts the names that need downloading, and may raise to cancel."""
        names = list(dict.fromkeys(names))
        stored = self._stored(names)
        due = {
            service: [name for name, entry in own.items() if refresh or service.is_due(name, entry)]
            for service, own in stored.items()
        }
        reasons = self._download(due, progress or ignore_progress)
        if any(due.values()) and not self.offline:
            stored = self._stored(names)
        series: dict[str, SourceSeries] = {}
        notes: list[str] = []
        for service, own in stored.items():
            found, remarks = service.read(own, reasons)
            series, notes = series | found, notes + remarks
        failures = {
            name: reasons.get(name, "empty" if self.service_of(name).accepts(name) else "invalid")
            for name in names
            if name not in series
        }
        in_order = {name: series[name] for name in names if name in series}
        return Fetched(in_order, failures, tuple(notes), self._explain(failures))

    def _by_service(self, names: Iterable[str]) -> dict[CachedSource, list[str]]:
        """The valid names."""
        valid: dict[CachedSource, list[str]] = {service: [] for service in self._services}
        for name in names:
            if (service := self.service_of(name)).accepts(name):
                valid[service].append(name)
        return {service: own for service, own in valid.items() if own}

    def _stored(self, names: Iterable[str]) -> dict[CachedSource, dict[str, Entry | None]]:
        return {
            service: {name: service.stored(name) for name in own}
            for service, own in self._by_service(names).items()
        }

    def _download(
        self, due: dict[CachedSource, list[str]], progress: Progress
    ) -> dict[str, Reason]:
        """Each service has a batch of its own, so that one's failure stops no other."""
        reasons: dict[str, Reason] = {}
        finished, total = 0, sum(map(len, due.values()))

        def report(done: int) -> None:
            progress(finished + done, total)

        for service, names in due.items():
            if self.offline or service.cooling_down():
                reasons |= dict.fromkeys(names, "offline" if self.offline else "rate_limit")
            elif names:
                reasons |= service.download(names, report)
                report(len(names))
            finished += len(names)
        return reasons

    def _explain(self, failures: dict[str, Reason]) -> str:
        alike: dict[tuple[Source, Reason], list[str]] = defaultdict(list)
        for name, reason in failures.items():
            # Being offline is one cause, whatever the service.
            service = self._services[0] if reason == "offline" else self.service_of(name)
            alike[service.source, reason].append(name)
        return " ".join(source.explain(names, reason) for (source, reason), names in alike.items())
