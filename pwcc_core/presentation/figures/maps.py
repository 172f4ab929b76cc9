"""Heatmaps by date and scale."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Flags, Floats
from ...dates import is_dated
from ...estimation.results import Analysis, CoherenceMap
from ...inference.maps.cells import runs, significant
from ...inference.maps.whole_map import MapSignificance
from .. import labels
from .base import (
    DIVERGING,
    FADES,
    Figure,
    Trace,
    axis_name,
    axis_title,
    name_axis,
    one_legend_entry_each,
    packed,
    positions,
    stacked,
    thinned,
)


def scale_axis(n_scales: int, unit: str, first: int = 1) -> dict[str, Any]:
    """A row for each scale from ``first``. Scale 0 is all horizons together."""
    ticks = [labels.periods(scale) if scale else "All" for scale in range(first, n_scales + 1)]
    return name_axis(ticks, first, title=axis_title(labels.units(unit).capitalize()))


def colour_axis(low: float, high: float, scale: Any = "Viridis") -> dict[str, Any]:
    bar = {"thickness": 10, "outlinewidth": 0, "xpad": 6, "ypad": 0, "nticks": 7}
    return {"cmin": low, "cmax": high, "colorscale": scale, "colorbar": bar}


def heatmap(x: ArrayLike, values: Floats, panel: int, **more: Any) -> Trace:
    return {
        "type": "heatmap",
        "x": packed(x, "f8"),
        "y": list(range(1, len(values) + 1)),
        "z": packed(values),
        "yaxis": axis_name(panel),
        "coloraxis": "coloraxis",
        "hoverongaps": False,
    } | more


def _overlay(x: Floats, flags: Flags, panel: int, name: str, **fill: Any) -> list[Trace]:
    """One filled outline for each run of flagged cells."""
    borders = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    across, down = [], []
    for row, flagged in enumerate(flags):
        for left, right in borders[runs(flagged)]:
            across += [left, right, right, left, left, math.nan]
            down += [row + 0.5, row + 0.5, row + 1.5, row + 1.5, row + 0.5, math.nan]
    trace = {
        "type": "scatter",
        "mode": "none",
        "fill": "toself",
        "x": packed(across, "f8"),
        "y": packed(down),
        "yaxis": axis_name(panel),
        "name": name,
        "legendgroup": name,
        "hoverinfo": "skip",
    }
    return [trace | fill] if across else []


def _hatching(shape: str, colour: str, solidity: float) -> dict[str, Any]:
    pattern = {"shape": shape, "fgcolor": colour, "size": 7, "solidity": solidity, "fgopacity": 1}
    return {"fillcolor": "rgba(0,0,0,0)", "fillpattern": pattern | {"bgcolor": "rgba(0,0,0,0)"}}


def _edges(x: Floats, edge: Flags, panel: int) -> list[Trace]:
    return _overlay(x, edge, panel, "Edge: window cut short", **_hatching("/", "#a3abba", 0.16))


def _marks(
    x: Floats, days: Any, result: CoherenceMap, test: MapSignificance | None, panel: int
) -> list[Trace]:
    """What lies over one map: grey for noise, hatching at the edges, and dots where repaired."""
    traces = []
    if (passed := significant(result, test)) is not None:
        rule = f"{'pointwise' if test is None else 'whole-map'} test, 5%"
        name = f"Could be noise ({'95% band reaches 0' if result.p_value is None else rule})"
        traces += _overlay(x, ~passed[:, days], panel, name, fillcolor=FADES["light"], meta="fade")
    traces += _edges(x, result.edge[:, days], panel)
    dots = _hatching(".", "#e0402f", 0.09)
    return traces + _overlay(x, result.repaired[:, days], panel, "Repaired", **dots)


def fitted_range(values: Floats) -> tuple[float, float]:
    """The data's range, rounded outwards, and never so narrow that noise fills the colours."""
    known = values[np.isfinite(values)]
    if not known.size:
        return 0.0, 1.0
    low = min(math.floor(known.min() * 20) / 20, 0.8)
    return low, max(math.ceil(known.max() * 20) / 20, low + 0.2)


def _hover(analysis: Analysis, unit: str, *lines: str) -> str:
    # On the y axis the hover label is the tick's text, which is the range of periods.
    day = "%{x|%d %b %Y}" if is_dated(analysis.dates) else "Row %{x:,d}"
    place = f"<b>{day}</b> · %{{y}} {labels.units(unit)}"
    return "<br>".join([place, *lines]) + "<extra></extra>"


def _map_layout(analysis: Analysis, unit: str, titles: list[str]) -> dict[str, Any]:
    n_scales = len(analysis.half_widths)
    height = max(175, 19 * n_scales)
    result = stacked(analysis.dates, titles, height, scale_axis(n_scales, unit))
    result["meta"]["rows"] = [axis_name(panel) for panel in range(len(titles))]
    return result | {"hovermode": "closest", "showlegend": True}


def coherence_maps(analysis: Analysis, unit: str, test: MapSignificance | None = None) -> Figure:
    """WaveCanCoh above Partial WaveCanCoh, on one date axis and one colour scale."""
    maps, days = analysis.maps, thinned(len(analysis.dates), len(analysis.half_widths))
    x, shown = positions(analysis.dates)[days], [each.coherence[:, days] for each in maps.values()]
    names = [labels.MARGINAL, labels.PARTIAL] if analysis.partial else ["X with Y"]
    heatmaps, marks, titles = [], [], []
    for panel, (kind, result) in enumerate(maps.items()):
        lines, other = ["Reading: %{z:.2f}"], {}
        if analysis.partial:  # Hovering over either map gives the readings of both.
            lines = [f"{name}: %{{customdata:.2f}}" for name in names]
            lines[panel] = f"{names[panel]}: %{{z:.2f}}"
            other = {"customdata": packed(shown[1 - panel])}
        hover = _hover(analysis, unit, *lines)
        heatmaps.append(heatmap(x, shown[panel], panel, name=kind, hovertemplate=hover, **other))
        marks += _marks(x, days, result, test if result is analysis.main_map else None, panel)
        titles.append(f"<b>{names[panel]}</b>")
        if result.repaired.any():
            titles[panel] += f" · {max(result.repaired.mean(), 0.01):.0%} repaired"
    layout = _map_layout(analysis, unit, titles)
    layout["coloraxis"] = colour_axis(*fitted_range(np.array(shown)))
    layout["meta"]["readings"] = True
    return {"data": one_legend_entry_each(heatmaps + marks), "layout": layout}


def difference_map(analysis: Analysis, partial: CoherenceMap, unit: str) -> Figure:
    days = thinned(len(analysis.dates), len(analysis.half_widths))
    x = positions(analysis.dates)[days]
    difference = (analysis.marginal.coherence - partial.coherence)[:, days]
    reach = max(0.1, math.ceil(np.abs(np.nan_to_num(difference)).max() * 20) / 20)
    hover = _hover(analysis, unit, "Unadjusted minus adjusted: %{z:+.2f}")
    traces = [heatmap(x, difference, 0, name="difference", hovertemplate=hover)]
    traces += _edges(x, partial.edge[:, days], 0)
    layout = _map_layout(analysis, unit, ["<b>Unadjusted minus adjusted</b>"])
    layout["coloraxis"] = colour_axis(-reach, reach, DIVERGING)
    return {"data": one_legend_entry_each(traces), "layout": layout}
