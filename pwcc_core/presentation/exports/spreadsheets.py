"""The tidy CSV and the xlsx workbook."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Progress
from ...estimation.results import Analysis
from ...limits import check_limit
from ..findings.answers import lag_frame
from ..labels import iso
from ..outcome import Outcome
from ..provenance import data_notes, provenance
from .cells import csv_of, sheet_rows, workbook_of

_MOST_WORKBOOK_CELLS = 5_000_000


def file_stem(outcome: Outcome) -> str:
    """A file name that is safe whatever the series are called."""
    words = "pwcc", outcome.settings.x[0], outcome.settings.y[0], iso(outcome.analysis.dates[-1])
    return "-".join(re.sub(r"[^A-Za-z0-9-]+", "_", word)[:20].strip("_-") or "x" for word in words)


def tidy_csv(outcome: Outcome) -> str:
    return csv_of(_coherence_frame(outcome), provenance(outcome))


def _coherence_frame(outcome: Outcome) -> pd.DataFrame:
    frame = outcome.analysis.to_frame()
    if outcome.unit == "row":
        frame = frame.rename(columns={"date": "row"})
    if outcome.test is not None:
        frame["adjusted_p_value"] = outcome.test.adjusted_p_value.ravel()
    return frame


def _summary_frame(outcome: Outcome) -> pd.DataFrame:
    frame = outcome.analysis.summary()
    if outcome.test is not None:
        frame["constancy_p_value"] = outcome.test.constancy_p_value
    return frame


def _weights_frame(analysis: Analysis, cells: pd.DataFrame) -> pd.DataFrame:
    """One row a map, scale and day. Weights are in the series' own units, with a'Sa = 1."""
    names = [*analysis.x.columns, *analysis.y.columns]
    headers = [f"{measure} {name}" for measure in ("weight", "loading") for name in names]
    frames = []
    for kind, result in analysis.maps.items():
        parts = result.x_weights, result.y_weights, result.x_loadings, result.y_loadings
        values = pd.DataFrame(np.concatenate(parts, axis=2).reshape(len(cells), -1), None, headers)
        frames.append(pd.concat([cells.assign(map=kind), values], axis=1))
    return pd.concat(frames)


def _scatter_frame(outcome: Outcome, dates: pd.DataFrame) -> pd.DataFrame:
    (x, y), chosen = outcome.verdict.mixes, outcome.period.days if outcome.period else []
    return dates.assign(x_mix=x, y_mix=y, chosen=dates.index.isin(chosen))


def _verdict_rows(outcome: Outcome) -> Iterator[tuple[str, Any]]:
    verdict, wording = outcome.verdict, outcome.verdict.wording
    yield from [("item", "value"), ("Finding", wording.headline)]
    yield from (line[:2] for line in wording.lines)
    changed = verdict.change_date
    facts = verdict.facts() | {"change_date": None if changed is None else iso(changed)}
    facts |= {name: "; ".join(value) for name, value in facts.items() if isinstance(value, tuple)}
    yield from ((name, value) for name, value in facts.items() if name != "text")
    if outcome.period is not None:
        kind = "days" if outcome.rule else "period"
        yield from ((f"{kind}_{name}", value) for name, value in outcome.period.facts().items())
    yield "Hedge", outcome.hedge.text
    yield from ((f"Marker, {event.day}", event.name) for event in outcome.events)


def workbook(outcome: Outcome, progress: Progress) -> bytes:
    analysis, coherence = outcome.analysis, _coherence_frame(outcome)
    n_maps, n_series = len(analysis.maps), analysis.x.shape[1] + analysis.y.shape[1]
    cells = coherence.size + len(coherence) * n_maps * (3 + 2 * n_series)
    check_limit(cells, _MOST_WORKBOOK_CELLS, "workbook cells", "Take the CSV, or fewer days.")
    about = [("Finding", outcome.verdict.text), *provenance(outcome)]
    sheets: dict[str, Iterable[Iterable[Any]]] = {
        "summary": sheet_rows(_summary_frame(outcome)),
        "coherence": sheet_rows(coherence),
        "weights": sheet_rows(_weights_frame(analysis, coherence.iloc[:, :2])),
        "settings": [("item", "value"), *about, *(("Note", note) for note in data_notes(outcome))],
        "verdict": _verdict_rows(outcome),
        "horizons": sheet_rows(outcome.verdict.to_frame()),
        "lags": sheet_rows(lag_frame(analysis)),
    }
    if outcome.period is not None:
        sheets["days" if outcome.rule else "period"] = sheet_rows(outcome.period.to_frame())
    if outcome.hedge.rows:
        sheets["hedge"] = [("series", "weight"), *outcome.hedge.weights.items()]
        sheets["trial"] = sheet_rows(outcome.hedge.to_frame())
    regimes = outcome.verdict.regimes
    sheets["regimes"] = sheet_rows(regimes.assign(**regimes[["start", "end"]].map(iso)))
    sheets["scatter"] = sheet_rows(
        _scatter_frame(outcome, coherence.iloc[: len(analysis.dates), :1])
    )
    return workbook_of(sheets, len(coherence) * (1 + n_maps), progress)
