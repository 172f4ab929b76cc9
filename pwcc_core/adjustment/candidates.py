"""The one family of ways in which Z can reach other series, and a score for each.

A candidate is a direction of Z, in some shape, acting some days late on some span of days or in
some state of the market. Directions are tried one at a time, and components also in groups, which
finds a dense mix.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Floats, Singles
from .least_squares import Fit
from .prewhitening import prewhiten
from .regression import (
    convolve,
    earlier,
    in_blocks,
    later,
    projection,
    squared_length,
    unit,
    whiten,
)
from .sample_size import normal_scores
from .tuning import (
    BLOCK,
    FALSE_TERMS,
    LEADING_COMPONENTS,
    MIXED_COMPONENTS,
    MOST_BLOCKS,
    STATE_HALF_LIVES,
)
from .weights import damping

LINEAR, SIZE, FALLS, RISES, SIGN = SHAPES = range(5)

_ROWS_AT_ONCE = 40  # Their sums then stay in the processor's cache.


class Candidate(NamedTuple):
    """``rows`` is one direction, to be taken in ``shape``, or a group that is shaped already.

    It is multiplied by ``state``, if it has one. ``chance`` is how many candidates would be
    expected to score as high if Z had no more effect.
    """

    rows: Floats
    shape: int
    delay: int = 0
    span: slice = slice(None)
    chance: float = np.inf
    state: Floats | None = None

    @property
    def is_group(self) -> bool:
        return len(self.rows) > 1

    @property
    def regressors(self) -> Floats:
        """Before the delay and the span."""
        rows = self.rows if self.is_group else shaped(self.rows, self.shape)
        return rows if self.state is None else rows * self.state


def shaped(direction: Floats, shape: int) -> Floats:
    """Itself, its size, its falls, its rises, or what its sign adds to a straight line."""
    if shape == SIGN:
        sign = np.tanh(4 * direction)
        return np.asarray(sign - direction * np.mean(sign * direction, axis=-1, keepdims=True))
    if shape in (FALLS, RISES):
        return np.minimum(direction, 0) if shape == FALLS else np.maximum(direction, 0)
    return np.abs(direction) if shape == SIZE else direction


def recent_states(components: Floats) -> Floats:
    """What a beta may depend on: the market's recent trend and size, and whether each is high."""
    market, days = components[:1], np.arange(4 * max(STATE_HALF_LIVES))
    moves = earlier(np.vstack([market, np.abs(market) - np.abs(market).mean()]), 1)
    recent = np.vstack([convolve(moves, 0.5 ** (days / life)) for life in STATE_HALF_LIVES])
    return np.vstack([unit(recent), np.sign(recent)])


def _groups(components: Floats) -> Iterator[Candidate]:
    """Ever more of the components together, and their products, which show the size of a mix."""
    k = len(components)
    for width in sorted({min(k, 4**power) for power in range(1, 6)}):
        yield Candidate(components[:width], LINEAR)
    for width in sorted({min(k, LEADING_COMPONENTS), min(k, MIXED_COMPONENTS)}):
        mixed, (first, second) = components[:width], np.triu_indices(width)
        products = mixed[first] * mixed[second] * damping(squared_length(mixed))
        yield Candidate(whiten(products - products.mean(axis=1, keepdims=True)), SIZE)


def _spans(sums: Singles) -> Iterator[Singles]:
    """Sums over spans of 2, 4, 8, … blocks that overlap by half, ending with the whole sample."""
    while len(sums) > 1:
        spans = sums[:-1] + sums[1:]
        yield spans
        sums = np.concatenate([spans[::2], sums[-1:]]) if len(sums) % 2 else spans[::2]


class ScoreTest:
    """Rao's score statistic with White's (1980) variance, for adding regressors to ``fit``."""

    def __init__(self, fit: Fit, delays: range, pause: Callable[[], object]):
        self._pause = pause
        (size, n_days), weights = fit.response.shape, fit.weights
        self.block = min(max(BLOCK, -(-n_days // MOST_BLOCKS)), n_days // 2)
        daily = np.vstack(
            [fit.response * weights, squared_length(fit.response) * weights**2 / size]
        )
        # Moving the response back costs less than moving every candidate on.
        moved = np.stack([later(daily, delay) for delay in delays], axis=1)
        self._variances = in_blocks(moved[-1] * (1 + 1e-4), self.block)
        moved[-1] /= np.sqrt(moved[-1].sum(axis=1, keepdims=True) + 1e-300)
        self._moved = in_blocks(moved.reshape(-1, n_days), self.block)
        self.n_spans = np.array([len(each) for each in _spans(self._variances)])

    def scores(self, rows: Floats) -> list[Singles]:
        """Each row's score as ``[span, delay, row]``, in a list from the shortest spans up."""
        firsts = range(0, len(rows), _ROWS_AT_ONCE)
        parts = [list(self._by_length(rows[first : first + _ROWS_AT_ONCE])) for first in firsts]
        return [np.dstack(length) for length in zip(*parts, strict=True)]

    def _by_length(self, rows: Floats) -> Iterator[Singles]:
        self._pause()
        blocks = in_blocks(rows, self.block).mT.copy()
        for sums, squares in zip(
            _spans(self._moved @ blocks), _spans(self._variances @ blocks**2), strict=True
        ):
            sums = sums.reshape(len(sums), -1, *squares.shape[1:])
            total, mean = sums[:, :-1], sums[:, -1]
            # The intercept has taken each candidate's mean, so that is no part of its variance.
            yield np.einsum("sidr,sidr->sdr", total, total) / (squares - mean**2 + 1e-20)


class Candidates:
    """``polynomial`` prewhitens the series to be explained. ``pause`` is called as work goes on."""

    def __init__(
        self,
        members: Floats,
        components: Floats,
        polynomial: Floats,
        delays: range,
        pause: Callable[[], object],
    ):
        self.components, self.delays = components, delays
        self._polynomial, self._pause = polynomial, pause
        self._directions: list[Floats] = []
        self.add(components[:LEADING_COMPONENTS])
        self.states = recent_states(components)
        self._groups = [
            Candidate(components[:width], LINEAR, state=state)
            for state in np.sign(self.states[2:4])  # Trend and size, at the middle half-life.
            for width in sorted({1, min(len(components), MIXED_COMPONENTS)})
        ]
        if len(components) > 1:
            volatility = np.sqrt(squared_length(members))[None]
            self.add(members)
            self.add(members - projection(members, components[:1]))
            self.add(volatility - volatility.mean())
            self._groups += _groups(components)
        self._grouped = prewhiten(np.vstack([each.regressors for each in self._groups]), polynomial)

    def add(self, directions: Floats) -> None:
        """Each is a candidate in every shape."""
        self._pause()
        self._directions.extend(unit(directions[directions.std(axis=1) > 1e-6]))

    def _peaks(self, test: ScoreTest) -> Floats:
        """Each candidate's highest score, as ``[length of span, candidate]``. Groups come last.

        The shapes are made afresh, because keeping them would take five times Z's memory.
        """
        peaks, step = [], _ROWS_AT_ONCE // len(SHAPES)
        for first in range(0, len(self._directions), step):
            some = np.array(self._directions[first : first + step])
            rows = np.hstack([shaped(some, shape) for shape in SHAPES]).reshape(-1, some.shape[1])
            scores = test.scores(prewhiten(rows, self._polynomial))
            peaks.append([each.max(axis=(0, 1)) for each in scores])
        firsts = np.cumsum([0, *(len(each.rows) for each in self._groups[:-1])])
        totals = (np.add.reduceat(each, firsts, axis=2) for each in test.scores(self._grouped))
        return np.hstack([*peaks, [each.max(axis=(0, 1)) for each in totals]])

    def best(self, fit: Fit) -> Candidate | None:
        """The candidate least likely by chance, if it passes Bonferroni's bound over them all.

        Each length of span has an equal share of the bound.
        """
        shapes = (Candidate(each[None], shape) for each in self._directions for shape in SHAPES)
        candidates, test = [*shapes, *self._groups], ScoreTest(fit, self.delays, self._pause)
        degrees = np.array([len(each.rows) for each in candidates]) * len(fit.response)
        highest = normal_scores(self._peaks(test) / degrees, degrees / 2)
        n_tests = highest.size * len(self.delays) * test.n_spans
        log_chances = special.log_ndtr(-highest.max(axis=1)) + np.log(n_tests)
        doublings = int(log_chances.argmin())
        if not log_chances[doublings] < np.log(FALSE_TERMS):
            return None
        best = candidates[int(highest[doublings].argmax())]
        own = test.scores(prewhiten(best.regressors, self._polynomial))[doublings].sum(axis=2)
        place, column = divmod(int(own.argmax()), len(self.delays))
        delay, half = self.delays[column], test.block << doublings
        stop = min((place + 2) * half + delay, len(fit.weights))
        span = slice(place and place * half + delay, stop)
        return best._replace(delay=delay, span=span, chance=float(np.exp(log_chances[doublings])))
