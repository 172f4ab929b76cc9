"""Explore's charts from the table that ``screen`` returns, or from some of its rows."""

import numpy as np
import pandas as pd

from ...data.alignment import Sample
from ...data.lists.loading import LoadedList
from ...data.lists.settings import ListSettings
from ...data.market import Loaded
from ...errors import PwccError
from ...inference.screening.pairs import COLUMNS, Screening
from ...options import check_choice
from ..figures.base import Figure
from .matrix import link_matrices
from .network import drawn_rows, link_network
from .screened import Screened


def _screened(table: pd.DataFrame) -> Screened:
    if table.empty or not set(COLUMNS) <= set(table.columns):
        raise PwccError(
            "This table is not one of pairs. Give what analyze or screen returns.", field="analysis"
        )
    table = table.sort_values("partial", ascending=False, kind="stable")
    places, names = pd.factorize(pd.concat([table["x"], table["y"]]))
    pairs = {name: table[name].to_numpy() for name in COLUMNS}
    pairs["x"], pairs["y"] = np.split(places, 2)
    pairs["marginal_linked"] = np.zeros(len(table), dtype=bool)  # The table does not say.
    # The table does not say what was removed, and the charts ask only whether anything was.
    also = "none" if table["marginal"].equals(table["partial"]) else "others"
    nothing = LoadedList(Loaded(Sample(pd.DataFrame(), "row", 0, {}, ()), (), (), ()), {})
    screening = Screening({name: [name] for name in names}, pairs, 0, [])
    return Screened(ListSettings(tuple(names), also=also), nothing, pd.DataFrame(), screening, "")


def pairs_chart(table: pd.DataFrame, chart: str) -> Figure:
    screened = _screened(table)
    check_choice("matrix" if chart == "maps" else chart, "chart", ("matrix", "network"))
    if chart == "network":
        return link_network(screened, drawn_rows(screened, None))
    figure = link_matrices(screened)
    figure["layout"]["xaxis"]["domain"], figure["layout"]["xaxis2"]["domain"] = [0, 0.45], [0.55, 1]
    figure["layout"]["height"] = 520
    return figure
