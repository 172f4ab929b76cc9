"""Recognise one instrument's bars by their values, whatever the headings and their language."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from ....arrays import Floats
from ..cells.vocabulary import WORDS, Role, fold
from .meanings import Meaning, is_symbol

_MOST_COLUMNS = 30


def find_bars(meanings: list[Meaning]) -> list[Meaning]:
    """Four adjacent columns like bars, lowest first. The middle two must keep changing places."""
    if len(meanings) > _MOST_COLUMNS or len({id(m.column.positions) for m in meanings}) > 1:
        return []
    for first in range(len(meanings) - 3):
        four = meanings[first : first + 4]
        bars = np.column_stack([meaning.column.values for meaning in four])
        bars = bars[(bars > 0).all(axis=1)]
        if len(bars) >= 15:
            order = np.argsort(bars.mean(axis=0))
            low, one, other, high = bars[:, order].T
            inside = (low <= np.minimum(one, other)) & (np.maximum(one, other) <= high)
            if inside.mean() > 0.98 and (np.diff(np.sign(one - other)) != 0).mean() > 0.3:
                return [four[at] for at in order]
    return []


def has_bars(meanings: list[Meaning]) -> bool:
    return any(fold(m.field) in WORDS["high"] for m in meanings) or bool(_ordered_bars(meanings))


def with_bar_roles(meanings: list[Meaning], notes: list[str]) -> list[Meaning]:
    """Of bars only the close is a series. Where it is in doubt, nothing changes."""
    if not has_bars(meanings) or len({id(m.column.positions) for m in meanings}) > 1:
        return meanings
    bars = _ordered_bars(meanings)
    others = [m for m in meanings if m.role is Role.UNKNOWN and m not in bars]
    close = min(meanings, key=lambda meaning: meaning.role)
    roles = {m: Role.OTHER for m in bars if m.role is Role.UNKNOWN}
    if bars and close.role > Role.CLOSE and bars[2].role > Role.LEVEL:
        close = bars[2]
        moves = np.diff(close.column.in_order)
        if any(_correlated(np.diff(other.column.in_order), moves) for other in others):
            return meanings  # The other may be the adjusted close.
        notes.append(f"The columns move like one asset's bars, closing at {close.column.label}.")
        roles[close] = Role.CLOSE
    end = max(meaning.column.index for meaning in [*bars, close])
    for other in others:
        follows = other.column.index == end + 1
        if _is_volume(other, follows) or _is_derived(other, close, bars):
            roles[other] = Role.OTHER
            end += follows
    return [replace(m, role=roles.get(m, m.role)) for m in meanings]


def _ordered_bars(meanings: list[Meaning]) -> list[Meaning]:
    """The low, open, close and high. The open is the one that stays near the last bar's close."""
    bars = find_bars(meanings)
    for opening, close in permutations(bars[1:3], 2):
        if _gap(opening, close) < 0.7 * _gap(close, opening):
            return [bars[0], opening, close, bars[3]]
    return []


def _gap(later: Meaning, earlier: Meaning) -> float:
    return float(np.nanmedian(np.abs(later.column.in_order[1:] - earlier.column.in_order[:-1])))


def _is_volume(meaning: Meaning, follows: bool) -> bool:
    """Whether it leaps about, and either is a count or ``follows`` the bars' columns."""
    column = meaning.column
    given = column.in_order[np.isfinite(column.in_order)]
    if len(given) < 2 or given.min() < 0:
        return False
    counts = ((given % 1 == 0) | (given > 1e4)).all()
    # A variance is smaller, and an index such as EPU has a symbol.
    amounts = follows and np.median(given) > 1 and not is_symbol(column.heading)
    leaps = np.abs(np.diff(given)).mean() > min(0.1 * given.mean(), 0.7 * given.std())
    return bool(leaps and (counts or amounts))


def _is_derived(meaning: Meaning, close: Meaning, bars: list[Meaning]) -> bool:
    """Whether a column is the bars' own change or range, by its values or its heading."""
    closes = close.column.in_order
    measures = [np.diff(closes), np.diff(closes) / closes[:-1]]
    if bars:
        measures.append((bars[3].column.in_order - bars[0].column.in_order)[1:])
    matched = any(_correlated(meaning.column.in_order[1:], measure) for measure in measures)
    return matched or fold(meaning.column.heading) in WORDS["bar"]


def _correlated(first: Floats, second: Floats) -> bool:
    both = np.isfinite(first + second)
    return bool(both.sum() > 10 and np.corrcoef(first[both], second[both])[0, 1] > 0.95)
