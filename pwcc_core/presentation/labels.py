"""Names, horizons and captions as a person reads them."""

from collections.abc import Hashable
from typing import cast

import pandas as pd

from ..data.presets import FUND_NAMES
from ..phrases import counted, listed
from ..version import __version__
from .outcome import Outcome

MARGINAL = "Unadjusted"
PARTIAL = "Adjusted for Z"
METHOD_NAMES = {"calibrated": "Calibrated", "paper": "The paper's"}


def units(unit: str) -> str:
    return "trading days" if unit == "day" else f"{unit}s"


def periods(scale: int) -> str:
    """Scale j covers periods of 2^j to 2^(j+1) observations."""
    return f"{2**scale}–{2 ** (scale + 1)}"


def horizon(scale: int, unit: str) -> str:
    return f"{periods(scale)} {units(unit)}"


def iso(day: Hashable) -> str:
    return f"{cast(pd.Timestamp, day):%Y-%m-%d}"


def with_fund_name(name: str) -> str:
    return f"{name} ({FUND_NAMES[name]})" if name in FUND_NAMES else name


def _confounders(outcome: Outcome) -> str:
    analysis = outcome.analysis
    if analysis.z is None:
        return "no Z"
    reduction = "" if analysis.pca is None else f", PCA rank {analysis.pca.rank}"
    return f"K = {analysis.z.shape[1]}{reduction}"


def _sample(outcome: Outcome) -> str:
    dates = outcome.analysis.dates
    return (
        f"{iso(dates[0])} to {iso(dates[-1])}, {len(dates):,} {units(outcome.loaded.sample.unit)}"
    )


def _estimator(outcome: Outcome) -> str:
    settings, half_widths = outcome.settings, outcome.analysis.half_widths
    parts = [
        f"{settings.method} method",
        f"{settings.wavelet} wavelet",
        f"half-width {half_widths[0]}",
        counted(len(half_widths), "scale"),
    ]
    if settings.method == "calibrated" and not settings.damp_outliers:
        parts.append("extreme days at full weight")
    return ", ".join(parts)


def caption(outcome: Outcome) -> str:
    parts = outcome.loaded.source, _sample(outcome), _confounders(outcome), _estimator(outcome)
    return " · ".join(parts)


def provenance(outcome: Outcome) -> list[tuple[str, str]]:
    """What every export records."""
    settings = outcome.settings
    rows = [
        ("Source", outcome.loaded.source),
        ("Dates", _sample(outcome)),
        ("X", ", ".join(settings.x)),
        ("Y", ", ".join(settings.y)),
        ("Z", ", ".join(settings.confounders) or "none"),
        ("Settings", f"{_confounders(outcome)}, {_estimator(outcome)}"),
        ("Version", f"pwcc {__version__}"),
    ]
    if fetched := [one.fetched for one in outcome.loaded.series if one.fetched]:
        rows.insert(1, ("Prices fetched", f"{min(fetched):%Y-%m-%d %H:%M} UTC"))
    return rows


def doubts(outcome: Outcome) -> list[str]:
    """What in the sample a reader should weigh before trusting the result."""
    loaded = outcome.loaded
    notes = [flag.message for flag in loaded.sample.flags]
    if dropped := loaded.sample.dropped_days:
        costs = [f"{name} lacks {count:,}" for name, count in loaded.sample.dropped_by.items()]
        notes.append(
            f"{dropped:,} date{' was' if dropped == 1 else 's were'} dropped so that every return "
            f"spans the same days: {listed(costs)}."
        )
    return [*notes, *outcome.analysis.notes]


def data_notes(outcome: Outcome) -> list[str]:
    """The doubts, with how old the prices are and what was skipped or assumed in each file."""
    files_by_note: dict[str, list[str]] = {}
    for table in outcome.loaded.tables:
        for note in table.notes:
            files_by_note.setdefault(note, []).append(table.name)
    reading = [f"In {listed(names)}: {note}" for note, names in files_by_note.items()]
    return [*outcome.loaded.notes, *doubts(outcome), *reading]
