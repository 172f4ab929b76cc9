"""The link's history at one lag: is it there, did it change, and how strong was it when?"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...adjustment import tuning
from ...adjustment.residuals import Residuals
from ...estimation.results import LEVEL
from ..significance.change import find_change
from ..significance.presence import Sighting, find_link
from ..significance.scan import SignFlips, with_share
from ..strength import Link, fisher_z, gap_p_value, link_of, scales_that_fit
from .regimes import Cut, Partition


@dataclass(frozen=True, eq=False)
class Stretch:
    """The link on ``days``: ``links[0]`` over all horizons, and then one a scale.

    ``gradual`` says that the change which began it has no sharp date. A slow link has too few
    swings to date its own ends, so ``clearest`` may hold the part of the days that shows it best.
    """

    days: slice
    links: list[Link]
    gradual: bool = False
    clearest: slice | None = None

    @property
    def overall(self) -> Link:
        return self.links[0]

    @cached_property
    def _strongest(self) -> int:
        return max(range(1, len(self.links)), key=lambda each: self.links[each].lower, default=0)

    @cached_property
    def scale(self) -> int:
        """The horizon at which the link is much stronger, if it lacks others; otherwise 0."""
        best, overall = self.links[self._strongest], self.overall
        clear = best.p_value * (len(self.links) - 1) <= tuning.CLEAR
        stronger = best.reading >= tuning.MUCH_STRONGER * overall.reading
        lacking = any(self.links[each].p_value > tuning.CLEAR for each in self.weaker_scales)
        apart = overall.p_value > LEVEL or (lacking and best.lower > overall.upper)
        return self._strongest if clear and stronger and apart else 0

    @property
    def link(self) -> Link:
        """The one to speak of."""
        return self.links[self.scale]

    @property
    def linked(self) -> bool:
        return self.link.p_value <= LEVEL

    @property
    def more_than_faint(self) -> bool:
        return self.linked and round(self.link.reading, 2) >= tuning.FAINT

    def move_from(self, before: "Stretch") -> str:
        """One of "ended", "reversed", "shifted", "reshaped", "rose" and "fell".

        It has shifted if its horizon is another, and is reshaped if only its make-up is.
        """
        if before.linked != self.linked:
            return "rose" if self.linked else "ended"
        if self.linked and before.link.sign * self.link.sign < 0:
            return "reversed"
        if self.linked and before.scale != self.scale:
            return "shifted"
        if gap_p_value(before.link, self.link) > tuning.ALIKE:
            return "reshaped"
        return "rose" if self.link.reading > before.link.reading else "fell"

    @cached_property
    def weaker_scales(self) -> list[int]:
        best, level = self.links[self._strongest], LEVEL / max(len(self.links) - 2, 1)
        return [
            scale
            for scale, link in enumerate(self.links[1:], start=1)
            if gap_p_value(link, best) <= level and link.reading < tuning.MUCH_WEAKER * best.reading
        ]

    @property
    def clear_scales(self) -> list[int]:
        passed = (scale for scale, link in enumerate(self.links) if scale and link.p_value <= LEVEL)
        return sorted({*passed} - {*self.weaker_scales})

    @property
    def scale_to_show(self) -> int:
        """The finest clear horizon, unless the link is clearly stronger at another."""
        uneven = self._strongest if self.weaker_scales else 0
        return self.scale or uneven or min(self.clear_scales, default=1)


@dataclass(frozen=True, eq=False)
class History:
    """``regimes`` cover the sample, and are just ``whole`` unless the link changed.

    ``spell`` is set if the link is found only on some days, yet cannot be shown to have changed.
    """

    lag: int
    residuals: Residuals
    p_value: float
    change_p_value: float
    whole: Stretch
    regimes: list[Stretch]
    spell: Stretch | None

    @property
    def linked(self) -> bool:
        return self.p_value <= LEVEL

    @property
    def changed(self) -> Stretch | None:
        """The regime after the first that is least like the one before it."""

        def contrast(pair: tuple[Stretch, Stretch]) -> float:
            before, after = (fisher_z(np.array(s.link.reading)) * (s.link.sign or 1) for s in pair)
            return float((after - before) ** 2 / sum(1 / s.link.effective_size for s in pair))

        if len(self.regimes) <= 3:  # A step, or a spell that begins with the second.
            return self.regimes[1] if self.regimes[1:] else None
        return max(pairwise(self.regimes), key=contrast)[1]

    @property
    def reverses(self) -> bool:
        return {each.link.sign for each in self.regimes if each.linked} >= {1, -1}

    @property
    def ended(self) -> bool:
        """It was once more than faint, and is not now."""
        strong = [each.more_than_faint for each in self.regimes]
        return any(strong) and not strong[-1]

    @cached_property
    def focus(self) -> Stretch:
        """What the headline describes: the present, or the surest past if the link has ended."""
        if self.ended:
            return max(self.regimes, key=lambda each: (each.more_than_faint, each.link.lower))
        present, whole = self.regimes[-1], self.whole
        differs = abs(present.link.reading - whole.link.reading) >= tuning.NOTICEABLE
        differs |= (present.scale, present.link.sign) != (whole.scale, whole.link.sign)
        return self.spell or (present if present.linked and differs else whole)

    @property
    def last_move(self) -> str:
        """How the present regime began, if the headline speaks of it."""
        present = len(self.regimes) > 1 and self.focus is self.regimes[-1]
        return self.regimes[-1].move_from(self.regimes[-2]) if present else ""

    @property
    def sign(self) -> int:
        return self.focus.link.sign if self.linked and not self.reverses else 0


def scales_to_test(n_days: int, n_scales: int) -> int:
    return max(1, scales_that_fit(n_days, tuning.SWINGS_IN_SAMPLE, n_scales))


def _stretch(residuals: Residuals, days: slice, n_scales: int, gradual: bool = False) -> Stretch:
    part = residuals[days]
    scales = range(scales_that_fit(part.n_days, tuning.SWINGS_IN_REGIME, n_scales) + 1)
    return Stretch(days, [link_of(part, scale) for scale in scales], gradual)


def _changes(
    residuals: Residuals, sightings: list[Sighting], n_scales: int, flips: SignFlips
) -> tuple[float, list[Stretch]]:
    """The p-value of a change, and the regimes if there was one."""
    by_scores = find_change(residuals, sightings[0].scale, flips)
    partition, share = Partition(residuals, sightings, n_scales), tuning.PARTITION
    p_value = min(with_share(by_scores.p_value, 1 - share), with_share(partition.p_value, share))
    # A link that changed was there at some time, so the two answers cannot disagree.
    if (p_value := max(p_value, sightings[0].p_value)) > LEVEL:
        return p_value, []
    n_days, days = residuals.n_days, by_scores.days
    cuts = partition.cuts or partition.dated(sorted({days.start, days.stop} - {0, n_days}))
    regimes = []
    for first, following in pairwise([Cut(0, False), *cuts, Cut(n_days, False)]):
        regime = _stretch(residuals, slice(first.day, following.day), n_scales, first.gradual)
        if regime.scale:
            core = partition.clearest(regime.days)
            if core.stop - core.start <= tuning.CLEAREST_SHARE * (following.day - first.day):
                regime = replace(regime, clearest=core)
        regimes.append(regime)
    return p_value, regimes


def trace_history(
    own_dates: Residuals,
    lag: int,
    n_scales: int,
    rng: np.random.Generator,
    pause: Callable[[], object],
) -> History:
    residuals = own_dates.at_lag(lag)
    n_days, flips = residuals.n_days, SignFlips(residuals.n_days, rng, pause)
    n_scales = scales_to_test(n_days, n_scales)
    whole = Stretch(slice(0, n_days), [link_of(residuals, each) for each in range(n_scales + 1)])
    # A link can be slower than the maps' last row, so the search takes every horizon that fits.
    sightings = find_link(residuals, scales_to_test(n_days, n_days), flips)
    change_p_value, regimes = _changes(residuals, sightings, n_scales, flips)
    passed, spell = [each.days for each in sightings if each.p_value <= LEVEL], None
    if not regimes and passed and all(passed):
        spell = _stretch(residuals, passed[0] or whole.days, n_scales)
    p_value = sightings[0].p_value
    return History(lag, residuals, p_value, change_p_value, whole, regimes or [whole], spell)
