"""What to know before quoting a link."""

from itertools import product

import numpy as np

from ...adjustment.prewhitening import innovations
from ...adjustment.regression import later
from ...adjustment.removal import Removal
from ...adjustment.tuning import CLEAR, FAINT, LEADING_COMPONENTS
from ...adjustment.weights import damping, distance
from ...estimation.results import Analysis
from ...holdings import holds
from ..strength import canonical_link

PARTIAL, REVERSED, HOLDS, NEXT_DAY = "partial", "reversed", "holds", "next day"


def holding(analysis: Analysis) -> tuple[str, ...]:
    """A fund and what it holds, if one in Z holds both sides or one side holds the other."""
    pairs = list(product(analysis.x.columns, analysis.y.columns))
    for (x, y), fund in product(pairs, () if analysis.z is None else analysis.z.columns):
        if holds(fund, x) and holds(fund, y):
            return fund, x, y
    either_way = (each for pair in pairs for each in (pair, pair[::-1]))
    return next((pair for pair in either_way if holds(*pair)), ())


def both_foretell_z(removal: Removal) -> bool:
    """Do X's and Y's residuals each have more than a faint link with Z's next day?

    That day is never removed: where Z follows X and Y, doing so would invent a link between them.
    """
    leading = removal.adjustment.components[:LEADING_COMPONENTS]
    if not len(leading):
        return False
    news = later(innovations(leading, damping(distance(leading))), 1)
    links = (
        canonical_link(np.vstack([group, news]), len(group), 1.0)
        for group in removal.residuals.innovations
    )
    return all(link.p_value <= CLEAR and link.reading >= FAINT / 2 for link in links)
