"""The study's figures: pure functions from its tables to Plotly figures."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ...dates import is_dated
from ...estimation.results import LEVEL
from ...simulation.study_etfs import SCALES
from ...simulation.study_runs import DESIGNS, RANK, THRESHOLD_DESIGNS, Design
from ..figures.base import Trace, axis_name, line, one_legend_entry_each, positions
from ..figures.curves import band
from ..labels import k_label, periods
from .tables import METHOD_LABELS


class _Line(NamedTuple):
    label: str
    colour: str
    dash: str = "solid"


# Okabe and Ito's colours, which stay apart under colour blindness.
_ORANGE, _GREEN, _BLUE, _PINK, _GREY = "#d55e00", "#009e73", "#0072b2", "#cc79a7", "#777777"
_LINES = {
    "truth": _Line("Truth, given all of Z", "#000000"),
    "truth_given_components": _Line("Truth, given the components", "#000000", "dot"),
    "truth_marginal": _Line("Unadjusted truth", "#000000", "dash"),
    "paper": _Line("Paper's estimator, mean", _ORANGE),
    "averaged": _Line("Paper's, on the averaged spectrum", _GREEN),
    "averaged_marginal": _Line("Unadjusted, on the averaged spectrum", _PINK),
    "default": _Line("Default, mean", _BLUE),
    "threshold": _Line("Paper's 95% null threshold", _GREY, "dash"),
    "paper_rejects": _Line("Paper's estimator above its threshold", _ORANGE),
    "default_rejects": _Line("Default's p-value below 0.05", _BLUE),
}
_HOVER = "%{y:.3f}<extra></extra>"
_ETF_COLOURS = {0: "#000000", 5: _ORANGE, 10: _GREEN, 20: _BLUE, 30: _PINK}


def _panels(panels: dict[str, list[Trace]], columns: int, y_title: str, share_y: bool) -> go.Figure:
    """A grid of titled panels, filled row by row, whose legend names each line once."""
    rows = len(panels) // columns
    figure = make_subplots(
        rows,
        columns,
        subplot_titles=list(panels),
        shared_xaxes="all",
        shared_yaxes=share_y,
        horizontal_spacing=0.03 if share_y else 0.06,
        vertical_spacing=0.24 / rows,
    )
    placed = [
        trace | {"xaxis": axis_name(place, "x"), "yaxis": axis_name(place)}
        for place, traces in enumerate(panels.values())
        for trace in traces
    ]
    figure.add_traces(one_legend_entry_each(placed))
    figure.update_annotations(font_size=13)
    figure.update_yaxes(title_text=y_title, col=1)
    return figure.update_layout(
        template="plotly_white",
        height=160 + 190 * rows,
        margin={"l": 60, "r": 20, "t": 70, "b": 50},
        legend={"orientation": "h", "yref": "container", "y": 1, "yanchor": "top"},
        hovermode="x",
    )


def _traces(curve: pd.DataFrame, look: _Line) -> list[Trace]:
    """A line, and its Wald band if it has one."""
    u, mean, lower, upper = curve[["u", "value", "wald_lower", "wald_upper"]].to_numpy().T
    style = {"color": look.colour, "dash": look.dash, "width": 1.5}
    traces = [line(u, mean, look.label, style, legendgroup=look.label, hovertemplate=_HOVER)]
    if np.isfinite(lower).any():
        traces.append(band(u, lower, upper, look.colour, look.label, opacity=0.3))
    return traces


def _grid(
    curves: pd.DataFrame,
    designs: Sequence[Design],
    names: Sequence[str],
    columns: int = 3,
    y_title: str = "Coherence",
) -> go.Figure:
    """A panel for each design, with the curves that ``names`` lists."""
    by_curve = curves.groupby(["scale", "direct", "k", "curve"])
    panels = {
        f"Scale {design.scale}, {'' if design.direct else 'no '}direct link, K = {design.k}": [
            trace
            for name in names
            if name != "truth_given_components" or design.k > RANK
            for trace in _traces(by_curve.get_group((*design, name)), _LINES[name])
        ]
        for design in designs
    }
    figure = _panels(panels, columns, y_title, share_y=True)
    figure.update_xaxes(title_text="Rescaled time u", row=len(designs) // columns)
    return figure.update_yaxes(rangemode="tozero")


def estimates(curves: pd.DataFrame) -> go.Figure:
    figure = _grid(curves, DESIGNS, ["truth", "paper", "averaged", "default", "threshold"])
    return figure.update_yaxes(range=[-0.02, 1])


def close_up(curves: pd.DataFrame) -> go.Figure:
    return _grid(curves, DESIGNS, ["truth", "truth_given_components", "averaged", "default"])


def confounding(curves: pd.DataFrame) -> go.Figure:
    names = ["truth", "truth_marginal", "averaged", "averaged_marginal"]
    return _grid(curves, THRESHOLD_DESIGNS, names, columns=2)


def type_one_error(curves: pd.DataFrame) -> go.Figure:
    designs = [design for design in DESIGNS if not design.direct]
    figure = _grid(curves, designs, ["paper_rejects", "default_rejects"], y_title="Share of runs")
    return figure.add_hline(LEVEL, line={"color": _GREY, "dash": "dash", "width": 1})


def etf(curves: pd.DataFrame) -> go.Figure:
    by_curve, panels = curves.groupby(["method", "scale", "k"]), defaultdict(list)
    for scale, method, k in product(range(1, SCALES + 1), METHOD_LABELS, _ETF_COLOURS):
        curve, label = by_curve.get_group((method, scale, k)), k_label(k)
        x, style = positions(pd.Index(curve["date"])), {"color": _ETF_COLOURS[k], "width": 1.2}
        trace = line(x, curve["coherence"].to_numpy(), label, style, yhoverformat=".3f")
        title = f"{METHOD_LABELS[method]}: scale {scale}, periods of {periods(scale)} days"
        panels[title].append(trace | {"legendgroup": label})
    figure = _panels(panels, len(METHOD_LABELS), "Coherence", share_y=False)
    return figure.update_xaxes(type="date" if is_dated(pd.Index(curves["date"])) else "linear")
