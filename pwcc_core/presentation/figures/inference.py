"""Figures of leads, slopes, the hedge and periods."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Floats
from ...estimation.results import LEVEL, Analysis
from ...inference.significance.leads import Leads
from ...inference.slopes import Slope
from .. import labels
from ..events import Event
from ..speech import percent, slopes_alike
from .bars import GROUP_COLOURS, row_bars
from .base import (
    CURSOR,
    NEUTRAL,
    PARTIAL_COLOUR,
    Figure,
    Trace,
    axis_title,
    fixed_axis,
    layout,
    line,
    name_axis,
    packed,
    panel_title,
    positions,
    shading,
    short,
    stacked,
    text,
    thinned,
    translucent,
)
from .curves import band, coherence_curves, edge_shading
from .maps import colour_axis, fitted_range, heatmap, scale_axis

Rows = Sequence[dict[str, float]]

_SIDES = {"inside": "The chosen days", "outside": "The rest"}
_MOST_DOTS = 3000
_GREY = translucent(NEUTRAL, 0.45)


def lag_map(readings: Floats, leads: Leads, lag: int, unit: str) -> Figure:
    """The link by lag and horizon, with a ring on each lead that passes. ``lag`` is in use."""
    lags, units = leads.lags.tolist(), labels.units(unit)
    hover = f"Lag %{{x}} · %{{y}} {units}<br>Reading: %{{z:.2f}}<extra></extra>"
    cells = heatmap(lags, readings, 0, name="lags", hovertemplate=hover)
    cells["y"] = list(range(len(readings)))  # The first row is of all horizons together.
    rows, columns = np.nonzero(leads.p_values <= LEVEL)
    rings = {
        "type": "scatter",
        "mode": "markers",
        "name": "A lead that passes the test over all lags, at 5%",
        "x": leads.lags[columns].tolist(),
        "y": rows.tolist(),
        "marker": {"size": 7, "color": "white", "line": {"color": "#1b2230", "width": 1.5}},
        "hoverinfo": "skip",
        "showlegend": True,
    }
    ends = [lags[0] - 0.5, lags[-1] + 0.5]
    sides = [panel_title("← <b>Y first</b>"), panel_title("<b>X first</b> →", side="right")]
    in_use = {"type": "rect", "x0": lag - 0.5, "x1": lag + 0.5, "yref": "paper", "y0": 0, "y1": 1}
    figure = layout(
        130 + 34 * len(readings),
        xaxis=fixed_axis(title=axis_title(f"Lag, in {units}"), range=ends, zeroline=False),
        yaxis=scale_axis(len(readings) - 1, unit, first=0),
        coloraxis=colour_axis(0, fitted_range(readings)[1]),
        shapes=[in_use | {"line": {"color": CURSOR, "width": 1.5}}],
        annotations=sides,
        margin={"l": 44, "r": 12, "t": 24, "b": 70},
    )
    return {"data": [cells, rings], "layout": figure}


def slope_curve(analysis: Analysis, slopes: Slope, scale: int, unit: str) -> Figure:
    days = thinned(len(analysis.dates), budget=500)
    x, name = positions(analysis.dates)[days], "Slope"
    middle, lower, upper = (values[days] for values in slopes)
    curve = line(x, middle, name, {"color": PARTIAL_COLOUR, "width": 2}, yhoverformat=".3~g")
    title = f"<b>Slope at {labels.horizon(scale, unit)}</b>"
    shapes = edge_shading(analysis, scale)
    figure = stacked(analysis.dates, [title], 190, {"rangemode": "tozero"}, shapes=shapes)
    traces = [band(x, lower, upper, PARTIAL_COLOUR, name), curve | {"showlegend": False}]
    return {"data": traces, "layout": figure}


def _dots(rows: Rows, column: str, name: str, colour: str, offset: float = 0) -> Trace:
    """One column of ``rows`` by horizon, with the band in its ``_lower`` and ``_upper`` columns."""
    columns = column, f"{column}_lower", f"{column}_upper"
    middle, lower, upper = (np.array([row[each] for row in rows]) for each in columns)
    bars = {"array": packed(upper - middle), "arrayminus": packed(middle - lower), "width": 0}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "legendgroup": name,
        "x": packed(middle),
        "y": [row["scale"] + offset for row in rows],
        "error_x": bars | {"type": "data", "symmetric": False, "color": colour},
        "marker": {"color": colour, "size": 8},
        "customdata": packed(np.column_stack([lower, upper])),
        "hovertemplate": "%{x:.2~g} (%{customdata[0]:.2~g} to %{customdata[1]:.2~g})",
    }


def _side_by_side(n_rows: int, unit: str, left: str, right: str) -> dict[str, Any]:
    across = fixed_axis(rangemode="tozero", nticks=3)  # More would touch on a phone.
    return layout(
        max(274, 90 + 34 * n_rows),
        xaxis=across | {"domain": [0, 0.46]},
        xaxis2=across | {"domain": [0.54, 1], "anchor": "y"},
        yaxis=scale_axis(n_rows - 1, unit, first=0),
        annotations=[panel_title(f"<b>{left}</b>"), panel_title(f"<b>{right}</b>", 0, "x2")],
    )


def slope_bars(rows: Rows, unit: str) -> Figure:
    """The slope, and who accounts for Y's variance, by horizon."""
    traces = [_dots(rows, "slope", "Slope", PARTIAL_COLOUR) | {"showlegend": False}]
    for column, name in (("z_share", "Z"), ("x_share", "X"), ("own_share", "Neither")):
        shares, colour = [row[column] for row in rows], GROUP_COLOURS.get(name, _GREY)
        traces.append(row_bars(name, shares, colour, xaxis="x2", hovertemplate="%{x:.0%}"))
    figure = _side_by_side(len(rows), unit, "Slope", "Y's variance")
    figure["xaxis2"] |= {"range": [0, 1], "tickformat": ".0%"}
    return {"data": traces, "layout": figure | {"barmode": "stack"}}


def _labelled_bars(
    ticks: Sequence[str], values: Floats, words: Sequence[str], colours: Sequence[str], title: str
) -> Figure:
    """Each bar has its ``words`` in a column on the right, where they never cover one."""
    bars = row_bars(title, values, colours, hoverinfo="skip")
    figure = layout(
        56 + 24 * max(len(ticks), 4),
        xaxis=fixed_axis(nticks=5),
        yaxis=name_axis(ticks),
        yaxis2=name_axis(words, overlaying="y", side="right", automargin=True),
        annotations=[panel_title(f"<b>{title}</b>")],
        showlegend=False,
    )
    # Plotly draws no axis that has no trace.
    return {"data": [bars, {"type": "scatter", "yaxis": "y2"}], "layout": figure}


def position_bars(weights: dict[str, float], p: int) -> Figure:
    """The legs that are held. The first ``p`` of ``weights`` are X's."""
    groups = {name: "X" if place < p else "Z" for place, name in enumerate(weights)}
    held = {name: size for name, size in weights.items() if size}
    ticks = [f"{short(name)} ({groups[name]})" for name in held]
    colours, sizes = [GROUP_COLOURS[groups[name]] for name in held], [*held.values()]
    return _labelled_bars(ticks, np.array(sizes), slopes_alike(*sizes), colours, "Position")


def trial_bars(rows: Sequence[dict[str, Any]]) -> Figure:
    left = np.array([row["variance_left"] for row in rows])
    words = [f"{percent(row['variance_left'])}, turnover {row['turnover']:.2f}" for row in rows]
    colours = [_GREY] * (len(rows) - 1) + [GROUP_COLOURS["Y"]]
    figure = _labelled_bars([row["hedge"] for row in rows], left, words, colours, "Variance left")
    figure["layout"]["xaxis"]["tickformat"] = ".0%"
    return figure


def period_bars(rows: Rows, unit: str) -> Figure:
    traces = []
    for side, colour, offset in (("inside", CURSOR, -0.14), ("outside", PARTIAL_COLOUR, 0.14)):
        link = _dots(rows, side, _SIDES[side], colour, offset)
        slope = _dots(rows, f"{side}_slope", _SIDES[side], colour, offset)
        traces += [link, slope | {"xaxis": "x2", "showlegend": False}]
    return {"data": traces, "layout": _side_by_side(len(rows), unit, "Link", "Slope of Y on X")}


def period_curves(analysis: Analysis, scale: int, unit: str, days: Sequence[int]) -> Figure:
    """The link over time, with a period shaded, or a tick for each of some scattered ``days``."""
    figure, x = coherence_curves(analysis, scale, unit), positions(analysis.dates)[[*days]]
    figure["layout"]["shapes"] = []
    if days and days[-1] - days[0] < len(days):
        shade = shading(x[0], x[-1], translucent(CURSOR, 0.13), name="The period", showlegend=True)
        figure["layout"]["shapes"] = [shade]
    elif days:
        tick = {"symbol": "line-ns-open", "color": CURSOR, "size": 10}
        rug = line(x, 0 * x, _SIDES["inside"], {}, mode="markers", marker=tick, hoverinfo="skip")
        figure["data"].append(rug)
    return figure


def day_scatter(analysis: Analysis, mixes: Floats, days: Sequence[int], returns: bool) -> Figure:
    """A dot a day for Y's mix against X's, with ``days`` marked. A long sample is thinned."""
    rest, traces = np.delete(np.arange(len(analysis.dates)), [*days]), []
    for name, rows, colour in (
        (_SIDES["outside"], rest, translucent(PARTIAL_COLOUR, 0.4)),
        (_SIDES["inside"], np.array(days, dtype=int), translucent(CURSOR, 0.8)),
    ):
        rows = rows[:: len(rows) // _MOST_DOTS + 1]
        dots = {"type": "scatter", "mode": "markers", "name": name, "showlegend": bool(days)}
        dots |= {"x": packed(mixes[0, rows]), "y": packed(mixes[1, rows])}
        dots["text"] = [text(labels.when(day, "%d %b %Y")) for day in analysis.dates[rows]]
        dots["hovertemplate"] = "%{text}<br>X: %{x}<br>Y: %{y}<extra></extra>"
        traces.append(dots | {"marker": {"color": colour, "size": 5}})
    axes = {}
    for letter, group in (("x", analysis.x), ("y", analysis.y)):
        title = short(group.columns[0]) if group.shape[1] == 1 else f"{letter.upper()}'s mix"
        title += ", with Z removed" * (analysis.z is not None)
        form = ".2~%" if returns else ".3~g"
        axes[f"{letter}axis"] = fixed_axis(title=axis_title(title), tickformat=form, nticks=7)
    margin = {"l": 44, "r": 12, "t": 10, "b": 70}
    return {"data": traces, "layout": layout(340, hovermode="closest", margin=margin, **axes)}


def event_marks(events: Sequence[Event], dated: bool) -> dict[str, list[dict[str, Any]]]:
    """Additions to a layout: a labelled line for each event that an axis of this sort can place."""
    rule = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    style = {"color": NEUTRAL, "width": 1.2, "dash": "dot"}
    label = {"yref": "paper", "y": 1, "yanchor": "top", "xanchor": "left", "textangle": 90}
    # On a backing of its own, since a heatmap may lie beneath.
    backing = {"showarrow": False, "bgcolor": "rgba(255,255,255,0.85)", "borderpad": 1}
    font = {"size": 10, "color": "#353c49"}
    placed = [event for event in events if event.day.isdecimal() != dated]
    return {
        "shapes": [rule | {"x0": each.day, "x1": each.day, "line": style} for each in placed],
        "annotations": [
            label | backing | {"x": each.day, "text": text(each.name), "font": font}
            for each in placed
        ],
    }
