"""Results as rows of text, for the page, the report and the terminal."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..inference.verdict.episodes import Episode
from .labels import horizon, iso, units
from .outcome import Outcome
from .speech import Speech

_HEADERS = {"marginal": "Unadjusted (marginal)", "partial": "Adjusted (partial)"}


class TextTable(NamedTuple):
    headers: list[str]
    rows: list[list[str]]


def summary_table(outcome: Outcome) -> TextTable:
    summary, unit = outcome.analysis.summary(), outcome.unit
    kinds = list(outcome.analysis.maps)
    columns = {
        "Scale": [str(scale) for scale in summary["scale"]],
        "Horizon": [horizon(scale, unit) for scale in summary["scale"]],
    }
    if outcome.settings.method != "adaptive":
        columns["Window"] = [f"{window:,}" for window in summary["window"]]
    for kind in kinds:
        columns[_HEADERS[kind]] = [f"{mean:.3f}" for mean in summary[kind]]
    if (passing := summary.get(f"{kinds[-1]}_significant")) is not None:
        columns["Pass at 5%"] = [f"{share:.0%}" for share in passing]
    if (repaired := summary[f"{kinds[-1]}_repaired"]).any():
        columns["Repaired"] = [f"{share:.0%}" for share in repaired]
    return TextTable(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


# Keyed as in a link's "sort", in the order of the table's columns.
EPISODE_ORDERS: dict[str, Callable[[Episode], Any]] = {
    "start": lambda episode: episode.first,
    "end": lambda episode: episode.last,
    "length": lambda episode: episode.last - episode.first,
    "horizon": lambda episode: episode.scales,
    "peak": lambda episode: episode.reading,
    "x": lambda episode: episode.x_carriers,
    "y": lambda episode: episode.y_carriers,
}


def episode_table(outcome: Outcome, sort: str = "start") -> tuple[list[Episode], TextTable]:
    """``sort`` names a column, with a leading minus for descending order."""
    dates, speech = outcome.analysis.dates, Speech(outcome.analysis)
    order, descending = EPISODE_ORDERS[sort.removeprefix("-")], sort.startswith("-")
    found = sorted(outcome.verdict.wording.episodes, key=order, reverse=descending)
    length = units(outcome.unit).capitalize()
    headers = ["Start", "End", length, "Horizon", "Reading", "Through, in X", "Through, in Y"]
    rows = [
        [
            iso(dates[episode.first]),
            iso(dates[episode.last]),
            f"{episode.last - episode.first + 1:,}",
            speech.horizons(episode.scales) if episode.scales else "All together",
            f"{episode.reading:.2f}",
            ", ".join(episode.x_carriers),
            ", ".join(episode.y_carriers),
        ]
        for episode in found
    ]
    return found, TextTable(headers, rows)


def episodes_preface(count: int) -> str:
    if count == 0:
        return "The finding has no stretch of days with a link."
    return "The stretches of days with a link, as the finding tells them."
