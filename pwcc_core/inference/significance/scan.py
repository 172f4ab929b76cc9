"""Search many stretches of days at once, with a p-value that allows for the search.

Each day has a score that is as likely negative as positive if there is nothing to find. Random
sign flips then give the law of every stretch's sum, and of the most extreme among them (Westfall
and Young, 1993; Hemerik, Goeman and Finos, 2020).
"""

from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy import special

from ...adjustment.regression import in_blocks
from ...adjustment.sample_size import normal_scores
from ...adjustment.tuning import CELLS, RESAMPLES, SHORTEST_CELL
from ...arrays import Floats, Indices, Singles
from ...estimation.canonical import leading_singular_triple


class SignFlips:
    """The days in cells, of which every stretch is made, and random signs for them.

    ``pause`` is called before each large sum, and may raise to stop the work.
    """

    def __init__(
        self, n_days: int, rng: np.random.Generator, pause: Callable[[], object] = lambda: None
    ):
        self.n_days, self.cell = n_days, max(SHORTEST_CELL, -(-n_days // CELLS))
        self.n_cells, self._pause = -(-n_days // self.cell), pause
        positive = rng.integers(2, size=(self.n_cells, RESAMPLES, self.cell), dtype=bool)
        self._signs = np.ones((self.n_cells, self.cell, RESAMPLES + 1), np.float32)
        self._signs[..., 1:] = (2 * positive.view(np.int8) - 1).mT

    def stretches(self, shortest: int) -> Indices:
        """Overlapping (first, past the last) cells, from ``shortest`` days to half the sample."""
        found, size = [], max(1.0, shortest / self.cell)
        while (length := round(size)) <= 0.6 * self.n_cells:
            count = (self.n_cells - length) // max(1, length // 4) + 1
            firsts = np.linspace(0, self.n_cells - length, count).round()
            found += [(first, first + length) for first in firsts]
            size = max(1.5 * size, size + 1)
        return np.array(found, dtype=np.int64).reshape(-1, 2)

    def days(self, stretch: Indices) -> slice:
        return slice(int(stretch[0]) * self.cell, min(int(stretch[1]) * self.cell, self.n_days))

    def sums(self, scores: Floats, inflation: Floats | float = 1.0, hold: int = 1) -> Singles:
        """Each cell's sum of ``[entry, day]`` as ``[cell, entry, draw]``. Draw 0 is the sample.

        The flipped scores are multiplied by ``inflation``, and one sign serves ``hold`` cells whole
        if that is more than 1.
        """
        self._pause()
        flipped = in_blocks(scores * inflation, self.cell)
        if hold > 1:
            signs = self._signs[np.arange(self.n_cells) // hold, :1]
            sums = flipped.sum(axis=2, keepdims=True) * signs
        else:
            sums = flipped @ self._signs
        sums[..., 0] = in_blocks(scores, self.cell).sum(axis=2)
        return np.asarray(sums)


def squared_sums(sums: Singles, stretches: Indices) -> Floats:
    """The squared length of the cells' total over each stretch, as ``[stretch, draw]``."""
    running = [np.zeros_like(sums[0]), *accumulate(sums)]
    totals = (running[stop] - running[first] for first, stop in stretches.tolist())
    return np.array([np.einsum("ed,ed->d", total, total) for total in totals], float)


def largest_roots(totals: list[Singles], p: int) -> Floats:
    """The squared largest singular value of each ``[entry, draw]``, as ``[total, draw]``."""
    matrices = np.hstack(totals, dtype=float)
    roots = leading_singular_triple(matrices.reshape(p, -1, matrices.shape[1]))[0]
    return roots.reshape(len(totals), -1)


class Search(NamedTuple):
    """``sizes`` is ``[test, draw]``. Its tests divide ``share`` of the false alarms evenly."""

    sizes: Floats
    share: float


def _rarest(sizes: Floats) -> tuple[Floats, int, float]:
    """Each draw's highest normal score; and the sample's most extreme test, with its own p-value.

    The scores come from a gamma law fitted to each test's flips.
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
    """Each search is judged against its own flips, and then the best of them against all."""
    smallest, bounds, tests = [], [], []
    total = sum(each.share for each in searches)
    for sizes, share in searches:
        highest, test, p_value = _rarest(sizes)
        smallest.append(special.log_ndtr(-highest))
        tests.append(test)
        bounds.append(p_value * len(sizes) * total / share)
    # Overlapping tests count for fewer than their number. The flips say how many.
    logs = smallest - np.quantile(np.array(smallest)[:, 1:], 0.1, axis=1, keepdims=True)
    logs -= np.log([[each.share] for each in searches])
    observed, lowest = logs[:, 0], np.sort(logs.min(axis=0)[1:])
    beaten = np.searchsorted(lowest, observed, side="right")
    # Past every flip, Bonferroni's bound says how far past.
    adjusted = np.minimum((1 + beaten) / (RESAMPLES + 1), np.where(beaten, 1, bounds))
    best = int(np.lexsort((observed, adjusted))[0])
    return Found(float(adjusted[best]), best, adjusted, tests)


def with_share(p_value: float, share: float) -> float:
    """The p-value of a test that has only ``share`` of the false alarms (Šidák, 1967)."""
    return 1.0 if p_value >= 1 else float(-np.expm1(np.log1p(-p_value) / share))
