"""One HTML file that holds the whole answer and opens offline."""

from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from ...dates import is_dated
from ..charts import Charts
from ..explanations import CHARTS
from ..figures.base import CONFIG, TEMPLATES, Figure
from ..figures.curves import mix_changes
from ..figures.inference import event_marks, period_bars
from ..provenance import data_notes, provenance
from ..text_tables import episode_table, episodes_preface, summary_table
from .methods import CITATION, methods_paragraph

_CHARTS = (
    *("maps", "curves", "hedge", "trial", "slope", "shares", "scatter", "lags", "vectors"),
    *("influence", "difference", "comparison", "scree"),
)


def _figures(charts: Charts, without: Sequence[str]) -> dict[str, Figure]:
    outcome, analysis = charts.outcome, charts.outcome.analysis
    several = analysis.x.shape[1] + analysis.y.shape[1] > 2
    # The others are always drawn.
    applies = {
        "hedge": outcome.hedge.rows,
        "trial": outcome.hedge.rows,
        "vectors": mix_changes(analysis, charts.scale),
        "influence": several or analysis.z is not None,
        "difference": analysis.z is not None,
        "comparison": analysis.z is not None or charts.comparison,
        "scree": analysis.pca,
    }
    names = [name for name in _CHARTS if applies.get(name, True) and name not in without]
    figures = {name: charts.draw(name) for name in names}
    marks = event_marks(outcome.events, is_dated(analysis.dates))
    for layout in (figure["layout"] for figure in figures.values() if "meta" in figure["layout"]):
        layout |= {part: [*layout.get(part, ()), *added] for part, added in marks.items()}
    if outcome.period is not None:
        bars = period_bars(outcome.period.rows, outcome.unit)
        figures = {"periods": bars, "scatter": figures["scatter"]} | figures
    return figures


def html_report(charts: Charts, left_out: dict[str, str] | None = None) -> str:
    """``left_out`` names the charts that could not be made, each with the reason."""
    outcome, left_out = charts.outcome, left_out or {}
    found, episodes = episode_table(outcome)
    answers = {"lags": charts.lags.words, "hedge": outcome.hedge.text}
    refusal = [] if outcome.hedge.rows else [outcome.hedge.text]
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
    return template.render(
        finding=outcome.verdict.wording,
        simulated=outcome.loaded.simulated,
        provenance=provenance(outcome),
        notes=[*data_notes(outcome), *left_out.values(), *refusal],
        summary=summary_table(outcome),
        episodes=episodes,
        episodes_preface=episodes_preface(len(found)),
        figures=_figures(charts, list(left_out)),
        answers=answers | {"periods": outcome.period and outcome.period.text},
        methods=methods_paragraph(outcome),
        citation=CITATION,
        charts=CHARTS,
        theme=TEMPLATES["light"],
        config=CONFIG,
        plotly=get_plotlyjs(),
    )
