"""Lines over time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...estimation.results import Analysis
from ...inference.maps.cells import runs, significant
from ...inference.maps.drivers import Comparison
from ...options import PAPER_RANK
from .. import labels
from .base import (
    FADES,
    MARGINAL_COLOUR,
    NEUTRAL,
    PARTIAL_COLOUR,
    Figure,
    Trace,
    axis_name,
    line,
    one_legend_entry_each,
    positions,
    series_style,
    shading,
    short,
    stacked,
    thinned,
    translucent,
)

_STYLES = {
    "marginal": (labels.MARGINAL, MARGINAL_COLOUR),
    "partial": (labels.PARTIAL, PARTIAL_COLOUR),
}
_STEP_STYLES = (
    {"color": "#56b4e9"},
    {"color": "#009e73", "dash": "dot"},
    {"color": "#cc79a7", "dash": "dash"},
    {"color": PARTIAL_COLOUR},
)
_MOST_RETURN_LINES = 25


def band(
    x: Floats, lower: Floats, upper: Floats, colour: str, name: str, opacity: float = 0.16
) -> Trace:
    """One closed outline for each stretch that has a reading."""
    across, up = [np.empty(0)], [np.empty(0)]
    for first, stop in runs(np.isfinite(lower)):
        across += [x[first:stop], x[first:stop][::-1], np.full(1, np.nan)]
        up += [lower[first:stop], upper[first:stop][::-1], np.full(1, np.nan)]
    fill = {"fill": "toself", "fillcolor": translucent(colour, opacity), "hoverinfo": "skip"}
    outline = line(np.concatenate(across), np.concatenate(up), "95% band", {"width": 0})
    return outline | fill | {"legendgroup": name, "showlegend": False}


def reading_lines(analysis: Analysis, scale: int) -> list[Trace]:
    """Each map's row at ``scale``, over its band."""
    days = thinned(len(analysis.dates))
    x, bands, lines = positions(analysis.dates)[days], [], []
    for kind, result in analysis.maps.items():
        name, colour = _STYLES[kind] if analysis.partial else ("X with Y", PARTIAL_COLOUR)
        if result.lower is not None and result.upper is not None:
            lower, upper = result.lower[scale - 1, days], result.upper[scale - 1, days]
            bands.append(band(x, lower, upper, colour, name))
        style = {"color": colour, "width": 2}
        lines.append(line(x, result.coherence[scale - 1, days], name, style, legendgroup=name))
    return bands + lines


def edge_shading(analysis: Analysis, scale: int) -> list[dict[str, Any]]:
    """Over the days whose window runs off the sample."""
    x, fill = positions(analysis.dates), translucent(NEUTRAL, 0.12)
    return [
        shading(x[first], x[stop - 1], fill, name="Edge", showlegend=bool(first == 0))
        for first, stop in runs(analysis.marginal.edge[scale - 1])
    ]


def coherence_curves(analysis: Analysis, scale: int, unit: str) -> Figure:
    title = f"<b>Reading at {labels.horizon(scale, unit)}</b>"
    axis = {"zeroline": False, "autorangeoptions": {"clipmin": -0.01, "clipmax": 1.01}}
    layout = stacked(analysis.dates, [title], 220, axis, shapes=edge_shading(analysis, scale))
    return {"data": reading_lines(analysis, scale), "layout": layout | {"showlegend": True}}


def standardised_vectors(analysis: Analysis, scale: int) -> list[tuple[pd.Index, Floats, Floats]]:
    """For X, then Y: names, loadings, and weights per standard deviation, ``[day, series]``."""
    result = analysis.main_map
    return [
        (frame.columns, loadings[scale - 1], weights[scale - 1] * frame.to_numpy().std(axis=0))
        for frame, loadings, weights in (
            (analysis.x, result.x_loadings, result.x_weights),
            (analysis.y, result.y_loadings, result.y_weights),
        )
    ]


def mix_changes(analysis: Analysis, scale: int) -> bool:
    """Do the loadings move at all? An adaptive map holds them level until they clearly do."""
    if analysis.x.shape[1] == analysis.y.shape[1] == 1:
        return False
    groups = standardised_vectors(analysis, scale)
    return any(not np.allclose(loadings, loadings[0]) for _, loadings, _ in groups)


def _side_legend(layout: dict[str, Any], panel: int, number: int, panels: int = 1) -> str:
    """Give ``panels`` panels a legend of their own on the right, and return its name."""
    name = axis_name(number, "legend")
    top = layout[axis_name(panel, "yaxis")]["domain"][1]
    bottom = layout[axis_name(panel + panels - 1, "yaxis")]["domain"][0]
    layout[name] = {"x": 1.01, "y": top, "yanchor": "top", "tracegroupgap": 0}
    layout[name]["maxheight"] = max(30.0, (top - bottom) * (layout["height"] - 60))
    return name


def _noise_veils(analysis: Analysis, scale: int, n_panels: int) -> list[dict[str, Any]]:
    """Over the days whose cell could be noise, where weights and loadings mean nothing."""
    passed, x = significant(analysis.main_map), positions(analysis.dates)
    veil = {"name": "fade", "layer": "above"}  # The page finds them by name, to match its theme.
    return [
        shading(x[first], x[stop - 1], FADES["light"], yref=f"{axis_name(panel)} domain", **veil)
        for first, stop in ([] if passed is None else runs(~passed[scale - 1]))
        for panel in range(n_panels)
    ]


def vector_curves(analysis: Analysis, scale: int, unit: str) -> Figure:
    """A group of one series has nothing to show, so it is left out if the other has more."""
    both = dict(zip("XY", standardised_vectors(analysis, scale), strict=True))
    groups = {name: group for name, group in both.items() if len(group[0]) > 1} or both
    days = thinned(len(analysis.dates), 2 * sum(len(each[0]) for each in groups.values()), 8_200)
    x, traces = positions(analysis.dates)[days], []
    titles = [f"<b>{group} {kind}</b>" for group in groups for kind in ("loadings", "weights")]
    titles[0] += f" at {labels.horizon(scale, unit)}"
    layout = stacked(analysis.dates, titles, 105, {"nticks": 4}, showlegend=True)
    layout["shapes"] = _noise_veils(analysis, scale, len(titles))
    for number, (names, *vectors) in enumerate(groups.values()):
        legend = _side_legend(layout, 2 * number, number, panels=2)
        for panel, values in enumerate(vectors, start=2 * number):
            for column, name in enumerate(names):
                trace = line(x, values[days, column], short(name), series_style(column))
                trace |= {"yaxis": axis_name(panel), "legend": legend}
                traces.append(trace | {"legendgroup": f"{number} {column}"})
    return {"data": one_legend_entry_each(traces), "layout": layout}


def comparison_curves(comparison: Comparison, analysis: Analysis, unit: str) -> Figure:
    """The map's own line is added if it removes more of Z than the paper's reduction does."""
    n_steps, n_scales, _ = comparison.readings.shape

    def by_scale(name: str, dates: pd.Index, cells: Floats, style: dict[str, Any]) -> list[Trace]:
        days = thinned(len(dates), n_steps * n_scales, 10_000)
        return [
            line(positions(dates)[days], curve, name, style, yaxis=axis_name(row), legendgroup=name)
            for row, curve in enumerate(cells[:n_scales, days])
        ]

    traces, options = [], analysis.options
    styles = [{"color": MARGINAL_COLOUR}, *_STEP_STYLES[len(_STEP_STYLES) + 1 - n_steps :]]
    for k, readings, style in zip(comparison.steps, comparison.readings, styles, strict=True):
        traces += by_scale(labels.k_label(k), comparison.dates, readings, style | {"width": 1.6})
    beyond_rank = options.pca_rank == "auto" and comparison.steps[-1] > PAPER_RANK
    if beyond_rank or analysis.z_lags != (options.z_lags or 0):
        bold = {"color": NEUTRAL, "width": 2.4}
        traces += by_scale("As in the map", analysis.dates, analysis.main_map.coherence, bold)
    titles = [f"<b>{labels.horizon(scale, unit)}</b>" for scale in range(1, n_scales + 1)]
    layout = stacked(comparison.dates, titles, 100, {"nticks": 4, "zeroline": False})
    layout["legend"] |= {"y": 1, "yanchor": "top"}
    layout["margin"]["t"] = 54
    return {"data": one_legend_entry_each(traces), "layout": layout}


def return_curves(analysis: Analysis, kinds: Mapping[str, str]) -> Figure:
    """Changes are summed, and plain values drawn as they are."""
    frames = {"X": analysis.x, "Y": analysis.y}
    titles = ["<b>X</b>", "<b>Y</b>"]
    if analysis.z is not None:
        frames["Z"] = analysis.z.iloc[:, :_MOST_RETURN_LINES]
        cut = analysis.z.shape[1] > _MOST_RETURN_LINES
        titles.append("<b>Z</b>" + cut * f", the first {_MOST_RETURN_LINES}")
    days = thinned(len(analysis.dates), sum(frame.shape[1] for frame in frames.values()), 14_000)
    x, traces = positions(analysis.dates)[days], []
    layout = stacked(analysis.dates, titles, 135, {"nticks": 5}, showlegend=True)
    for panel, frame in enumerate(frames.values()):
        if any(kinds[name] in labels.NOT_RETURNS for name in frame.columns):
            layout["annotations"][panel]["text"] += " · in each series' own units"
        else:
            layout[axis_name(panel, "yaxis")]["tickformat"] = "+.0%"
        more = {"yaxis": axis_name(panel), "legend": _side_legend(layout, panel, panel)}
        for column, name in enumerate(frame.columns):
            values = (frame[name] if kinds[name] == "values" else frame[name].cumsum()).to_numpy()
            trace = line(x, values[days], short(name), series_style(column), **more)
            hover = ".4~g" if kinds[name] in labels.NOT_RETURNS else "+.1%"
            traces.append(trace | {"yhoverformat": hover})
    return {"data": traces, "layout": layout}
