"""From settings to results, through the caches. The page and the command line share it.

Every method takes ``progress``. With None, work that would keep a request waiting is not done
but raised as ``Deferred``, for the caller to run as a job and then ask again.
"""

import json
import math
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache, TTLCache

from pwcc_core import Table, analyze, assess, map_significance
from pwcc_core.arrays import Floats, Progress, ignore_progress
from pwcc_core.data.cache.uploads import UploadExpiredError, Uploads
from pwcc_core.data.market import Loaded, Market, check_fetched
from pwcc_core.data.reader.read import read_recorded
from pwcc_core.data.sources.services import Sources
from pwcc_core.errors import PwccError
from pwcc_core.estimation.windows import choose_half_widths
from pwcc_core.inference.maps.drivers import Comparison, compare_confounders, leave_one_out
from pwcc_core.inference.significance.periods import period_days
from pwcc_core.options import PAPER_RANK
from pwcc_core.phrases import listed
from pwcc_core.presentation.charts import Charts
from pwcc_core.presentation.events import Threshold, read_rule
from pwcc_core.presentation.findings.answers import Answer, who_moves_first
from pwcc_core.presentation.findings.hedging import hedge_or_reason
from pwcc_core.presentation.findings.period_comparison import compare_as_found, compare_chosen
from pwcc_core.presentation.outcome import Outcome
from pwcc_core.settings import BY_SERIES, GROUPS, Settings

from .analyses import split_groups, with_returns, without_returns
from .effort import QUICK_EFFORT, analysis_effort, n_series, verdict_effort
from .records import digest
from .result_cache import ResultCache, result_key

_T = TypeVar("_T")
Upload = dict[str, Any]  # A browser's record of one file: its token, its name and its options.

_TABLE_CELLS_IN_MEMORY = 20_000_000
_OUTCOME_CELLS_IN_MEMORY, _OUTCOME_SECONDS = 8_000_000, 10


class Deferred(Exception):
    """Slow work. It leaves its result in a cache, and returns notes for the user."""

    def __init__(self, key: str, label: str, work: Callable[[Progress], dict[str, Any] | None]):
        super().__init__(label)
        self.key, self.label, self.work = key, label, work


class Workspace:
    """``tables`` are the server's own files. ``sources`` is None when they stand in its place."""

    def __init__(self, tables: Sequence[Table], sources: Sources | None):
        self.tables, self.sources = tuple(tables), sources
        self.uploads = Uploads()
        self._results = ResultCache()
        self._guard = threading.Lock()
        self._maps_turn, self._other_turn = threading.Lock(), threading.Lock()
        self._uploaded: LRUCache[str, Table] = LRUCache(
            _TABLE_CELLS_IN_MEMORY, lambda table: min(table.frame.size, _TABLE_CELLS_IN_MEMORY)
        )
        self._just_made: TTLCache[object, Outcome] = TTLCache(
            _OUTCOME_CELLS_IN_MEMORY, _OUTCOME_SECONDS, getsizeof=_cells
        )

    def uploaded_table(self, upload: Upload) -> Table:
        try:
            name, content = self.uploads.load(upload["token"])
        except UploadExpiredError as error:
            error.args = (f"{upload['name']}: {error}",)
            raise
        key = json.dumps([upload["token"], upload["options"]], sort_keys=True)
        with self._guard:
            table = self._uploaded.get(key)
        if table is None:
            table = read_recorded(content, name, upload["options"])
            with self._guard:
                self._uploaded[key] = table
        return table

    def market(self, uploads: Sequence[Upload] = ()) -> Market:
        return Market(self.tables, self.sources, [self.uploaded_table(one) for one in uploads])

    def download(self, market: Market, names: Sequence[str], refresh: bool = False) -> Deferred:
        symbols = market.symbols(names)

        def work(progress: Progress) -> dict[str, Any] | None:
            if market.sources is None:
                return None
            fetched = market.sources.fetch(symbols, refresh=refresh, progress=progress)
            check_fetched(fetched)
            return {"notes": fetched.notes}

        return Deferred(f"prices:{digest([sorted(symbols), refresh])}", "Fetching prices", work)

    def load(self, market: Market, settings: Settings, progress: Progress | None) -> Loaded:
        names = settings.names
        market.check_mix(names)
        if progress is None and market.needs_download(names):
            raise self.download(market, names)
        span: dict[str, Any] = {"start": settings.start, "end": settings.end, "days": settings.days}
        return market.load(names, **span, **settings.by_series, progress=progress)

    def outcome(self, market: Market, settings: Settings, progress: Progress | None) -> Outcome:
        settings = spelt(market, settings)
        loaded = self.load(market, settings, progress)
        returns, options = loaded.sample.returns, settings.options
        # Refused here and not in a job, which would lose the window that the error offers.
        choose_half_widths(len(returns), n_series(settings), options, loaded.sample.unit)
        key = result_key("analysis", returns, options, len(settings.x), len(settings.y))
        groups, effort = split_groups(returns, settings), analysis_effort(settings, len(returns))

        def compute(report: Progress) -> dict[str, Any]:
            return without_returns(analyze(*groups, **asdict(options), progress=report), groups)

        # Maps have a queue of their own, so that other visitors' findings do not hold them up.
        stored = self.cached(key, "Analysing", effort, compute, progress, self._maps_turn)
        outcome = Outcome(settings, loaded, with_returns(stored, groups, options), key)
        with self._guard, suppress(ValueError):  # It is too large to keep.
            self._just_made[key, settings, market.uploads] = outcome
        return outcome

    def outcome_again(
        self, market: Market, settings: Settings, key: str, progress: Progress | None
    ) -> Outcome:
        """The outcome that had ``key``, for the requests that follow its maps."""
        with self._guard:
            outcome = self._just_made.get((key, settings, market.uploads))
        outcome = outcome or self.outcome(market.cached_only(), settings, progress)
        if outcome.key != key:
            raise PwccError("The prices have changed since these maps were drawn. Reload the page.")
        return outcome

    def judged(self, outcome: Outcome, progress: Progress | None) -> Outcome:
        others, effort = outcome.other_returns, verdict_effort(outcome)
        verdict = self.cached(
            result_key("verdict", outcome.key, others),
            "Weighing the evidence",
            effort if others is None else 2 * effort + 20 * others.size,
            lambda report: assess(outcome.analysis, others=others, progress=report),
            progress,
        )
        return replace(outcome, known_verdict=verdict)

    def with_period(
        self, outcome: Outcome, ends: Sequence[str | None], progress: Progress | None
    ) -> Outcome:
        """``ends`` holds a start, and perhaps an end."""
        days, outcome = period_days(outcome.analysis, *ends), self.judged(outcome, progress)
        period = self.cached(
            result_key("period", outcome.key, days),
            "Comparing the periods",
            verdict_effort(outcome),
            lambda _: compare_as_found(outcome.analysis, outcome.verdict, days),
            progress,
        )
        return replace(outcome, period=period)

    def with_days(
        self, market: Market, outcome: Outcome, when: str, progress: Progress | None
    ) -> Outcome:
        """``when`` is a rule for ``read_rule``. Its series need not be in any group."""
        rule, loaded = read_rule(when), outcome.loaded
        days: Any = rule
        if isinstance(rule, Threshold):
            rule = rule._replace(name=(name := market.spell(rule.name)))
            if progress is None and market.needs_download([name]):
                raise self.download(market, [name])
            gauge = market.load([name], start=None, end=None, days=None, kinds={name: "values"})
            days = rule.days(gauge.sample.returns[name], outcome.analysis.dates).tolist()
            loaded = replace(loaded, tables=tuple(dict.fromkeys(loaded.tables + gauge.tables)))
        period = self.cached(
            result_key("days", outcome.key, rule, days),
            "Comparing the days",
            verdict_effort(outcome),
            lambda _: compare_chosen(outcome.analysis, days, 0, rule),
            progress,
        )
        return replace(outcome, loaded=loaded, period=period, rule=rule)

    def hedged(self, outcome: Outcome, progress: Progress | None) -> Outcome:
        analysis = outcome.analysis
        hedge = self.cached(
            result_key("hedge", analysis.given, analysis.lag),
            "Trying the hedge",
            verdict_effort(outcome),
            lambda _: hedge_or_reason(analysis),
            progress,
        )
        return replace(outcome, known_hedge=hedge)

    def leads(self, outcome: Outcome, progress: Progress | None) -> Answer:
        key, effort = f"lags:{outcome.key}", verdict_effort(outcome)
        return self.cached(
            key, "Trying each lag", effort, lambda _: who_moves_first(outcome), progress
        )

    def tested(self, outcome: Outcome, progress: Progress | None) -> Outcome:
        test = self.cached(
            f"test:{outcome.key}",
            "Testing the whole map",
            math.inf,
            lambda report: map_significance(outcome.analysis, progress=report),
            progress,
        )
        return replace(outcome, test=test)

    def influence(self, outcome: Outcome, progress: Progress | None) -> Floats:
        settings, analysis = outcome.settings, outcome.analysis
        return self.cached(
            f"influence:{outcome.key}",
            "Leaving out each series",
            len(settings.names) * analysis_effort(settings, len(analysis.dates)),
            partial(leave_one_out, analysis),
            progress,
        )

    def comparison(self, market: Market, outcome: Outcome, progress: Progress | None) -> Comparison:
        """The reading as ever more of the Z list is used, on the days that the whole list has."""
        shown, dates = outcome.settings, outcome.loaded.sample.returns.index
        listed = tuple(name for name in dict.fromkeys(shown.z) if name not in shown.x + shown.y)
        settings = replace(shown, z=listed, k=None)
        if outcome.unit != "row":
            settings = replace(settings, start=dates[0].date(), end=dates[-1].date())
        returns = self.load(market, settings, progress).sample.returns
        options = replace(settings.options, pca_rank=shown.pca_rank or PAPER_RANK)
        inputs = split_groups(returns, settings), options, len(outcome.analysis.half_widths)
        return self.cached(
            result_key("comparison", inputs),
            "Comparing values of K",
            5 * analysis_effort(settings, len(returns)),
            partial(compare_confounders, *inputs),
            progress,
        )

    def report(
        self, market: Market, outcome: Outcome, progress: Progress | None, scale: int | None = None
    ) -> str:
        from pwcc_core.presentation.exports.report import html_report

        outcome = self.hedged(self.judged(outcome, progress), progress)
        influence = self.influence(outcome, progress)
        comparison, left_out = None, {}
        try:
            if outcome.settings.z:
                comparison = self.comparison(market.cached_only(), outcome, progress)
        except PwccError as error:
            left_out["comparison"] = (
                "The comparison of values of K is left out, because it cannot be made from the "
                f"prices at hand{f' for {listed(error.series)}' if error.series else ''}."
            )
        return html_report(Charts(outcome, scale, influence, comparison), left_out)

    def written(
        self,
        kind: str,
        key: str,
        words: object,
        write: Callable[[Progress], bytes],
        progress: Progress | None,
    ) -> bytes:
        """A file that is slow to write, so is written by a job and handed over through the cache.

        ``key`` is its result's, and ``words`` are whatever else it says.
        """
        content = self.cached(
            result_key(kind, key, words),
            f"Writing the {kind}",
            math.inf,
            lambda report: np.frombuffer(write(report), np.uint8),
            progress,
        )
        return content.tobytes()

    def cached(
        self,
        key: str,
        label: str,
        effort: float,
        compute: Callable[[Progress], _T],
        progress: Progress | None,
        turn: AbstractContextManager[bool] | None = None,
    ) -> _T:
        """``compute``'s result, from the cache if it is there. ``effort`` decides what is slow."""

        def run(report: Progress) -> _T:
            return self._results.get_or_compute(key, lambda: compute(report))

        def work(report: Progress) -> None:
            run(report)

        def in_turn() -> _T:
            # Threads share one core, and interleaving them would only make each finish later.
            with turn or self._other_turn:
                return compute(ignore_progress)

        known: _T | None = self._results.get(key)
        if known is not None:
            return known
        if progress is not None:
            return run(progress)
        if effort > QUICK_EFFORT:
            raise Deferred(key, label, work)
        return self._results.get_or_compute(key, in_turn)


def _cells(outcome: Outcome) -> int:
    """About how many numbers it holds."""
    analysis, prices = outcome.analysis, sum(len(one.values) for one in outcome.loaded.series)
    return 4 * (analysis.marginal.x_weights.size + analysis.marginal.y_weights.size) + 3 * prices


def spelt(market: Market, settings: Settings) -> Settings:
    names: dict[str, Any] = {g: tuple(map(market.spell, getattr(settings, g))) for g in GROUPS}
    for field in BY_SERIES:
        names[field] = {market.spell(name): value for name, value in getattr(settings, field)}
    return replace(settings, **names)
