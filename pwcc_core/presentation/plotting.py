"""``plot`` and ``write_report``: the page's charts and report, with no server."""

import base64
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from ..dates import spoken_unit
from ..errors import PwccError
from ..estimation.analysis import analyze
from ..estimation.results import Analysis
from ..options import check_choice, check_count, check_writable
from .charts import ANALYSIS_CHARTS, Charts
from .figures.base import TEMPLATES, Figure
from .figures.inference import period_bars
from .findings.period_comparison import PeriodComparison
from .findings.verdict import check_analysis
from .outcome import Outcome
from .screens.frames import pairs_chart

if TYPE_CHECKING:
    import plotly.graph_objects as go


def _analysed(given: Any) -> Analysis:
    if isinstance(given, tuple | list) and len(given) in (2, 3):
        return analyze(*given)
    check_analysis(given)
    return cast(Analysis, given)


def _unpacked(part: Any) -> Any:
    """The page's compact arrays as NumPy's, which people can read and change."""
    if not isinstance(part, dict):
        return part
    if "bdata" not in part:
        return {key: _unpacked(value) for key, value in part.items()}
    values = np.frombuffer(base64.b64decode(part["bdata"]), f"<{part['dtype']}").astype(float)
    return values.reshape([int(size) for size in part.get("shape", "-1").split(",")])


def _as_plotly(figure: Figure) -> "go.Figure":
    import plotly.graph_objects as go

    traces, layout = [_unpacked(trace) for trace in figure["data"]], figure["layout"]
    if layout["xaxis"].get("type") == "date":
        for trace in traces:
            trace["x"] = trace["x"].astype("datetime64[ms]")
    return go.Figure(traces, layout | {"template": TEMPLATES["light"]})


def plot(analysis: Any, chart: str = "maps", scale: int | None = None) -> "go.Figure":
    """One of the page's charts, as a Plotly figure.

    Args:
        analysis: What ``analyze`` returns, or a tuple (x, y) or (x, y, z) to analyse. What
            ``compare_periods`` returns is drawn too, and what ``screen`` returns as "matrix" or
            "network".
        chart: "maps", "curves", "vectors", "slope", "shares", "lags", "difference", "comparison",
            "influence", "cell", "returns", "hedge", "trial", "scatter", "scree" or
            "components".
        scale: The horizon, for the charts that show one. None takes the one that the verdict names.
    """
    if isinstance(analysis, PeriodComparison):
        return _as_plotly(period_bars(analysis.rows, analysis.unit))
    if isinstance(analysis, pd.DataFrame):
        return _as_plotly(pairs_chart(analysis, chart))
    analysis = _analysed(analysis)
    check_choice(chart, "chart", ANALYSIS_CHARTS)
    check_count(scale, "scale")
    if scale is not None and scale > (most := len(analysis.half_widths)):
        raise PwccError(
            f"scale is {scale}, but this analysis has {most}. Choose from 1 to {most}, or analyse "
            f"more {spoken_unit(analysis.dates)}s.",
            field="scale",
        )
    return _as_plotly(Charts(Outcome.of(analysis), scale).draw(chart))


def write_report(analysis: Any, path: str | os.PathLike[str]) -> None:
    """Write the verdict, its charts and its methods as one HTML file that opens offline.

    ``analysis`` is what ``analyze`` returns, or a tuple (x, y) or (x, y, z) to analyse.
    """
    from .exports.report import html_report

    analysis, target = _analysed(analysis), Path(path)
    check_writable(target)
    target.write_text(html_report(Charts(Outcome.of(analysis))), encoding="utf-8")
