"""Everything that the verdict rests on, as numbers and choices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...adjustment.removal import Removal
from ...adjustment.tuning import MOST_TERMS
from ...arrays import Floats, Progress, Seed
from ...estimation.results import LEVEL, Analysis
from ...options import generator
from ...reuse import reused
from ..significance.leads import Leads, find_leads
from ..slopes import slope, slope_row
from ..strength import Link, link_of
from .cautions import HOLDS, NEXT_DAY, PARTIAL, REVERSED, both_foretell_z, holding
from .challenges import Challenge, challenges, remove_all_of_z
from .history import History, scales_to_test, trace_history
from .stress import Stress, at_full_weight, find_stress

_STEPS = MOST_TERMS + 3


@dataclass(frozen=True, eq=False)
class Evidence:
    """``history`` is at the analysis' own lag, and gives the verdict's fields.

    ``told`` is the one that the words describe: the same, unless the link is stronger at a lead.
    """

    analysis: Analysis
    removal: Removal
    leads: Leads
    history: History
    told: History
    stress: Stress | None

    @property
    def delayed(self) -> bool:
        return self.told is not self.history

    def rows_of(self, days: slice) -> slice:
        """Days of ``told`` as rows of the analysis, which a lead has not shortened."""
        lost = self.history.residuals.n_days - self.told.residuals.n_days
        return slice(days.start and days.start + lost, days.stop + lost)

    @cached_property
    def challenges(self) -> list[Challenge]:
        return self._challenges(self.told)

    def _challenges(self, history: History) -> list[Challenge]:
        return challenges(self.analysis, self.removal, history.lag, history.whole.overall)

    @property
    def explained_by(self) -> tuple[str, ...]:
        made = self._challenges(self.history) if self.delayed else self.challenges
        return tuple(each.name for each in made if each.explains)

    @cached_property
    def unadjusted(self) -> Link:
        """Before Z is removed, on the days and at the horizon of the headline's link."""
        focus = self.told.focus
        scale = focus.scale if self.told.linked else 0
        return link_of(self.removal.unadjusted.at_lag(self.told.lag)[focus.days], scale)

    @cached_property
    def undamped(self) -> tuple[float, Floats]:
        """The whole sample's reading at full weight, and the two mixes behind it."""
        return at_full_weight(self.removal, self.analysis.lag)

    @property
    def masked(self) -> bool:
        return self.told.linked and self.told.focus.link.lower > self.unadjusted.upper

    @property
    def z_share(self) -> float | None:
        """How much of the unadjusted link Z accounts for. None if there is no such link."""
        before, told = self.unadjusted, self.told
        after = told.focus.link if told.linked else told.whole.overall
        return 1 - after.reading / max(before.reading, 1e-9) if before.p_value <= LEVEL else None

    @cached_property
    def holding(self) -> tuple[str, ...]:
        return holding(self.analysis)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        z, before = self.analysis.z, self.unadjusted
        found = {
            PARTIAL: z is not None and self.removal.adjustment.n_components < z.shape[1],
            REVERSED: before.p_value <= LEVEL and before.sign * self.told.sign < 0,
            HOLDS: bool(self.holding),
            NEXT_DAY: both_foretell_z(self.removal),
        }
        return tuple(name for name, applies in found.items() if applies)

    @property
    def by_construction(self) -> bool:
        return self.told.linked and bool({REVERSED, HOLDS} & {*self.cautions})

    def horizons(self) -> list[dict[str, float]]:
        """The whole sample's figures for all horizons together, as scale 0, and then a scale."""
        return [
            {"scale": scale, "reading": link.reading, "lower": link.lower, "upper": link.upper}
            | {"p_value": link.p_value}
            | slope_row(self.removal, self.history.residuals, self.history.lag, scale)
            for scale, link in enumerate(self.history.whole.links)
        ]

    def regimes(self) -> list[dict[str, float]]:
        """With row numbers for ``start`` and ``end``, and readings over all horizons."""
        return [
            {"start": each.days.start, "end": each.days.stop - 1}
            | {name: getattr(each.overall, name) for name in ("reading", "lower", "upper")}
            | {"sign": each.link.sign * (self.history.linked and each.linked)}
            for each in self.history.regimes
        ]

    def slopes(self) -> Floats:
        """Each scale's ``Slope`` in its own windows, as ``[scale - 1, part, day]``."""
        residuals, spread = self.history.residuals, self.removal.spread
        windows = enumerate(self.analysis.half_widths[: len(self.history.whole.links) - 1], start=1)
        return np.array([slope(residuals, spread, *each) for each in windows])


def leads_of(analysis: Analysis, removal: Removal) -> Leads:
    residuals = removal.residuals
    return find_leads(residuals, scales_to_test(residuals.n_days, len(analysis.half_widths)))


def _search(
    analysis: Analysis, removal: Removal, rng: np.random.Generator, progress: Progress
) -> tuple[Leads, History, History | None, Stress | None]:
    """The leads, the history, another at a lead if the link is stronger there, and the stress."""

    def history_at(lag: int, step: int) -> History:
        n_scales = len(analysis.half_widths)
        return trace_history(removal.residuals, lag, n_scales, rng, lambda: progress(step, _STEPS))

    history, leads, told = history_at(analysis.lag, _STEPS - 2), leads_of(analysis, removal), None
    # At coarse horizons a short delay passes for a same-day link, so those are no rival to it.
    if leads.link and not analysis.lag and leads.link.reading > history.whole.overall.reading:
        delayed = history_at(leads.lead, _STEPS - 1)
        if delayed.linked and delayed.focus.link.reading > history.focus.overall.reading:
            told = delayed
    progress(_STEPS, _STEPS)
    return leads, history, told, find_stress(analysis, removal, rng)


def weigh(analysis: Analysis, seed: Seed, progress: Progress) -> Evidence:
    rng = generator(seed)
    removal = remove_all_of_z(analysis.groups, lambda done, _: progress(done, _STEPS))
    # No other option of the maps bears on the search.
    inputs = analysis.groups, analysis.lag, len(analysis.half_widths), seed
    leads, history, told, stress = reused(
        "search", inputs, lambda: _search(analysis, removal, rng, progress)
    )
    return Evidence(analysis, removal, leads, history, told or history, stress)
