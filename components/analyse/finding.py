"""The finding above the maps. It follows them, so that it never holds them up."""

from typing import Any

from dash import Dash, html
from dash.development.base_component import Component

from pwcc_core import PwccError
from pwcc_core.arrays import Progress
from pwcc_core.limits import MAX_CONFOUNDERS
from pwcc_core.presentation.cautions import Challenge
from pwcc_core.presentation.labels import iso
from pwcc_core.presentation.outcome import Outcome

from ..shared.lanes import Lane, Ticket, Waiting
from ..shared.widgets import action, alert, facts
from ..shared.wiring import Changes, on_server
from ..work.jobs import Jobs
from ..work.workspace import Workspace
from .shown import shown_outcome


def _controls(outcome: Outcome, challenge: Challenge) -> dict[str, Any]:
    """The settings that bring a challenge to the maps."""
    if "pca_rank" not in challenge.remedy:
        return {f"{name}.value": value for name, value in challenge.remedy.items()}
    if outcome.settings.method == "calibrated":
        return {"pca_rank.value": ""}
    # With the paper's method a blank rank is five, so Z has to be kept whole.
    k = len(outcome.settings.confounders)
    return {"pca_rank.value": k} if k <= MAX_CONFOUNDERS else {}


def _challenge(outcome: Outcome, challenge: Challenge) -> Component:
    parts: list[Any] = [f"{challenge.name[0].upper()}{challenge.name[1:]}: {challenge.words}"]
    if changes := _controls(outcome, challenge):
        parts += [" ", action("Apply to the maps", changes)]
    return html.Li(parts, className="matters" if challenge.matters else "")


def finding_card(outcome: Outcome) -> list[Component]:
    wording = outcome.verdict._wording
    details = [facts(wording.lines)]
    if wording.challenges:
        lines = html.Ul([_challenge(outcome, each) for each in wording.challenges])
        title = html.H3("The reading, after also allowing for")
        details.append(html.Div([title, lines], className="challenges"))
    return [
        html.H2(wording.headline),
        html.Div(details, className="details"),
        *(html.P(words, className="caution") for words in wording.cautions),
    ]


def _record(outcome: Outcome) -> dict[str, Any]:
    """What the rest of the page takes from the verdict."""
    wording, dates, change = outcome.verdict._wording, outcome.analysis.dates, None
    if rows := wording.change_rows:
        change = [iso(dates[rows[0]]), "" if rows[1] == len(dates) else iso(dates[rows[1] - 1])]
    return {"key": outcome.key, "scale": str(wording.scale), "change": change}


def register(app: Dash, workspace: Workspace, jobs: Jobs) -> None:
    lane = Lane(app, jobs, "verdict")
    inputs, outputs = ["shown.data", lane.finished, "retry.data"], ["finding.children"]

    @on_server(app, inputs, [lane.job], [*outputs, "verdict.data"])
    def conclude(
        shown: dict[str, Any] | None, finished: Ticket, retry: object, job: Ticket
    ) -> Changes:
        if shown is None:
            return {}

        def compute(progress: Progress | None) -> Outcome:
            return workspace.judged(shown_outcome(workspace, shown, progress)[1], progress)

        try:
            outcome = lane.run(compute, job, finished)
        except Waiting:
            return {"finding.children": html.P("Weighing the evidence…", className="hint")}
        except PwccError as error:
            again = action("Try again", {"retry.data": {}})
            return {"finding.children": alert(str(error), "error", [again])}
        return {"finding.children": finding_card(outcome), "verdict.data": _record(outcome)}
