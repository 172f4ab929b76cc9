"""The answer in three sentences, claiming no more than the tests support."""

from typing import Literal, NamedTuple

import numpy as np

from ..estimation.results import LEVEL, CoherenceMap
from ..inference.episodes import interior, leaders, strongest_cell
from ..phrases import listed
from .labels import horizon, when
from .outcome import Outcome

Verdict = Literal["linked", "hint", "noise", "untested"]

# Chance alone puts up to a share LEVEL of cells past the pointwise test, in clumps.
_HINT_SHARE = 2 * LEVEL

_HEADLINES: dict[Verdict, tuple[str, str]] = {
    "linked": (
        "X and Y are linked beyond what Z accounts for.",
        "X and Y are linked; no Z has been accounted for.",
    ),
    "hint": (
        "There are signs of a link beyond Z, but only the whole-map test can confirm them.",
        "There are signs of a link, but only the whole-map test can confirm them.",
    ),
    "noise": (
        "Once Z is accounted for, no link between X and Y is distinguishable from noise.",
        "No link between X and Y is distinguishable from noise.",
    ),
    "untested": ("The paper's estimator has no test, and it reads high even on pure noise.",) * 2,
}


class Finding(NamedTuple):
    verdict: Verdict
    headline: str
    detail: str


def _verdict(result: CoherenceMap, outcome: Outcome) -> Verdict:
    if outcome.test is not None:
        return "linked" if outcome.test.p_value <= LEVEL else "noise"
    if result.p_value is None:
        return "untested"
    p_values = result.p_value[np.isfinite(result.p_value)]
    # Bonferroni's bound holds however the cells depend on each other, so it needs no resampling.
    if p_values.min() * p_values.size < LEVEL:
        return "linked"
    return "hint" if np.mean(p_values < LEVEL) > _HINT_SHARE else "noise"


def _average(outcome: Outcome, result: CoherenceMap) -> str:
    analysis = outcome.analysis
    sentence = (
        f"On a scale of 0 to 1, the reading averages {np.nanmean(analysis.marginal.coherence):.2f}"
    )
    if analysis.partial is not None:
        sentence += f" before adjusting for Z and {np.nanmean(result.coherence):.2f} after"
    if outcome.test is not None:
        return f"{sentence} (whole-map test, p\u00a0=\u00a0{outcome.test.p_value:.3f})."
    if result.p_value is None:
        return f"{sentence}, and {result.repaired.mean():.0%} of cells had to be repaired."
    passing = f"{np.mean(result.p_value < LEVEL):.0%} of cells pass a test"
    return f"{sentence}, and {passing} that noise passes up to 5% of the time."


def _extremes(outcome: Outcome, result: CoherenceMap) -> str:
    analysis, (scale, high) = outcome.analysis, strongest_cell(result, outcome.test)
    curve = result.coherence[scale - 1]
    low = int(np.nanargmin(interior(curve, result.edge[scale - 1])))
    reach = analysis.half_widths[scale - 1] // 2
    x, y = leaders(analysis, scale, slice(max(0, high - reach), high + reach + 1))
    if outcome.test is None:
        change = "a change not yet tested"
    elif (constancy := outcome.test.constancy_p_value[scale - 1]) <= LEVEL:
        change = f"a change beyond chance (p\u00a0=\u00a0{constancy:.3f})"
    else:
        change = f"a change that could be chance (p\u00a0=\u00a0{constancy:.2f})"
    best, worst = (when(analysis.dates[day], "%B %Y") for day in (high, low))
    return (
        f"At {horizon(scale, outcome.loaded.sample.unit)}, where the link is clearest, it is "
        f"strongest around {best} ({curve[high]:.2f}, led by {listed(x)} "
        f"with {listed(y)}) and weakest around {worst} ({curve[low]:.2f}), "
        f"{change}."
    )


def finding(outcome: Outcome) -> Finding:
    result = outcome.analysis._main
    if np.isnan(result.coherence).all():
        return Finding("untested", "No cell has a reading.", "Use a wider window or fewer series.")
    verdict = _verdict(result, outcome)
    sentences = [_average(outcome, result)]
    if verdict == "linked":
        sentences.append(_extremes(outcome, result))
    return Finding(verdict, _HEADLINES[verdict][outcome.analysis.z is None], " ".join(sentences))
