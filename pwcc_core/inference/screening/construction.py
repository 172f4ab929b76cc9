"""The pairs of a list whose link may be arithmetic, since a fund is the sum of its parts."""

from collections.abc import Collection

import numpy as np

from ...arrays import Flags
from ...holdings import holds, is_fund
from .pairs import Screening


def by_construction(screening: Screening, removed: Collection[str]) -> Flags:
    """One side holds the other, a ``removed`` fund holds both, or adjusting turns a clear sign."""
    pairs, sides = screening.pairs, list(screening.members.values())
    x, y = pairs["x"], pairs["y"]
    marked: Flags = pairs["marginal_linked"] & (pairs["sign"] * pairs["marginal_sign"] < 0)
    for fund in filter(is_fund, {*removed, *(name for names in sides for name in names)}):
        held = np.array([any(holds(fund, name) for name in names) for names in sides])
        own = np.array([fund in names for names in sides])
        if held.any():
            marked |= (own[x] & held[y]) | (held[x] & own[y])
            marked |= held[x] & held[y] & (fund in removed)
    return marked
