"""What the words, figures and exports are made from."""

from dataclasses import dataclass

import pandas as pd

from ..arrays import Floats
from ..data.market import Loaded
from ..estimation.results import Analysis
from ..inference.whole_map import MapSignificance
from ..settings import Settings


@dataclass(frozen=True, eq=False)
class Outcome:
    """An analysis with what it was made from, and its whole-map test if that was asked for."""

    settings: Settings
    loaded: Loaded
    analysis: Analysis
    key: str
    test: MapSignificance | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    """Readings ``[step, scale - 1, day]`` for each K in ``steps``; the first, 0, is unadjusted."""

    dates: pd.Index
    steps: tuple[int, ...]
    readings: Floats
