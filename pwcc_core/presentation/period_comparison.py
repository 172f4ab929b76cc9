"""``compare_periods``: what an event changed."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import pandas as pd

from ..arrays import Seed
from ..dates import day_label, spoken_unit
from ..estimation.results import LEVEL, Analysis
from ..inference.periods import PeriodEvidence, period_days, weigh_period
from ..options import generator
from ..phrases import html_card
from .speech import Speech, chance, slopes_alike
from .verdict import Verdict, check_analysis


@dataclass(frozen=True)
class PeriodComparison:
    """``p_value`` tests the period against the rest, and ``inside_p_value`` for a link in it.

    Both take the period as chosen beforehand, and not from looking at the link.
    """

    p_value: float
    inside_p_value: float
    text: str
    _rows: list[dict[str, float]] = field(repr=False)
    _days: tuple[int, int] = field(repr=False)
    _unit: str = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """One row for all horizons together, as scale 0, and then one a scale that fits."""
        return pd.DataFrame(self._rows)

    def _facts(self) -> dict[str, object]:
        return {"p_value": self.p_value, "inside_p_value": self.inside_p_value, "text": self.text}

    def _shown(self) -> pd.DataFrame:
        columns = ["scale", "inside", "outside", "p_value", "inside_slope", "outside_slope"]
        return (
            self.to_frame()[columns]
            .round(3)
            .astype({"scale": str})
            .replace({"scale": {"0": "all"}})
        )

    def __str__(self) -> str:
        return f"{self.text}\n{self._shown().to_string(index=False)}"

    def _repr_html_(self) -> str:
        return html_card(self.text, table=self._shown().to_html(index=False))


def _words(analysis: Analysis, evidence: PeriodEvidence, p_value: float) -> str:
    days, row, speech = evidence.days, evidence.rows[0], Speech(analysis)
    first, last = (day_label(analysis.dates[row]) for row in (days.start, days.stop - 1))
    span = f"From {first} to {last}"
    inside, outside = evidence.inside, evidence.outside
    if p_value > LEVEL:
        outcome = "a difference that could be chance"
    elif inside.sign * outside.sign < 0 and max(inside.p_value, outside.p_value) <= LEVEL:
        outcome = "and it reversed its sign"
    else:
        outcome = "a difference beyond chance"
    within = "There is a link" if evidence.inside_p_value <= LEVEL else "No link is found"
    slope_in, slope_out = slopes_alike(row["inside_slope"], row["outside_slope"])
    slopes = "beyond chance" if row["slope_p_value"] <= LEVEL else "which could be chance"
    return (
        f"{span}, the link between {speech.pair(inside)} reads {inside.reading:.2f}, against "
        f"{outside.reading:.2f} in the rest of the sample, {outcome} ({chance(p_value)}). "
        f"{within} within the period ({chance(evidence.inside_p_value)}). The slope of Y on X is "
        f"{slope_in} against {slope_out}, {slopes} "
        f"({chance(row['slope_p_value'])})."
    )


def _compared(
    analysis: Analysis, days: slice, seed: Seed, searched: float | None = None
) -> PeriodComparison:
    """``searched`` is a p-value that allows for having searched for these days."""
    evidence = weigh_period(analysis, days, generator(seed))
    p_value = evidence.p_value if searched is None else searched
    words, rows = _words(analysis, evidence, p_value), evidence.rows
    if searched is not None:
        rows[0]["p_value"] = searched
        words += (
            " These dates came from searching the data, so the first p-value is the finding's own, "
            "which allows for the search. The others do not, and the gap is likely overstated."
        )
    unit = spoken_unit(analysis.dates)
    return PeriodComparison(
        p_value, evidence.inside_p_value, words, rows, (days.start, days.stop), unit
    )


def compare_as_found(analysis: Analysis, verdict: Verdict, days: slice) -> PeriodComparison:
    """Like ``compare_periods``, but it knows the period that the verdict's own search found."""
    found = (days.start, days.stop) == verdict._wording.change_rows
    return _compared(analysis, days, 0, verdict.change_p_value if found else None)


def compare_periods(
    analysis: Analysis, start: Hashable, end: Hashable | None = None, seed: Seed = 0
) -> PeriodComparison:
    """Compare the link from ``start`` to ``end`` with the link in the rest of the sample.

    Both are labels of ``analysis.dates`` and are included: dates or their text, and row numbers
    where there are no dates. With no ``end`` the period runs to the last day.

    Raises:
        PwccError: The period, or the rest, is empty or too short; the message says what would do.
    """
    check_analysis(analysis)
    return _compared(analysis, period_days(analysis, start, end), seed)
