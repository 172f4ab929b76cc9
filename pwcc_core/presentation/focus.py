"""What the finding should speak of: which days, which horizons, and which way."""

from typing import NamedTuple

from ..estimation.results import LEVEL, Analysis
from ..inference.evidence import Evidence, Stretch
from ..inference.strength import Link, gap_p_value
from .speech import grade

# The headline turns to some dates, or to one horizon, if the link is this much stronger there.
_MUCH_STRONGER = 2


class Focus(NamedTuple):
    """The link that the headline describes, and where it is if that is not everywhere."""

    link: Link
    scale: int = 0
    days: slice | None = None


def _stronger_side(stretch: Stretch, n_days: int) -> Focus | None:
    """None if that is the two ends of the sample, which have no short name."""
    if stretch.stronger_inside:
        return Focus(stretch.inside, stretch.scale, stretch.days)
    if stretch.days.stop == n_days:
        return Focus(stretch.outside, stretch.scale, slice(0, stretch.days.start))
    return None


def reverses(evidence: Evidence) -> bool:
    change = evidence.change
    sides = [change.inside, change.outside] if change else []
    return {side.sign for side in sides if side.p_value <= LEVEL} == {1, -1}


def _at_its_best(overall: Focus, horizons: list[Link]) -> Focus:
    """One horizon, if the link is much stronger there or is clear there alone."""
    scale, link = max(enumerate(horizons, start=1), key=lambda each: each[1].lower)
    return overall._replace(link=link, scale=scale) if _outdoes(link, overall.link) else overall


def _outdoes(link: Link, overall: Link) -> bool:
    if overall.p_value > LEVEL:
        return link.lower > overall.lower
    return link.lower > overall.upper and link.reading >= _MUCH_STRONGER * overall.reading


def focus_of(evidence: Evidence) -> Focus:
    whole = Focus(evidence.link)
    if not evidence.linked:
        return whole
    if stretch := evidence.change or evidence.spell:
        side = _stronger_side(stretch, evidence.challenged.final.n_days)
        weaker = min(stretch.inside.reading, stretch.outside.reading)
        absent = grade(weaker) == "faint" or reverses(evidence)
        if side and absent and _outdoes(side.link, whole.link):
            return _at_its_best(side, evidence.horizons_in_stretch)
    return _at_its_best(whole, evidence.horizons)


def sign_of(evidence: Evidence) -> int:
    return focus_of(evidence).link.sign if evidence.linked and not reverses(evidence) else 0


def linked_scales(evidence: Evidence) -> tuple[list[int], list[int]]:
    """The horizons at which the link is clear, and those at which it is clearly weaker."""
    horizons = evidence.horizons_in_stretch if focus_of(evidence).days else evidence.horizons
    links = dict(enumerate(horizons, start=1))
    best = max(links.values(), key=lambda link: link.lower)
    weaker = [
        scale
        for scale, link in links.items()
        if gap_p_value(link, best) <= LEVEL and link.reading < 0.6 * best.reading
    ]
    return [s for s, link in links.items() if link.p_value <= LEVEL and s not in weaker], weaker


def reversed_by_z(evidence: Evidence) -> bool:
    before = evidence.unadjusted
    return before.p_value <= LEVEL and before.sign * sign_of(evidence) < 0


def lead_comes_first(analysis: Analysis, evidence: Evidence) -> bool:
    """At coarse horizons a short delay passes for a same-day link, so those are no rival."""
    focus, delayed = focus_of(evidence), evidence.leads.link
    rival = evidence.link
    if focus.days and (stretch := evidence.change or evidence.spell):
        rival = stretch.inside if stretch.stronger_inside else stretch.outside
    return delayed is not None and not analysis.lag and delayed.reading > rival.reading


def named_scale(evidence: Evidence) -> int:
    """The horizon to look at first: the finest, unless the link is clearly stronger at another."""
    if not evidence.linked:
        return 1
    clear, weaker = linked_scales(evidence)
    links = evidence.horizons_in_stretch if focus_of(evidence).days else evidence.horizons
    strongest = max(clear, key=lambda scale: links[scale - 1].lower, default=1)
    return focus_of(evidence).scale or (strongest if weaker else min(clear, default=1))
