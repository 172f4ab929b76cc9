"""What a result was made from, and what to weigh before trusting it."""

from ..data.alignment import Sample
from ..phrases import counted, listed
from ..version import __version__
from .labels import NOT_RETURNS, shift_words, span
from .outcome import Outcome
from .speech import chance

_MOST_OTHERS_NAMED = 40


def _confounders(outcome: Outcome) -> str:
    analysis = outcome.analysis
    if analysis.z is None:
        return "no Z"
    reduction = "" if analysis.pca is None else f", PCA rank {analysis.pca.rank}"
    if analysis.pca and analysis.options.pca_rank == "auto":
        reduction += " and the rest"
    past = f", Z's past to {counted(analysis.z_lags, outcome.unit)}" * bool(analysis.z_lags)
    return f"K = {analysis.z.shape[1]}{reduction}{past}"


def _treatment(outcome: Outcome, most: int) -> list[tuple[str, str]]:
    """The series that are not returns, and those whose kind or dates the user changed."""
    given = outcome.settings.by_series
    by_kind: dict[str, list[str]] = {}
    for name, kind in outcome.loaded.kinds.items():
        if kind in NOT_RETURNS or name in given["kinds"]:
            by_kind.setdefault(NOT_RETURNS.get(kind, kind.replace("_", " ")), []).append(name)
    rows = {
        "Kinds": [f"{listed(names, most)} as {kind}" for kind, names in by_kind.items()],
        "Shifts": [
            f"{name} moved {shift_words(rows, 'row')}"
            for name, rows in given["shifts"].items()
            if rows
        ],
    }
    return [(label, "; ".join(parts)) for label, parts in rows.items() if parts]


def _estimator(outcome: Outcome) -> str:
    settings, half_widths = outcome.settings, outcome.analysis.half_widths
    parts = [f"{settings.method} method"]
    if settings.method != "adaptive":
        parts += [f"{settings.wavelet} wavelet", f"half-width {half_widths[0]}"]
    parts.append(counted(len(half_widths), "scale"))
    if settings.method != "paper" and not settings.damp_outliers:
        parts.append("extreme days at full weight")
    if settings.lag:
        parts.append(f"lag {settings.lag}")
    if outcome.test is not None:
        parts.append(f"whole-map test {chance(outcome.test.p_value)}")
    return ", ".join(parts)


def caption(outcome: Outcome) -> str:
    sample = span(outcome.analysis.dates, outcome.unit)
    parts = outcome.loaded.source, sample, _confounders(outcome), _estimator(outcome)
    return " · ".join([*parts, *(words for _, words in _treatment(outcome, most=4))])


def provenance(outcome: Outcome) -> list[tuple[str, str]]:
    """What every export records."""
    settings = outcome.settings
    rows = [
        ("Source", outcome.loaded.source),
        ("Rows" if outcome.unit == "row" else "Dates", span(outcome.analysis.dates, outcome.unit)),
        ("X", ", ".join(settings.x)),
        ("Y", ", ".join(settings.y)),
        ("Z", ", ".join(settings.confounders) or "none"),
        *_treatment(outcome, most=len(settings.names)),
        ("Settings", f"{_confounders(outcome)}, {_estimator(outcome)}"),
        ("Version", f"pwcc {__version__}"),
    ]
    if outcome.others:
        rows.insert(5, ("Other series", listed(outcome.others.kinds, _MOST_OTHERS_NAMED)))
    if fetched := [one.fetched for one in outcome.loaded.series if one.fetched]:
        rows.insert(1, ("Prices fetched", f"{min(fetched):%Y-%m-%d %H:%M} UTC"))
    return rows


def dropped_dates(sample: Sample) -> list[str]:
    """A note on what it cost to align the series, if it cost anything."""
    if not (dropped := sample.dropped_days):
        return []
    costs = listed(f"{name} lacks {count:,}" for name, count in sample.dropped_by.items())
    what = counted(dropped, "row" if sample.unit == "row" else "date")
    verb = "was" if dropped == 1 else "were"
    return [f"{what} {verb} dropped so that the series stay in step: {costs}."]


def doubts(outcome: Outcome) -> list[str]:
    """What in the sample a reader should weigh before trusting the result."""
    sample = outcome.loaded.sample
    flagged = [flag.message for flag in sample.flags]
    return [*flagged, *dropped_dates(sample), *outcome.analysis.notes]


def data_notes(outcome: Outcome) -> list[str]:
    """The doubts, with how old the prices are and what was skipped or assumed in each file."""
    files_by_note: dict[str, list[str]] = {}
    for table in outcome.loaded.tables:
        for note in table.notes:
            files_by_note.setdefault(note, []).append(table.name)
    reading = [f"In {listed(names)}: {note}" for note, names in files_by_note.items()]
    return [*outcome.loaded.notes, *doubts(outcome), *reading]
