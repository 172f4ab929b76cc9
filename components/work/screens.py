"""From a list's settings to its screen, through the caches. ``progress`` is as in ``Workspace``."""

from pwcc_core.arrays import Progress
from pwcc_core.data.lists.loading import load_list
from pwcc_core.data.lists.settings import MEDIAN, ListSettings
from pwcc_core.data.market import Market
from pwcc_core.inference.screening.listing import prepare
from pwcc_core.inference.screening.pairs import Screening, screen_listing
from pwcc_core.presentation.screens.screened import Screened

from .records import digest
from .result_cache import result_key
from .workspace import Deferred, Workspace

_MOST_IN_FULL_PRECISION = 1_000_000  # Pairs. Storing a result triples its memory for a moment.


def _download(market: Market, symbols: list[str]) -> Deferred:
    """Unlike an analysis, a list goes on without the tickers that fail."""

    def work(progress: Progress) -> None:
        if market.sources:
            market.sources.fetch(symbols, progress=progress)

    return Deferred(f"list-prices:{digest(sorted(symbols))}", "Fetching prices", work)


def screened(
    workspace: Workspace, market: Market, settings: ListSettings, progress: Progress | None
) -> Screened:
    names = list(dict.fromkeys(settings.names + settings.z))
    if progress is None and market.needs_download(names):
        raise _download(market, market.symbols(names))
    span = settings.start, settings.end, settings.days
    data = load_list(market, names, {*settings.z, *settings.keep}, *span, progress)
    everything = data.loaded.sample.returns
    returns, z = everything.drop(columns=list(settings.z)), everything[list(settings.z)]
    if settings.also == "median":
        z = z.assign(**{MEDIAN: returns.median(axis=1)})
    groups, others = settings.groups if settings.by_group else None, settings.also == "others"

    def compute(report: Progress) -> Screening:
        found = screen_listing(prepare(returns, z, groups, others), others, settings.scale, report)
        for name, values in found.pairs.items():
            if len(values) > _MOST_IN_FULL_PRECISION and values.dtype.kind == "f":
                found.pairs[name] = values.astype("f4")
        return found

    details = settings.z, settings.also, groups, settings.scale
    key = result_key("screen", everything, *details)
    effort = returns.size * (60 + returns.shape[1] / 8 + z.shape[1] + 900 * settings.by_group)
    screening = workspace.cached(key, "Screening the pairs", effort, compute, progress)
    return Screened(settings, data, z, screening, key)
