"""The tabs below the maps, and the components beside the rank. Only what is open is worked out."""

from typing import Any

import pandas as pd
from dash import Dash

from pwcc_core import PwccError
from pwcc_core.arrays import Progress, ignore_progress
from pwcc_core.data.market import Market
from pwcc_core.estimation.pca import principal_components, suggested_rank
from pwcc_core.inference.maps.cells import strongest_cell
from pwcc_core.presentation.figures import bars, curves, maps
from pwcc_core.presentation.figures.base import message
from pwcc_core.presentation.findings.answers import Answer, slope_figures, what_to_hold
from pwcc_core.presentation.outcome import Outcome

from ..shared.lanes import Lane, Ticket, Waiting
from ..shared.widgets import action, alert
from ..shared.wiring import Changes, on_server
from ..work.jobs import Jobs
from ..work.workspace import Workspace
from .events import compared_period, named_periods, period_chart
from .layout import data_card, episodes_card
from .shown import answered, chosen_scale, shown_outcome

_SLOW_CHARTS = {
    "time": ("hedge", "trial", "slope", "shares"),
    "lead": ("lags",),
    "events": ("scatter", "periods"),
    "confounders": ("comparison",),
    "drivers": ("influence",),
}
_NO_Z = "Add series to Z to see this."
_OUTPUTS = (
    *(f"{name}-figure.data" for name in ("curves", "vectors", "difference", "comparison")),
    *(f"{name}-figure.data" for name in ("influence", "cell", "returns", "hedge", "trial")),
    *(f"{name}-figure.data" for name in ("slope", "shares", "lags", "period", "periods")),
    *(f"{name}-words.children" for name in ("hedge", "lags", "period")),
    *(
        "scatter-figure.data",
        "vectors-card.hidden",
        "named-periods.children",
        "episodes.children",
        "data-facts.children",
        "detail-error.children",
    ),
)


def _chosen_day(outcome: Outcome, scale: int, day: str | int | None) -> int:
    dates = outcome.analysis.dates
    if day in (None, ""):
        return strongest_cell(outcome.analysis.main_map, outcome.test, scale)[1]
    sought = int(str(day)) if outcome.unit == "row" else pd.Timestamp(str(day))
    return min(int(dates.searchsorted(sought)), len(dates) - 1)


def _quick_part(outcome: Outcome, ask: dict[str, Any]) -> Changes:
    analysis, unit, tab = outcome.analysis, outcome.unit, ask["tab"]
    if tab == "time":
        scale = chosen_scale(outcome, ask["scale"])
        moves = curves.mix_changes(analysis, scale)
        vectors = curves.vector_curves(analysis, scale, unit) if moves else message("")
        return {
            "curves-figure.data": curves.coherence_curves(analysis, scale, unit),
            "vectors-figure.data": vectors,
            "vectors-card.hidden": not moves,
        }
    if tab == "confounders":
        partial = analysis.partial
        figure = maps.difference_map(analysis, partial, unit) if partial else message(_NO_Z)
        return {"difference-figure.data": figure}
    if tab == "drivers":
        scale = chosen_scale(outcome, ask["scale"])
        day = _chosen_day(outcome, scale, ask["day"])
        return {"cell-figure.data": bars.cell_bars(analysis, scale, day, unit)}
    if tab in ("lead", "episodes"):
        return {}
    if tab == "events":
        return {
            "named-periods.children": named_periods(outcome, ask["events"]),
            "period-figure.data": period_chart(outcome, ask),
        }
    return {
        "data-facts.children": data_card(outcome),
        "returns-figure.data": curves.return_curves(analysis, outcome.loaded.kinds),
    }


def _slow_part(
    workspace: Workspace,
    market: Market,
    outcome: Outcome,
    ask: dict[str, Any],
    progress: Progress | None,
) -> Changes:
    unit = outcome.unit
    if ask["tab"] == "time":
        scale = chosen_scale(outcome, ask["scale"])
        outcome = workspace.hedged(workspace.judged(outcome, progress), progress)
        words, figures = what_to_hold(outcome)
        blank = dict.fromkeys(("hedge", "trial"), message("No hedge."))
        return answered("hedge", Answer(words, blank | figures | slope_figures(outcome, scale)))
    if ask["tab"] == "lead":
        return answered("lags", workspace.leads(outcome, progress))
    if ask["tab"] == "episodes":
        judged = workspace.judged(outcome, progress)
        return {"episodes.children": episodes_card(judged, ask["sort"] or "start")}
    if ask["tab"] == "events":
        return compared_period(workspace, market, outcome, ask, progress)
    if ask["tab"] == "drivers":
        change, scale = workspace.influence(outcome, progress), chosen_scale(outcome, ask["scale"])
        return {"influence-figure.data": bars.influence_bars(outcome.analysis, change, scale, unit)}
    if ask["tab"] != "confounders":
        return {}
    if len(outcome.settings.z) < 2:  # One series would only repeat the maps.
        return {"comparison-figure.data": message(_NO_Z)}
    comparison = workspace.comparison(market, outcome, progress)
    return {"comparison-figure.data": curves.comparison_curves(comparison, outcome.analysis, unit)}


def _components(outcome: Outcome) -> Changes:
    z = outcome.analysis.z
    if z is None or z.shape[1] < 2:
        nothing = message("Z needs two series or more.")
        return {
            "scree-figure.data": nothing,
            "components-figure.data": nothing,
            "rank-advice.children": "",
        }
    components = outcome.analysis.pca or principal_components(z, z.shape[1])
    shares = components.explained_variance_ratio.cumsum()
    best = suggested_rank(components.explained_variance_ratio)
    now = f"Rank {components.rank} keeps {shares[components.rank - 1]:.0%} of Z's variance."
    if outcome.analysis.options.pca_rank == "auto":
        now += " Auto removes the rest too."
    advice = [
        f"{now if outcome.analysis.pca else 'Z is kept whole.'} Suggested: rank {best}, "
        f"which keeps {shares[best - 1]:.0%}. ",
        action(f"Use rank {best}", {"pca_rank.value": best}),
    ]
    return {
        "scree-figure.data": bars.scree(components),
        "components-figure.data": bars.component_loadings(components),
        "rank-advice.children": advice,
    }


def register(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    lane = Lane(app, jobs, "detail")

    @on_server(app, ["ask-tab.data", lane.finished, "retry.data"], [lane.job], _OUTPUTS)
    def show_tab(
        ask: dict[str, Any] | None, finished: Ticket, retry: object, job: Ticket
    ) -> Changes:
        if ask is None:
            return {}
        changes: Changes = {"detail-error.children": None}

        def compute(progress: Progress | None) -> Changes:
            market, outcome = shown_outcome(workspace, ask["shown"], progress)
            changes.update(_quick_part(outcome, ask))
            return _slow_part(workspace, market, outcome, ask, progress)

        try:
            slow_part = lane.run(compute, job, finished)
            return changes | slow_part
        except Waiting:
            words = "Working…"
        except PwccError as error:
            again = action("Try again", {"retry.data": {}})
            changes["detail-error.children"], words = (
                alert(str(error), "error", [again]),
                "Not available.",
            )
        slow = _SLOW_CHARTS.get(ask["tab"], ())
        changes |= {f"{name}-words.children": "" for name in ("hedge", "lags", "period")}
        return changes | {f"{name}-figure.data": message(words) for name in slow}

    outputs = ["scree-figure.data", "components-figure.data", "rank-advice.children"]

    @on_server(app, ["ask-pca.data"], outputs=outputs)
    def show_components(shown: dict[str, Any]) -> Changes:
        try:
            return _components(shown_outcome(workspace, shown, ignore_progress)[1])
        except PwccError as error:
            return {"rank-advice.children": str(error)}
