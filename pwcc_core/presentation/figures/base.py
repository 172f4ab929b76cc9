"""Colours, themes and the pieces that figures share."""

import base64
import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...dates import is_dated
from ...phrases import shorten

Figure = dict[str, Any]
Trace = dict[str, Any]

# Mid-tones, most from Okabe and Ito's colour-blind-safe set, that read on both themes.
MARGINAL_COLOUR = "#d98a00"
PARTIAL_COLOUR = "#2b7fd4"
CURSOR = "#e8457c"
NEUTRAL = "#8a919e"
SERIES_COLOURS = ("#2b7fd4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", NEUTRAL)
DIVERGING = [[0, "#1b5fa8"], [0.25, "#86b6e2"], [0.5, "#f1f1f1"], [0.75, "#f0b560"], [1, "#a85400"]]
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"

CONFIG = {
    "showSendToCloud": False,
    "displayModeBar": False,
    "displaylogo": False,
    "doubleClick": "autosize",
    "showTips": False,
}
HIDDEN_AXIS = {"visible": False, "fixedrange": True}

_DASHES = ("solid", "dash", "dot", "dashdot")
_MOST_POINTS = 1100


def _template(ink: str, grid: str, card: str) -> dict[str, Any]:
    axis = {"gridcolor": grid, "zerolinecolor": NEUTRAL, "linecolor": grid, "automargin": True}
    return {
        "layout": {
            "font": {"family": FONT, "size": 12, "color": ink},
            "paper_bgcolor": card,
            "plot_bgcolor": card,
            "xaxis": axis,
            "yaxis": axis | {"ticklabelstandoff": 4},
            "hoverlabel": {
                "bgcolor": card,
                "bordercolor": NEUTRAL,
                "font": {"color": ink, "family": FONT},
            },
        }
    }


TEMPLATES = {
    "light": _template(ink="#353c49", grid="#e9ecf1", card="#ffffff"),
    "dark": _template(ink="#ccd2dd", grid="#2a303c", card="#181c25"),
}
FADES = {"light": "rgba(229,232,238,0.88)", "dark": "rgba(66,72,86,0.88)"}


def text(name: object) -> str:
    """Users' text for a label: Plotly reads markup there, and shows ``&quot;`` literally."""
    return html.escape(str(name), quote=False)


def short(name: str, most: int = 22) -> str:
    """A name cut to ``most`` characters, and escaped for a label."""
    return text(shorten(name, most))


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """An array in plotly.js's binary form, a third the size of its JSON."""
    array = np.ascontiguousarray(values, dtype=f"<{dtype}")
    data = {"dtype": dtype, "bdata": base64.b64encode(array.tobytes()).decode()}
    return data | {"shape": ", ".join(map(str, array.shape))} if array.ndim > 1 else data


def thinned(n_days: int, n_rows: int = 1, budget: int = 6_000) -> Any:
    """The days to draw, so that ``n_rows`` of them come to about ``budget`` points."""
    count = min(n_days, _MOST_POINTS, max(100, budget // n_rows))
    return np.linspace(0, n_days - 1, count).round().astype(int)


def positions(dates: pd.Index) -> Floats:
    """Dates as Plotly's milliseconds. Numbers stay as they are, and other labels are counted."""
    if is_dated(dates):
        stamps = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
        return pd.DatetimeIndex(stamps).tz_localize(None).to_numpy("datetime64[ms]").astype(float)
    return (
        dates.to_numpy(float) if dates.dtype.kind in "iuf" else np.arange(len(dates), dtype=float)
    )


def translucent(colour: str, alpha: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{alpha})"


def series_style(index: int) -> dict[str, Any]:
    turn, colour = divmod(index, len(SERIES_COLOURS))
    return {"color": SERIES_COLOURS[colour], "dash": _DASHES[turn % len(_DASHES)], "width": 1.6}


def line(x: Floats, y: Floats, name: str, style: dict[str, Any], **more: Any) -> Trace:
    """``name`` must be escaped already."""
    trace = {"type": "scatter", "mode": "lines", "x": packed(x, "f8"), "y": packed(y)}
    return trace | {"name": name, "line": style, "yhoverformat": ".2f"} | more


def one_legend_entry_each(traces: list[Trace]) -> list[Trace]:
    """List only the first trace of each ``legendgroup``, whose entry then hides them all."""
    first = {trace.get("legendgroup"): trace for trace in reversed(traces)}
    return [
        trace | {"showlegend": "legendgroup" in trace and first[trace["legendgroup"]] is trace}
        for trace in traces
    ]


def shading(left: float, right: float, fill: str, **more: Any) -> dict[str, Any]:
    """A filled rectangle of the figure's whole height, behind the traces."""
    box = {"type": "rect", "x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1}
    return box | {"fillcolor": fill, "line": {"width": 0}, "layer": "below"} | more


def axis_name(panel: int, stem: str = "y") -> str:
    """Plotly's name for a panel's axis or legend: y, y2, y3 for panels 0, 1, 2."""
    return f"{stem}{panel + 1 if panel else ''}"


def axis_title(words: str) -> dict[str, Any]:
    return {"text": words, "font": {"size": 11}, "standoff": 6}


def fixed_axis(**more: Any) -> dict[str, Any]:
    """An axis that cannot be zoomed, and whose labels never turn."""
    return {"fixedrange": True, "tickangle": 0} | more


def name_axis(names: Sequence[str], first: int = 0, **more: Any) -> dict[str, Any]:
    """Rows from the top down. They are numbered, so that a name such as "7203" stays a name."""
    rows = list(range(first, first + len(names)))
    axis = {"tickvals": rows, "ticktext": list(names), "fixedrange": True, "showgrid": False}
    return axis | {"range": [first + len(rows) - 0.5, first - 0.5], "zeroline": False} | more


def panel_title(
    title: str, panel: int = 0, across: str = "x", side: str = "left"
) -> dict[str, Any]:
    """Words above a corner of the panel whose x axis is ``across``."""
    return {
        "text": title,
        "xref": f"{across} domain",
        "yref": f"{axis_name(panel)} domain",
        "x": 0 if side == "left" else 1,
        "y": 1,
        "xanchor": side,
        "yanchor": "bottom",
        "yshift": 2,
        "borderpad": 1,
        "showarrow": False,
    }


def layout(height: int, **more: Any) -> dict[str, Any]:
    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
    return {
        "height": height,
        "margin": {"l": 44, "r": 12, "t": 24, "b": 24},
        "legend": legend | {"uirevision": "kept", "traceorder": "normal"},
    } | more


def stacked(
    dates: pd.Index, titles: Sequence[str], panel_height: int, y_axis: dict[str, Any], **more: Any
) -> dict[str, Any]:
    """Panels one above another on one date axis, which the page zooms and marks."""
    count, gap = len(titles), 34
    plot_height = count * (panel_height + gap) - gap
    dated, ends = is_dated(dates), positions(dates)[[0, -1]].tolist()
    result = layout(plot_height + 84, hovermode="x unified", meta={"span": ends})
    result["xaxis"] = {
        "type": "date" if dated else "linear",
        "anchor": axis_name(count - 1),
        "range": ends,
        "hoverformat": "%d %b %Y" if dated else ",d",
        "showgrid": False,
        "zeroline": False,
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": NEUTRAL,
        "tickangle": 0,
    }
    for panel in range(count):
        top = 1 - panel * (panel_height + gap) / plot_height
        domain = [max(0.0, top - panel_height / plot_height), top]
        result[axis_name(panel, "yaxis")] = y_axis | {"domain": domain, "fixedrange": True}
    result["annotations"] = [panel_title(title, i) for i, title in enumerate(titles) if title]
    return result | more


def message(words: str) -> Figure:
    """A figure that only says why there is nothing to draw."""
    note = {"text": words, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    # Plotly fails if the margins of the figure that replaces it exceed this height.
    blank = layout(120, annotations=[note], xaxis=HIDDEN_AXIS, yaxis=HIDDEN_AXIS)
    return {"data": [], "layout": blank}
