"""A paragraph that says how the result was made, fit for a paper."""

from ...adjustment.tuning import RESAMPLES
from ...dates import day_label
from ...phrases import counted, listed
from ...version import __version__
from ..labels import units
from ..outcome import Outcome

CITATION = (
    "Wu, H., Knight, M. I. and Ombao, H. (2026). Partial Wavelet Canonical Coherence for "
    "Nonstationary Signals with High Dimensional Confounders. arXiv:2606.24554."
)


def _question(outcome: Outcome) -> str:
    analysis, unit = outcome.analysis, outcome.unit
    x, y = (listed(frame.columns, most=25) for frame in (analysis.x, analysis.y))
    measure, given = "wavelet canonical coherence", ""
    if analysis.z is not None:
        measure, given = f"partial {measure}", f", given Z ({listed(analysis.z.columns, most=12)})"
    first, last = (day_label(day) for day in analysis.dates[[0, -1]])
    words = (
        f"We estimated the {measure} (Wu, Knight and Ombao) between X ({x}) and Y ({y}){given}, "
        f"over {len(analysis.dates):,} {units(unit)} from {first} to {last}, with "
        f"pwcc {__version__}."
    )
    if analysis.lag:
        side = "earlier" if analysis.lag > 0 else "later"
        words += f" X was taken {counted(abs(analysis.lag), unit)} {side} than Y."
    return words


def _estimator(outcome: Outcome) -> str:
    analysis, options = outcome.analysis, outcome.analysis.options
    damping = ", after extreme observations were weighted down" * options.damps
    if options.method == "adaptive":
        return (
            f"The maps split the series into {counted(len(analysis.half_widths), 'octave')} with "
            f"Meyer's filters{damping}, and average over the ways of cutting time and the octaves "
            "into stretches, in a product partition model. Their bands are 95% credible bands."
        )
    windows = " to ".join(dict.fromkeys(f"{2 * analysis.half_widths[i] + 1:,}" for i in (0, -1)))
    words = (
        f"The periodogram of the {options.wavelet} wavelet at "
        f"{counted(len(analysis.half_widths), 'scale')} was smoothed over windows of {windows} "
        f"{units(outcome.unit)}"
    )
    if options.method == "paper":
        return f"{words} and corrected for leakage between scales, as in the published estimator."
    return f"{words}{damping}, and the upward bias of the largest eigenvalue was removed."


def _confounders(outcome: Outcome) -> str:
    analysis, sentences = outcome.analysis, []
    if analysis.pca is not None:
        components = counted(analysis.pca.rank, "principal component")
        sentences.append(f"Z was reduced to {components}.")
        if analysis.options.pca_rank == "auto":
            sentences.append("The rest of Z was removed by a regression over the whole sample.")
    if analysis.z_lags:
        sentences.append(
            f"Z's past was removed too, back {counted(analysis.z_lags, outcome.unit)}."
        )
    if analysis.z is not None:
        sentences.append(
            "For the overall reading and its tests, X and Y were regressed on Z, its recent past, "
            "the size of its moves, and betas that change over time."
        )
    return " ".join(sentences)


def methods_paragraph(outcome: Outcome) -> str:
    tests = (
        "The overall reading is a robust squared canonical correlation. Its presence and any "
        f"change in it were tested by {RESAMPLES} random sign flips of prewhitened residuals, "
        "allowing for the search over dates and horizons. Leads were tested with a Bonferroni "
        "bound over the lags tried."
    )
    hedge = bool(outcome.hedge.rows) * (
        "The hedge is a ridge regression on up to 12 series, with recent days weighted up and "
        "extreme days down, refitted monthly on past days only."
    )
    parts = _question(outcome), _estimator(outcome), _confounders(outcome), tests, hedge
    return " ".join(filter(None, parts))
