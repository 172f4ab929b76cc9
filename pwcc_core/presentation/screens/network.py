"""The strongest surviving links as a network that can be read."""

from collections import Counter

import numpy as np

from ...arrays import Floats
from ...data.presets import TICKERS
from ..figures.base import (
    HIDDEN_AXIS,
    NEUTRAL,
    Figure,
    Trace,
    layout,
    message,
    short,
    text,
    translucent,
)
from ..labels import with_fund_name
from ..speech import GRADES
from .matrix import OPPOSITE, TOGETHER, by_group, clustered, strongest_sides
from .screened import Rows, Screened

_MOST_NODES, _MOST_AROUND_ONE = 90, 25
LINKS_EACH = 2
_MOST_TRIED = 20_000
_MOST_DESCRIBED = 40
_STEPS = 250
_WIDE = 2.1  # The drawing's width, for a height of 1.
_WIDTHS = (0.8, 1.5, 2.6, 4, 5.5)  # Of a line, for each of the GRADES.


def drawn_rows(screened: Screened, focus: str | None) -> Rows:
    """Each side's strongest few links, so that one tight cluster does not fill the drawing."""
    pairs = screened.screening.pairs
    rows = np.flatnonzero(screened.linked & screened.around(focus))
    if focus in screened.screening.members:
        return rows[:_MOST_AROUND_ONE]
    drawn, links = [], Counter[int]()
    for row in rows[:_MOST_TRIED]:
        ends = int(pairs["x"][row]), int(pairs["y"][row])
        if len(links.keys() | ends) > _MOST_NODES:
            break
        if min(links[end] for end in ends) < LINKS_EACH:
            drawn.append(row)
            links.update(ends)
    return np.array(drawn, dtype=np.intp)


def _places(ties: Floats) -> Floats:
    """Fruchterman and Reingold's springs in a wide box, from a ring of clustered nodes."""
    size, box = len(ties), np.array([_WIDE, 1]) / 2
    angles = 2 * np.pi * np.argsort(clustered(ties)) / size
    places = 0.8 * box * np.column_stack([np.cos(angles), np.sin(angles)])
    gap = (_WIDE / size) ** 0.5  # Between neighbours, if the nodes filled the box evenly.
    springs = (ties > 0) / np.sqrt(np.maximum(np.sum(ties > 0, axis=1, keepdims=True), 1))
    for heat in np.linspace(0.5 * gap, 0, _STEPS):
        offsets = (places[:, None] - places) / gap
        lengths = np.linalg.norm(offsets, axis=2) + 1e-3
        push = 0.55 / lengths**3 - 1.2 * springs * lengths
        force = np.sum(offsets * push[..., None], axis=1)
        # The walls push the nodes away, and the centre draws them in.
        force -= np.sign(places) * 0.45 / ((box - np.abs(places)) / gap + 0.3) ** 2
        force -= 0.5 * places / box
        step = force * heat / np.maximum(np.linalg.norm(force, axis=1, keepdims=True), 1)
        places = np.clip(places + step, -box, box)
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    return np.asarray((places - middle) / np.maximum(np.ptp(places, axis=0), gap))


def _lines(ends: Floats, readings: Floats, signs: Floats) -> list[Trace]:
    """One trace for each colour and width. ``ends`` is ``[link, end, axis]``."""
    grades = np.searchsorted(list(GRADES.values()), readings.round(2), side="right")
    traces = []
    for sign, colour in {-1: OPPOSITE, 0: NEUTRAL, 1: TOGETHER}.items():
        for grade, width in enumerate(_WIDTHS):
            chosen = ends[(signs == sign) & (grades == grade)].tolist()
            x, y = ([v for a, b in chosen for v in (a[axis], b[axis], None)] for axis in (0, 1))
            line = {"color": translucent(colour, 0.7), "width": width}
            line["dash"] = "5px,3px" if sign < 0 else "solid"
            trace = {"mode": "lines", "x": x, "y": y, "line": line, "hoverinfo": "skip"}
            traces += [trace | {"showlegend": False}] if chosen else []
    return traces


def _label(name: str, described: bool) -> str:
    label = f"<b>{short(name, 24)}</b>"
    if described and name in TICKERS:
        label += f'<br><span style="font-size:9px">{short(TICKERS[name].name, 16)}</span>'
    return label


def _nodes(screened: Screened, names: list[str], places: Floats) -> list[Trace]:
    return [
        {
            "mode": "markers+text",
            "name": short(group, 30),
            "showlegend": bool(group),
            "x": places[own, 0].tolist(),
            "y": places[own, 1].tolist(),
            "text": [_label(names[i], len(names) <= _MOST_DESCRIBED) for i in own],
            "textposition": "top center",
            "textfont": {"size": 11},
            "cliponaxis": False,
            "marker": {"size": 13, "color": colour},
            "customdata": [[names[i]] for i in own],
            "hovertext": [f"{text(with_fund_name(names[i]))}<br>{text(group)}" for i in own],
            "hoverinfo": "text",
        }
        for group, colour, own in by_group(screened, names)
    ]


def link_network(screened: Screened, rows: Rows) -> Figure:
    """A node's ``customdata`` is its name, and a link's midpoint has both names."""
    if not len(rows):
        return message("No link survives, so there is nothing to draw.")
    pairs, sides = screened.screening.pairs, np.sort(strongest_sides(screened, rows, _MOST_NODES))
    x, y = (sides.searchsorted(pairs[side][rows]) for side in "xy")
    readings, ties = pairs["partial"][rows], np.zeros((len(sides), len(sides)))
    ties[x, y] = ties[y, x] = np.sqrt(readings) + 1e-6
    places = _places(ties).round(4)
    ends = np.stack([places[x], places[y]], axis=1)
    named = [screened.pair(row) for row in rows]
    handles = {
        "mode": "markers",
        "name": "links",
        "showlegend": False,
        "x": ends[..., 0].mean(axis=1).tolist(),
        "y": ends[..., 1].mean(axis=1).tolist(),
        "marker": {"size": 16, "opacity": 0},
        "customdata": named,
        "hovertext": [
            f"<b>{text(a)} and {text(b)}</b><br>{reading:.2f}"
            for (a, b), reading in zip(named, readings, strict=True)
        ],
        "hoverinfo": "text",
    }
    nodes = _nodes(screened, [screened.names[side] for side in sides], places)
    traces = [*_lines(ends, readings, pairs["sign"][rows]), handles, *nodes]
    drawing = layout(
        int(np.clip(105 * len(sides) ** 0.5, 280, 700)),
        margin={"l": 8, "r": 8, "t": 40, "b": 44},
        hovermode="closest",
        xaxis=HIDDEN_AXIS | {"range": [-0.56, 0.56]},
        yaxis=HIDDEN_AXIS | {"range": [-0.52, 0.52]},
    )
    drawing["legend"] |= {"itemclick": False, "itemdoubleclick": False}
    return {"data": [trace | {"type": "scatter"} for trace in traces], "layout": drawing}
