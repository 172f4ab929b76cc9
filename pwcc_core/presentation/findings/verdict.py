"""``assess``: the answer to the question that an analysis asks."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from ...arrays import Floats, Progress, Seed, ignore_progress
from ...errors import PwccError
from ...estimation.results import Analysis
from ...inference.verdict.episodes import Episode, episodes
from ...inference.verdict.evidence import Evidence, weigh
from ...inference.verdict.rivals import Rivals, checked_others, find_rivals
from ...options import check_progress
from ...phrases import html_card
from ..speech import Line
from . import finding


@dataclass(frozen=True)
class Wording:
    """The finding, and what the page and the exports show beside it.

    ``scale`` is the horizon to look at first, and ``change_rows`` the days that differ.
    ``remedies`` holds, by a line's label, the options that bring it to the maps or to a tab.
    """

    headline: str
    lines: list[Line]
    remedies: dict[str, dict[str, Any]]
    scale: int
    change_rows: tuple[int, int] | None
    episodes: list[Episode]
    rivals: Rivals | None


@dataclass(frozen=True)
class Verdict:
    """Is there a direct link, how large, which way, did it change, and who moves first?

    ``p_value`` is for a link on any stretch of days and at any horizon that survives every
    challenge. ``reading``, ``lower`` and ``upper`` are that link over the whole sample, as a
    squared correlation with its 95% band. ``explained_by`` names the challenges that remove much
    of an apparent link. ``sign`` is 1 for together, −1 for opposite, and 0 for a long-short mix or
    no link. ``change_date`` is None if the link did not change. ``lead`` is positive if X moves
    first, and 0 if no lead passes a 5% test over all the lags tried. ``shared_with`` names the
    other series that account for most of the link. ``cautions`` holds any of "partial",
    "reversed", "holds" and "next day". ``undamped`` is ``reading`` with every day at full weight.
    """

    p_value: float
    reading: float
    lower: float
    upper: float
    explained_by: tuple[str, ...]
    sign: int
    change_p_value: float
    change_date: Hashable | None
    lead: int
    lead_p_value: float
    shared_with: tuple[str, ...]
    cautions: tuple[str, ...]
    undamped: float
    wording: Wording = field(repr=False)
    rows: list[dict[str, float]] = field(repr=False)
    _regimes: list[dict[str, Any]] = field(repr=False)  # With row numbers for start and end.
    _dates: pd.Index = field(repr=False, compare=False)
    slopes: Floats = field(repr=False, compare=False)  # [scale - 1, part of a Slope, day]
    mixes: Floats = field(repr=False, compare=False)  # [group, day], behind ``undamped``

    @property
    def text(self) -> str:
        """The finding in words, as on the page."""
        lines = (f"{line.label}: {line.words}" for line in self.wording.lines)
        return "\n".join([self.wording.headline, *lines])

    @property
    def regimes(self) -> pd.DataFrame:
        """One row for each stretch of days in which the link is steady, in order."""
        frame = pd.DataFrame(self._regimes)
        return frame.assign(**{end: self._dates[frame[end]] for end in ("start", "end")})

    def to_frame(self) -> pd.DataFrame:
        """One row for all horizons together, as scale 0, and then one a scale."""
        return pd.DataFrame(self.rows)

    def facts(self) -> dict[str, Any]:
        public = [each.name for each in fields(self) if each.repr]
        return {name: getattr(self, name) for name in (*public, "text")}

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return html_card(self.wording.headline, [line[:2] for line in self.wording.lines])


def check_analysis(analysis: object) -> None:
    if not isinstance(analysis, Analysis):
        raise PwccError(
            f"analysis is of type {type(analysis).__name__}. Give what analyze(x, y, z) returns.",
            field="analysis",
        )


def _wording(evidence: Evidence, rivals: Rivals | None) -> Wording:
    told, changed = evidence.told, evidence.history.changed
    checks = {name: value for each in evidence.challenges for name, value in each.remedy.items()}
    return Wording(
        headline=finding.headline(evidence),
        lines=finding.lines(evidence, rivals),
        remedies={
            "Checks": checks,
            "Lead": {"lag": told.lag} if evidence.delayed else {},
            "Stress": {"tab": "events", "when": evidence.stress.name} if evidence.stress else {},
        },
        scale=told.focus.scale_to_show if told.linked else 1,
        change_rows=None if changed is None else (changed.days.start, changed.days.stop),
        episodes=episodes(evidence),
        rivals=rivals,
    )


def assess(
    analysis: Analysis,
    seed: Seed = 0,
    others: pd.DataFrame | None = None,
    *,
    progress: Progress | None = None,
) -> Verdict:
    """Challenge the link in ``analysis``, test it, and say what was found.

    It uses all of Z, whatever the map's rank, and is the same by every method.

    Args:
        seed: A whole number, a NumPy Generator, or None for fresh randomness.
        others: Further series on the same days, none of them in X, Y or Z. Those that account for
            most of the link are named in ``shared_with``.
        progress: Called with (done, total) as the work goes on. It may raise to stop it.
    """
    check_analysis(analysis)
    check_progress(progress)
    candidates = None if others is None else checked_others(analysis, others)
    evidence = weigh(analysis, seed, progress or ignore_progress)
    rivals = None
    if candidates is not None:
        rivals = find_rivals(evidence, candidates, progress or ignore_progress)
    history, link = evidence.history, evidence.history.whole.overall
    undamped, mixes = evidence.undamped
    return Verdict(
        p_value=history.p_value,
        reading=link.reading,
        lower=link.lower,
        upper=link.upper,
        explained_by=evidence.explained_by,
        sign=history.sign,
        change_p_value=history.change_p_value,
        change_date=history.changed and analysis.dates[[history.changed.days.start]].item(),
        lead=evidence.leads.lead,
        lead_p_value=evidence.leads.p_value,
        shared_with=rivals.shared_with if rivals else (),
        cautions=evidence.cautions,
        undamped=undamped,
        wording=_wording(evidence, rivals),
        rows=evidence.horizons(),
        _regimes=evidence.regimes(),
        _dates=analysis.dates,
        slopes=evidence.slopes(),
        mixes=mixes,
    )
