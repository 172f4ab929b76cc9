"""The unadjusted links beside those that survive, with linked series next to one another."""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from ...arrays import Floats
from ..figures.base import (
    NEUTRAL,
    Figure,
    Trace,
    axis_name,
    layout,
    panel_title,
    short,
    text,
)
from ..figures.maps import heatmap
from .screened import Rows, Screened, adjustment

TOGETHER, OPPOSITE = "#2b7fd4", "#d9730d"
MOST_SIDES = 500
_GROUP_COLOURS = (
    *("#35a884", "#8e7cc3", "#e6b422", "#cc79a7", "#7a8b3a", "#d9534f"),
    *("#3fb8c9", "#a67c52", "#5b6f95", "#9ccc65", "#f29e9e"),
)

# Steep near zero, so that a faint link shows. Translucent there, so that it suits both themes.
_SHADES = [(0, 0), (0.01, 0.12), (0.04, 0.3), (0.16, 0.62), (0.4, 1)]
_COLOURS = [
    [0, "rgba(120,48,0,1)"],
    *([0.5 - at / 2 - 1e-6, f"rgba(217,115,13,{alpha})"] for at, alpha in reversed(_SHADES)),
    *([0.5 + at / 2, f"rgba(43,127,212,{alpha})"] for at, alpha in _SHADES),
    [1, "rgba(16,52,120,1)"],
]


def _square(screened: Screened, values: Floats, sides: Rows) -> Floats:
    """One value a pair as a symmetric matrix of ``sides``, with NaN down the diagonal."""
    pairs, size = screened.screening.pairs, len(screened.names)
    matrix = np.full((size, size), np.nan, dtype=np.float32)
    matrix[pairs["x"], pairs["y"]] = matrix[pairs["y"], pairs["x"]] = values
    return matrix[np.ix_(sides, sides)].astype(float)


def strongest_sides(screened: Screened, rows: Rows, most: int) -> Rows:
    """The first ``most`` sides that ``rows`` name."""
    pairs = screened.screening.pairs
    named = np.column_stack([pairs["x"][rows], pairs["y"][rows]]).ravel()
    sides, first = np.unique(named, return_index=True)
    return sides[np.argsort(first)][:most].astype(np.intp)


def clustered(correlation: Floats) -> Rows:
    """An order of the rows in which those that correlate are neighbours, by average linkage."""
    from scipy.cluster import hierarchy  # Slow to import, and only this page needs it.

    distance = 1 - np.nan_to_num(correlation[np.triu_indices(len(correlation), 1)])
    return np.asarray(hierarchy.leaves_list(hierarchy.linkage(distance, "average")), dtype=np.intp)


def by_group(screened: Screened, names: list[str]) -> Iterator[tuple[str, str, list[int]]]:
    """Each group among ``names``, or "" for those in none, with its colour and its places."""
    groups = {} if screened.settings.by_group else screened.settings.groups
    colours = dict(zip(sorted(set(groups.values())), cycle(_GROUP_COLOURS)))
    for group in sorted({groups.get(name, "") for name in names}):
        places = [i for i, name in enumerate(names) if groups.get(name, "") == group]
        yield group, colours.get(group, NEUTRAL), places


def _diagonal(screened: Screened, names: list[str], labels: list[str]) -> list[Trace]:
    """The cells that would pair a series with itself show its group."""
    size = float(np.clip(300 / len(names), 3.5, 10))
    return [
        {"type": "scatter", "mode": "markers", "name": short(group, 30), "hoverinfo": "skip"}
        | {"xaxis": "x2", "yaxis": "y2", "marker": {"color": colour, "size": size}}
        | {axis: [labels[i] for i in places] for axis in "xy"}
        for group, colour, places in by_group(screened, names)
        if group
    ]


def _labels(names: list[str]) -> list[str]:
    """An axis would merge two names that are cut to the same label."""
    counts = Counter(map(short, names))
    return [short(name) if counts[short(name)] == 1 else text(name) for name in names]


def _axis(n_sides: int) -> dict[str, Any]:
    frame = {"type": "category", "showgrid": False, "showline": True, "mirror": True, "ticks": ""}
    size = 9 if n_sides > 24 else 12
    return frame | {"dtick": 1 if n_sides <= 45 else None, "tickfont": {"size": size}}


def _heatmap(title: str, labels: list[str], cells: Floats, panel: int) -> Trace:
    gap = int(len(labels) <= 60)
    hover = f"<b>%{{y}} and %{{x}}</b><br>{title}: %{{z:.2f}}<extra></extra>"
    trace = heatmap([], cells.round(2), panel, name=title, hovertemplate=hover, xgap=gap, ygap=gap)
    return trace | {"x": labels, "y": labels, "xaxis": axis_name(panel, "x")}


def link_matrices(screened: Screened) -> Figure:
    """``layout.meta.sides`` names each row, for clicks."""
    pairs = screened.screening.pairs
    marginal = np.where(pairs["marginal_sign"] < 0, -1, 1) * pairs["marginal"]
    partial = np.where(pairs["sign"] < 0, -1, 1) * pairs["partial"]
    sides = np.sort(strongest_sides(screened, np.arange(len(partial)), MOST_SIDES))
    sides = sides[clustered(_square(screened, np.sign(partial) * np.sqrt(abs(partial)), sides))]
    passing = "Direct links" if adjustment(screened) else "Links that pass the test"
    shown = screened.linked & screened.in_sight
    panels = {"Unadjusted": marginal, passing: np.where(shown, partial, np.nan)}
    names = [screened.names[side] for side in sides]
    labels, traces, titles = _labels(names), [], []
    drawing = layout(0, margin={"l": 8, "r": 8, "t": 26, "b": 8}, meta={"sides": names})
    drawing["legend"] |= {"itemclick": False, "itemdoubleclick": False, "itemsizing": "constant"}
    axis, span = _axis(len(sides)), [-0.5, len(sides) - 0.5]
    for panel, (title, values) in enumerate(panels.items()):
        x, y = axis_name(panel, "x"), axis_name(panel)
        traces.append(_heatmap(title, labels, _square(screened, values, sides), panel))
        drawing[axis_name(panel, "xaxis")] = axis | {"anchor": y, "range": span, "tickangle": -90}
        drawing[axis_name(panel, "yaxis")] = axis | {"anchor": x, "range": span[::-1]}
        titles.append(panel_title(f"<b>{title}</b>", panel, x))
    drawing["xaxis2"]["matches"], drawing["yaxis2"]["matches"] = "x", "y"  # They zoom together.
    scale = {"colorscale": _COLOURS, "cmin": -1, "cmax": 1, "showscale": False}
    traces += _diagonal(screened, names, labels)
    return {"data": traces, "layout": drawing | {"annotations": titles, "coloraxis": scale}}
