"""Guess what a series is, from how its values move and what its headings say."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....arrays import Floats
from ...series import Kind
from ..cells.vocabulary import WORDS, Role, fold, mentions
from .meanings import Meaning


class Guess(NamedTuple):
    """``remark`` is a note with a place for the names of the series.

    ``doubt`` says what the values leave open, if that is worth a question.
    """

    kind: Kind
    remark: str = ""
    doubt: str = ""


_LEVELS = "Taken as levels, whose changes are used, "
_VALUES = "Taken as values and used as they are, "
_PRICES = Guess("prices")
_LOW_PRICES = Guess(
    "prices", "Taken as prices: {}. Set the kind to levels for any that is a yield."
)
_GROSS = Guess("prices", "Taken as prices, but near 1: {}. From gross returns, subtract 1 first.")
_NAMED_YIELD = Guess("levels", _LEVELS + "since they are labelled as yields are: {}.")
_LIKE_YIELD = Guess("levels", _LEVELS + "since they move like the yields beside them: {}.")
_WANDERING = Guess("levels", _LEVELS + "since they wander to zero or below: {}.")
_REVERTING = Guess("values", _VALUES + "since they move like neither prices nor returns: {}.")
_VARIANCES = Guess(
    "prices", "Taken in logarithms, as prices are, since they leap as variances do: {}."
)
_DIVIDED = Guess(
    "prices",
    "Taken as prices, though some have no memory: {}. Set the kind to values for those.",
    "are alike in size, but some wander as prices do and some have no memory",
)
_UNCLEAR = Guess(
    "values",
    _VALUES + "since their size fits no one kind of return: {}.",
    "swing around zero like returns, but their size does not show whether 1 means 1% or 100%",
)
_SIMPLE = Guess("simple_returns", "Taken as simple returns (0.01 is 1%), not log returns: {}.")
_LOG = Guess("log_returns", "Taken as log returns, as the file's wording says: {}.")
_PERCENT = Guess("percent_returns", "Taken as simple returns in percent: {}.")
_LOG_PERCENT = _PERCENT._replace(remark=_PERCENT.remark + " If they are logs, divide them by 100.")

# The mean size of a day's return. Few assets move 5% a day, or under 0.1%; between, either may be.
_LARGEST_FRACTION, _SMALLEST_PERCENT, _LARGEST_PERCENT = 0.05, 0.1, 20.0
_SMALLEST_YIELD, _LARGEST_YIELD = 0.002, 25.0
# Bounds on Dickey and Fuller's statistic n(1 - rho). The strict one is its 5% critical value.
_STRICT, _LENIENT = 14, 7
_SIBLINGS_APART = 3  # The largest ratio between the paces of neighbouring siblings.
_LOG_WORDS = re.compile(
    r"(?i)(?<![a-z])(log|ln)[ _.-]?(ret|rend|diff)|logarithmic|continuously comp"
)


class _Series:
    """What the guesses measure of a series.

    ``level`` is its median size, ``size`` its mean size, and ``step`` its median move other than 0.
    ``reversion`` estimates 1 less its first autocorrelation: 0 in a random walk, and 1 in noise.
    """

    def __init__(self, name: str, values: Floats, meaning: Meaning):
        column, moves, variance = meaning.column, np.abs(np.diff(values)), values.var()
        self.name, self.values, self.role = name, values, meaning.role
        self.words = " ".join([meaning.ticker, *column.above])
        self.percent_signs = bool(column.numbers.percent[column.positions].any())
        self.level = float(np.median(np.abs(values)))
        self.size = float(np.abs(values).mean())
        self.step = float(np.median(moves[moves > 0])) if moves.any() else 0.0
        self.reversion = float(np.mean(moves**2) / variance / 2) if variance > 0 else 0.0

    @property
    def labelled_yield(self) -> bool:
        return mentions(self.words, "yield", "maturity") and not mentions(self.words, "priced")

    def reverts(self, bound: int = _STRICT) -> bool:
        """Whether a unit root is rejected. Slow reversion, like a long spread's, does not count."""
        return self.reversion > max(0.03, bound / len(self.values))

    @cached_property
    def leaps(self) -> bool:
        """Whether it needs a logarithm, as a variance does. A low yield keeps to a few ticks."""
        values = self.values
        if self.step <= self.level / 20 or len(values) <= 20 or values.min() < 0:
            return False
        smooth = (values == 0).mean() <= 0.01 and len(np.unique(values)) >= len(values) / 2
        skewed = self.size > 1.02 * self.level and self.reverts()
        return bool(smooth and (skewed or self.level < _SMALLEST_YIELD) and not self.percent_signs)

    @cached_property
    def priced(self) -> bool:
        """Whether it stays above zero but for bad values. A yield gets there by its usual steps."""
        values, above = self.values, self.values > 0
        blips = (~above).sum() <= 3 and np.median(values) > _LARGEST_YIELD
        if above.all() or blips or self.leaps:
            return True
        if not above.any() or (values < 0).sum() > max(2, len(values) / 20):
            return False
        brinks = np.maximum(values[1:], values[:-1])[above[1:] != above[:-1]]
        return bool(np.median(brinks) > 5 * self.step)

    @property
    def pace(self) -> float:
        """The usual move, as a share of the level where that stays above zero."""
        return self.step / self.level if self.priced and self.level else self.step


def guess_kinds(
    frame: pd.DataFrame, meanings: dict[str, Meaning], context: str
) -> dict[str, Guess]:
    """Set the returns apart by their swings, then judge the other series in groups of siblings."""
    every = [_Series(n, frame[n].dropna().to_numpy(dtype=float), m) for n, m in meanings.items()]
    dated = isinstance(frame.index, pd.DatetimeIndex)
    swinging = [each for each in every if _swings(each.values) and not _is_persistent(each)]
    size = float(np.median([each.size for each in swinging])) if swinging else 0.0
    returns = swinging + [e for e in every if e not in swinging and _is_quiet_return(e, size)]
    rest = [each for each in every if each not in returns]
    plain = [not each.priced and each.reverts() for each in (rest if dated else every)]
    guesses: dict[_Series, Guess] = {}
    for siblings in _siblings(rest):
        guesses |= _judge(siblings, plain, context, dated)
    _follow_neighbours(guesses)

    wording = " ".join([context, *(each.words for each in returns)])
    called_returns = mentions(wording, "return") or any(each.percent_signs for each in returns)
    reverting = sum(guess is _REVERTING for guess in guesses.values())
    among_values = not dated or mentions(wording, "anomaly") or 3 * reverting >= len(returns)
    if among_values and not called_returns:
        guesses |= dict.fromkeys(returns, _REVERTING)
    elif returns:
        spread = _trading_days_a_row(frame) ** 0.5 if dated else 1.0
        sizes = {each: each.size / spread for each in swinging or returns}
        guesses |= _returns(returns, sizes, wording)
    return {each.name: guesses[each] for each in every}


def _trading_days_a_row(frame: pd.DataFrame) -> float:
    gaps = np.diff(frame.index.to_numpy()) / np.timedelta64(1, "D")
    return max(1.0, float(np.median(gaps)) * 5 / 7) if len(gaps) else 1.0


def _swings(values: Floats) -> bool:
    """Returns change sign and move by about their own size; a price, even below zero, does not."""
    moving = values[values != 0]
    if len(moving) < 2 or not 0.1 <= (moving < 0).mean() < 1:
        return False
    return bool(np.median(np.abs(np.diff(moving))) > 0.5 * np.median(np.abs(moving)))


def _is_persistent(series: _Series) -> bool:
    """Whether it has more autocorrelation than chance or stale prices would give a return."""
    limit = min(0.5, 1 - 4 / len(series.values) ** 0.5)
    return series.reversion < limit and series.role is not Role.RETURN


def _is_quiet_return(series: _Series, size: float) -> bool:
    """Whether it is a return that keeps its sign, as a risk-free rate does. RF is also a bank."""
    if series.role is Role.RETURN:
        return series.level < 0.5 or (series.level < 5 and series.percent_signs)
    if fold(series.name) in WORDS["risk_free"]:
        return series.level < (1.5 if size else 0.5)
    keeps_sign = (series.values < 0).mean() < 0.1 and not series.labelled_yield
    return keeps_sign and series.level < size / 4 and size < _LARGEST_PERCENT and not series.leaps


def _siblings(every: list[_Series]) -> list[list[_Series]]:
    """Series of one sort: they all stay above zero or none does, and they move at a like pace."""
    groups: list[list[_Series]] = []
    for each in sorted(every, key=lambda each: (each.priced, each.pace)):
        last = groups[-1][-1] if groups else None
        if not last or last.priced != each.priced or each.pace > _SIBLINGS_APART * last.pace:
            groups.append([])
        groups[-1].append(each)
    return groups


def _judge(
    siblings: list[_Series], plain: list[bool], context: str, dated: bool
) -> dict[_Series, Guess]:
    """One verdict for all, since changes of one series do not match the levels of the next.

    ``plain`` tells which series of the file are plainly values. Unless most are, siblings that
    disagree are differenced, which does little harm to any with a memory.
    """
    priced = siblings[0].priced
    most_leap = 2 * sum(each.leaps for each in siblings) > len(siblings)
    variances = {each for each in siblings if each.leaps or (most_leap and each.reverts(_LENIENT))}
    votes = [each.reverts(_LENIENT if any(plain) and not priced else _STRICT) for each in siblings]
    revert = all(votes) or (any(votes) and 2 * sum(plain) > len(plain))
    if priced and (dated or variances):
        revert = False
    elif priced and not revert and any(e.reversion > 0.5 and e.reverts() for e in siblings):
        return dict.fromkeys(siblings, _DIVIDED)
    guesses = {e: _VARIANCES if e in variances else _level(e, revert, context) for e in siblings}
    # A spread in basis points is too large for a yield, unless most of its like are yields.
    if 2 * sum(guess is _NAMED_YIELD for guess in guesses.values()) > len(siblings):
        guesses |= {e: _NAMED_YIELD for e in siblings if e.labelled_yield and e not in variances}
    return guesses


def _level(series: _Series, reverts: bool, context: str) -> Guess:
    """The guess for one series that is not a return, given its siblings' verdict on reversion."""
    title = f"{context} {series.name}"  # In a title, "5y" is the sample's length and no maturity.
    named = series.labelled_yield or (mentions(title, "yield") and not mentions(title, "priced"))
    if series.percent_signs or (named and (series.level < _LARGEST_YIELD or not series.priced)):
        return _NAMED_YIELD
    if reverts:
        return _REVERTING
    if not series.priced:
        return _REVERTING if mentions(f"{context} {series.words}", "anomaly") else _WANDERING
    if len(series.values) <= 20 or series.level >= 10 or series.role <= Role.CLOSE:
        return _PRICES
    return _GROSS if abs(series.level - 1) < 0.02 and _swings(series.values - 1) else _LOW_PRICES


def _follow_neighbours(guesses: dict[_Series, Guess]) -> None:
    """A low series that happens to stay above zero is like its neighbours with the same steps."""
    for like in (_LIKE_YIELD, _REVERTING):
        steps = [each.step for each, guess in guesses.items() if guess.kind == like.kind]
        step = float(np.median(steps or [np.inf]))
        for each, guess in guesses.items():
            fits = like is _LIKE_YIELD or each.reverts(_LENIENT)
            if guess is _LOW_PRICES and fits and step / 2 <= each.step <= step * 2:
                guesses[each] = like


def _returns(
    returns: list[_Series], sizes: dict[_Series, float], wording: str
) -> dict[_Series, Guess]:
    """Tell fractions from percentages by ``sizes``, each series' mean absolute return a day."""
    logs = bool(_LOG_WORDS.search(wording))
    fraction, percent = (_LOG, _LOG_PERCENT) if logs else (_SIMPLE, _PERCENT)
    small = {each for each in sizes if sizes[each] < _LARGEST_FRACTION}
    signed = {e for e in returns if e.percent_signs or re.search(r"(?i)%|percent(?!ile)", e.words)}
    if any(each.percent_signs for each in returns):
        return {each: fraction if each in small - signed else percent for each in returns}
    size = float(np.median(list(sizes.values())))
    # A simple return cannot lose more than everything.
    lowest = 0.0 if logs else min(each.values.min() for each in returns)
    none_large = max(sizes.values()) <= 3 * _SMALLEST_PERCENT
    if none_large and size < _LARGEST_FRACTION and lowest >= -1:
        guess = fraction
    elif size >= _LARGEST_PERCENT or lowest < -100:
        guess = _REVERTING
    elif signed or (size > _SMALLEST_PERCENT and not small):
        guess = percent
    else:
        guess = (
            _REVERTING if mentions(wording, "change") or (none_large and lowest < -1) else _UNCLEAR
        )
    return dict.fromkeys(returns, guess)
