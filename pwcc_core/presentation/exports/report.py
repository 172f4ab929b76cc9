"""One HTML file that holds the whole answer and opens offline."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from ...arrays import Floats
from ...inference.episodes import strongest_cell
from .. import labels
from ..explanations import CHARTS
from ..figures import bars, curves, maps
from ..figures.base import CONFIG, TEMPLATES, Figure
from ..finding import finding
from ..outcome import Comparison, Outcome
from ..text_tables import episode_table, episodes_preface, summary_table


def _figures(
    outcome: Outcome, scale: int, influence: Floats, comparison: Comparison | None
) -> dict[str, Figure]:
    analysis, unit = outcome.analysis, outcome.loaded.sample.unit
    figures = {
        "maps": maps.coherence_maps(analysis, unit, outcome.test),
        "curves": curves.coherence_curves(analysis, scale, unit),
        "vectors": curves.vector_curves(analysis, scale, unit),
        "influence": bars.influence_bars(analysis, influence, scale, unit),
    }
    if analysis.partial is not None:
        figures["difference"] = maps.difference_map(analysis, analysis.partial, unit)
    if comparison is not None:
        figures["comparison"] = curves.comparison_curves(comparison, unit)
    if analysis.pca is not None:
        figures["scree"] = bars.scree(analysis.pca)
    return figures


def html_report(
    outcome: Outcome,
    influence: Floats,
    comparison: Comparison | None,
    notes: list[str],
    scale: int | None = None,
) -> str:
    """The charts for one horizon show ``scale``, or else the one where the link is clearest."""
    scale = scale or strongest_cell(outcome.analysis._main, outcome.test)[0]
    found, episodes = episode_table(outcome)
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
    return template.render(
        finding=finding(outcome),
        simulated=outcome.loaded.simulated,
        provenance=labels.provenance(outcome),
        notes=[*labels.data_notes(outcome), *notes],
        summary=summary_table(outcome),
        episodes=episodes,
        episodes_preface=episodes_preface(outcome, len(found)),
        figures=_figures(outcome, scale, influence, comparison),
        charts=CHARTS,
        theme=TEMPLATES["light"],
        config=CONFIG,
        plotly=get_plotlyjs(),
    )
