"""Guesses at what work will cost, to tell what a request can wait for from what needs a job."""

from pwcc_core.presentation.outcome import Outcome
from pwcc_core.settings import Settings

QUICK_EFFORT = 25_000_000  # About half a second of one core.


def n_series(settings: Settings) -> int:
    """How many series the estimator sees."""
    return len(settings.x + settings.y) + (
        settings.options.window_rank or len(settings.confounders)
    )


def analysis_effort(settings: Settings, n_days: int) -> float:
    """Roughly the matrix entries that one analysis touches."""
    k, width = len(settings.confounders), n_series(settings)
    n_scales = n_days.bit_length() * 2 if settings.method == "paper" else n_days.bit_length() - 5
    effort = n_days * (max(n_scales, 1) * max(width, 10) ** 2 + k**2 / 100) + k**3 / 50
    return 4 * effort if settings.method == "adaptive" else effort


def verdict_effort(outcome: Outcome) -> float:
    """In the same units. Most goes on the sign flips, and on regressing on Z."""
    settings, n_days = outcome.settings, len(outcome.analysis.dates)
    pairs, k = len(settings.x) * len(settings.y), min(len(settings.confounders), n_days // 2)
    return n_days * (1_500 + 4 * k + k**2 / 10) + pairs * (100_000 + 15 * n_days)
