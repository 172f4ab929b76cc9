"""Figures with one bar or row a series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...estimation.pca import PrincipalComponents
from ...estimation.results import Analysis
from ...inference.maps.cells import significant
from .. import labels
from .base import (
    DIVERGING,
    NEUTRAL,
    SERIES_COLOURS,
    Figure,
    Trace,
    axis_name,
    fixed_axis,
    layout,
    message,
    name_axis,
    packed,
    panel_title,
    short,
    text,
)
from .curves import standardised_vectors

GROUP_COLOURS = {"X": SERIES_COLOURS[0], "Y": SERIES_COLOURS[2], "Z": SERIES_COLOURS[1]}
_MOST_ROWS = 30
_MOST_COMPONENTS = 12
_SIDE_PANEL_MARGIN = {"l": 36, "r": 4, "t": 8, "b": 20}


def row_bars(name: str, values: ArrayLike, colour: str | Sequence[str], **more: Any) -> Trace:
    """A bar for each row of a ``name_axis``, from row ``y0`` or else the first."""
    bars = {"type": "bar", "orientation": "h", "name": name, "x": packed(values), "width": 0.62}
    return bars | {"marker": {"color": colour}} | more


def _group_bars(group: str, first_row: int, names: pd.Index, values: Floats, digits: int) -> Trace:
    full_names = [text(labels.with_fund_name(name)) for name in names]
    hover = f"%{{customdata}}: %{{x:+.{digits}f}}<extra></extra>"
    more = {"y0": first_row, "customdata": full_names, "hovertemplate": hover}
    return row_bars(group, values, GROUP_COLOURS[group], **more)


def influence_bars(analysis: Analysis, change: Floats, scale: int, unit: str) -> Figure:
    """``change`` is ``leave_one_out``'s. A long Z shows only its most influential series.

    The only series of X or Y cannot be left out, so it has no row.
    """
    traces, ticks, start = [], list[str](), 0
    for group, frame in zip("XYZ", (analysis.x, analysis.y, analysis.z), strict=True):
        if frame is None:
            continue
        values = change[start : start + frame.shape[1], scale - 1]
        start += frame.shape[1]
        if np.isnan(values).all():
            continue
        order = np.argsort(-np.abs(values), kind="stable")[:_MOST_ROWS]
        names = frame.columns[order]
        trace = _group_bars(group, len(ticks), names, values[order], 3)
        if len(order) < len(values):
            trace["name"] += f" (the largest {len(order)} of {len(values)})"
        traces.append(trace)
        ticks += [short(labels.with_fund_name(name), 32) for name in names]
    if not traces:
        return message("No series can be left out.")
    # On a phone the names leave the bars too narrow for a title that starts where they do.
    title = panel_title(f"<b>Left out, at {labels.horizon(scale, unit)}</b>", side="right")
    figure = layout(100 + 24 * len(ticks), xaxis=fixed_axis(), yaxis=name_axis(ticks))
    figure |= {"annotations": [title], "barmode": "overlay", "showlegend": True}
    return {"data": traces, "layout": figure}


def cell_bars(analysis: Analysis, scale: int, day: int, unit: str) -> Figure:
    """The loadings beside the weights in one cell of the main map, faded if it could be noise."""
    traces, ticks, passed = [], list[str](), significant(analysis.main_map)
    noise = passed is not None and not passed[scale - 1, day]
    for group, (names, *vectors) in zip("XY", standardised_vectors(analysis, scale), strict=True):
        for side, values in enumerate(vectors):
            trace = _group_bars(group, len(ticks), names, values[day], 2)
            more = {"xaxis": axis_name(side, "x"), "legendgroup": group, "showlegend": side == 0}
            traces.append(trace | more | {"opacity": 0.3 if noise else 1})
        ticks += [short(name) for name in names]
    reading = analysis.main_map.coherence[scale - 1, day]
    cell = f"<b>{labels.when(analysis.dates[day], '%d %b %Y')}, {labels.horizon(scale, unit)}</b>"
    heading = f"{cell}<br>Reading {reading:.2f}{', could be noise' * noise}"
    titles = [panel_title("Loadings"), panel_title("Weights", across="x2")]
    figure = layout(
        138 + 24 * len(ticks),
        xaxis=fixed_axis(domain=[0, 0.46], range=[-1, 1]),
        xaxis2=fixed_axis(domain=[0.54, 1], anchor="y"),
        yaxis=name_axis(ticks),
        barmode="overlay",
        annotations=[*titles, panel_title(heading) | {"yshift": 24, "align": "left"}],
        margin={"l": 44, "r": 12, "t": 62, "b": 24},
    )
    return {"data": traces, "layout": figure}


def scree(components: PrincipalComponents) -> Figure:
    shares = components.explained_variance_ratio[: max(_MOST_COMPONENTS, components.rank)]
    numbers = list(range(1, len(shares) + 1))
    colours = [SERIES_COLOURS[0] if number <= components.rank else NEUTRAL for number in numbers]
    bars = {"type": "bar", "y": packed(shares), "name": "Own", "marker": {"color": colours}}
    total = {"type": "scatter", "y": packed(shares.cumsum()), "name": "Total"}
    total |= {"mode": "lines+markers", "line": {"color": SERIES_COLOURS[1]}, "marker": {"size": 4}}
    figure = layout(
        160,
        showlegend=False,
        hovermode="x unified",
        margin=_SIDE_PANEL_MARGIN,
        xaxis=fixed_axis(tick0=1, dtick=1 + len(numbers) // 13),
        yaxis=fixed_axis(range=[0, 1.04], tickformat=".0%"),
    )
    return {"data": [trace | {"x": numbers} for trace in (bars, total)], "layout": figure}


def component_loadings(components: PrincipalComponents) -> Figure:
    """A long Z shows the series that weigh most in any component."""
    loadings = components.loadings.iloc[:, :_MOST_COMPONENTS]
    heaviest = np.argsort(-np.abs(loadings.to_numpy()).max(axis=1), kind="stable")[:_MOST_ROWS]
    loadings = loadings.iloc[np.sort(heaviest)]
    trace = {
        "type": "heatmap",
        "z": packed(loadings.to_numpy()),
        "x": list(range(1, loadings.shape[1] + 1)),
        "colorscale": DIVERGING,
        "zmid": 0,
        "xgap": 1,
        "ygap": 1,
        "colorbar": {"thickness": 8, "outlinewidth": 0, "xpad": 4, "ypad": 0},
        "hovertemplate": "%{y} in component %{x}: %{z:+.2f}<extra></extra>",
    }
    figure = layout(
        40 + max(80, 17 * len(loadings)),
        margin=_SIDE_PANEL_MARGIN,
        xaxis=fixed_axis(dtick=1, showgrid=False),
        yaxis=name_axis([short(name, 12) for name in loadings.index]),
    )
    return {"data": [trace], "layout": figure}
