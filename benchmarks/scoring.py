"""A table of worlds, the scores taken in each, and the bars that those must meet."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pwcc_core import Analysis, analyze
from pwcc_core.arrays import Floats

from .worlds import World

Scores = dict[str, Floats]


class Case(NamedTuple):
    name: str
    world: World
    truth: float | Floats = 0.0
    damp: bool = True


Scorer = Callable[[Case, np.random.Generator], Scores]


class Bar(NamedTuple):
    """A score and the most, or the least, that it may be."""

    score: str
    limit: float
    at_least: bool = False

    def holds(self, value: float) -> bool:
        return value >= self.limit if self.at_least else value <= self.limit


class Table(NamedTuple):
    title: str
    score: Scorer
    cases: list[Case]
    bars: list[Bar]
    runs: int


def analysed(case: Case, rng: np.random.Generator, scales: int | None = None) -> Analysis:
    groups, rank = case.world.draw(rng, case.truth), "auto" if case.world.k > 12 else None
    return analyze(*groups, pca_rank=rank, scales=scales, damp_outliers=case.damp)  # type: ignore[arg-type]
