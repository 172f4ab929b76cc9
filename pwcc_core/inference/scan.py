"""Search many stretches of days at once, with a p-value that allows for the search.

Each day has a score whose sign is a coin toss if there is nothing to find. Tossing those coins
again gives the law of every stretch's sum, and of the most extreme among them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..arrays import Floats
from ..estimation.canonical import leading_singular_triple
from .regressors import in_blocks

RESAMPLES = 499

Singles = NDArray[np.float32]

_CELLS, _SHORTEST_CELL = 64, 8
_ENTRIES_AT_ONCE = 64


class Grid:
    """The days in about 64 cells, of which every stretch is made, and the coins to toss."""

    def __init__(self, n_days: int, rng: np.random.Generator, cell: int | None = None):
        self.n_days, self.cell = n_days, cell or max(_SHORTEST_CELL, -(-n_days // _CELLS))
        self.n_cells = -(-n_days // self.cell)
        coins = rng.integers(2, size=(self.n_cells, RESAMPLES, self.cell), dtype=bool)
        self._signs = coins.astype(np.float32) * 2 - 1

    def stretches(self, shortest: int) -> NDArray[np.int64]:
        """Overlapping (first, past the last) cells, from ``shortest`` days to half the sample."""
        found, size = [], max(1.0, shortest / self.cell)
        while (length := round(size)) <= 0.6 * self.n_cells:
            count = (self.n_cells - length) // max(1, length // 4) + 1
            firsts = np.linspace(0, self.n_cells - length, count).round()
            found += [(first, first + length) for first in firsts]
            size = max(1.5 * size, size + 1)
        return np.array(found, dtype=np.int64).reshape(-1, 2)

    def indicators(self, stretches: NDArray[np.int64]) -> Floats:
        cells = np.arange(self.n_cells)
        return np.asarray((cells >= stretches[:, :1]) & (cells < stretches[:, 1:]), dtype=float)

    def days(self, stretch: NDArray[np.int64]) -> slice:
        return slice(int(stretch[0]) * self.cell, min(int(stretch[1]) * self.cell, self.n_days))

    def sums(self, scores: Floats, inflation: Floats | float = 1.0, hold: int = 1) -> Singles:
        """Each cell's sum of ``[entry, day]`` as ``[cell, draw, entry]``. Draw 0 is the sample.

        The tossed scores are multiplied by ``inflation``, and one toss serves ``hold`` cells whole
        if that is more than 1.
        """
        sums = np.empty((self.n_cells, RESAMPLES + 1, len(scores)), np.float32)
        sums[:, 0] = in_blocks(scores, self.cell).sum(axis=2)
        tossed = in_blocks(scores * inflation, self.cell).transpose(0, 2, 1).astype(np.float32)
        if hold > 1:
            signs = self._signs[np.arange(self.n_cells) // hold, :, :1]
            sums[:, 1:] = signs * tossed.sum(axis=1, keepdims=True)
        else:
            np.matmul(self._signs, tossed, out=sums[:, 1:])
        return sums


def squared_sums(sums: Singles, contrasts: Floats) -> Floats:
    """The squared length of each contrast of the cells' sums, ``[contrast, draw]``."""
    sizes, weights = np.zeros((len(contrasts), sums.shape[1])), contrasts.astype(np.float32)
    for first in range(0, sums.shape[2], _ENTRIES_AT_ONCE):
        part = sums[:, :, first : first + _ENTRIES_AT_ONCE]
        totals = (weights @ part.reshape(len(part), -1)).reshape(len(weights), *part.shape[1:])
        sizes += np.einsum("wrm,wrm->wr", totals, totals)
    return sizes


def largest_roots(totals: list[Singles], p: int) -> Floats:
    """The squared largest singular value of each ``[draw, entry]``, as ``[total, draw]``."""
    matrices = np.ascontiguousarray(np.vstack(totals).T, float)
    roots = leading_singular_triple(matrices.reshape(p, -1, matrices.shape[1]))[0]
    return roots.reshape(len(totals), -1)


class Search(NamedTuple):
    """``sizes`` is ``[test, draw]``. Its tests divide ``share`` of the false alarms evenly."""

    sizes: Floats
    share: float


def normal_scores(ratio: Floats, shape: Floats | float) -> Floats:
    """Gamma variates over their mean as normal ones, by Wilson and Hilferty's cube root."""
    return np.asarray((np.cbrt(ratio) - (1 - 1 / (9 * shape))) * (3 * np.sqrt(shape)))


def _rarest(sizes: Floats) -> tuple[Floats, int, float]:
    """Each draw's highest normal score; and the sample's most extreme test, with its own p-value.

    The scores come from a gamma law fitted to each test's tosses.
    """
    mean = np.maximum(sizes[:, 1:].mean(axis=1, keepdims=True), 1e-30)
    ratios = sizes / mean
    variance = np.vecdot(ratios[:, 1:], ratios[:, 1:]) / RESAMPLES - 1
    shape = 1 / np.maximum(variance, 1e-4)
    scores = normal_scores(ratios, shape[:, None])
    test = int(scores[:, 0].argmax())
    return scores.max(axis=0), test, special.gammaincc(shape[test], shape[test] * ratios[test, 0])


class Found(NamedTuple):
    """``adjusted`` has each search's family-wise p-value, and ``tests`` its most extreme test."""

    p_value: float
    best: int
    adjusted: Floats
    tests: list[int]


def search(searches: list[Search]) -> Found:
    """Each search is judged against its own tosses, and then the best of them against all."""
    smallest, bounds, tests = [], [], []
    total = sum(each.share for each in searches)
    for sizes, share in searches:
        highest, test, p_value = _rarest(sizes)
        smallest.append(special.log_ndtr(-highest))
        tests.append(test)
        bounds.append(p_value * len(sizes) * total / share)
    # Overlapping tests count for fewer than their number. The tosses say how many.
    logs = smallest - np.quantile(np.array(smallest)[:, 1:], 0.1, axis=1, keepdims=True)
    logs -= np.log([[each.share] for each in searches])
    observed, lowest = logs[:, 0], np.sort(logs.min(axis=0)[1:])
    beaten = np.searchsorted(lowest, observed, side="right")
    # Past every toss, Bonferroni's bound says how far past.
    adjusted = np.minimum((1 + beaten) / (RESAMPLES + 1), np.where(beaten, 1, bounds))
    best = int(np.lexsort((observed, adjusted))[0])
    return Found(float(adjusted[best]), best, adjusted, tests)
